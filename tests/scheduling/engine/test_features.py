"""A method or a bound is used only for the features that it names."""

import pytest

from scheduling.engine.bounds import bounds_of
from scheduling.engine.model import features
from scheduling.engine.model.features import Feature, features_of
from scheduling.engine.model.problem import ROWS, Problem
from scheduling.engine.search import improve
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from tests.scheduling.shops import random_shop, shop

# All that a problem can hold, by the feature that it stands for. A new table or field belongs in here, and unless a
# classic job shop has it too, under a new `Feature`.
ACCOUNTED_FOR = {
    None: """lots.first_op lots.stop_op lots.available lots.due lots.priority_due lots.penalty lots.weight lots.value
        lots.importance ops.lot ops.successor ops.first_predecessor ops.stop_predecessor ops.step ops.head ops.tail
        predecessors options.op options.type options.work options.setup machines.type machines.free_from
        types.first_member types.stop_member members reference.machine reference.start""",
    Feature.ALTERNATIVES: "ops.first_option ops.stop_option",
    Feature.ASSEMBLIES: "lots.feeds lots.depth",
    Feature.CALENDARS: "machines.calendar machines.last_bucket intervals.start intervals.end intervals.worked buckets",
    Feature.CHANGEOVERS: "options.family options.spare machines.family machines.matrix machines.families changeovers",
    Feature.FIXED_MACHINES: "ops.machine",
    Feature.FIXED_STARTS: """ops.running ops.fixed_start reservations.op reservations.option reservations.machine
        reservations.latest_start reservations.latest_end""",
    Feature.PEOPLE: """ops.person options.has_stints options.setup_spare options.setup_crew options.run_crew
        resources.capacity resources.calendar resources.last_bucket resources.scarcity resource_lists crews.skill
        crews.first_member crews.stop_member crews.heads crews.share crews.required reservations.changeover
        reserved_stints.op reserved_stints.phase reserved_stints.person reserved_stints.start reserved_stints.end""",
    Feature.STEP_RELEASES: "ops.release",
    Feature.TOOLS: "options.first_tool options.stop_tool",
    Feature.TRANSFERS: "options.transfer",
    Feature.UNBROKEN_RUNS: "options.unbroken",
}


def test_nothing_enters_a_problem_without_a_feature_to_name_it():
    fields = {f"{name}.{field}" for name, row in ROWS.items() for field in row._fields}
    assert fields | set(Problem._fields) - set(ROWS) == set(" ".join(ACCOUNTED_FOR.values()).split())


@pytest.mark.parametrize(
    ("drawn", "named"),
    [
        ((), set()),
        (("alternatives",), {Feature.ALTERNATIVES}),
        (("assemblies",), {Feature.ASSEMBLIES}),
        (("calendars",), {Feature.CALENDARS, Feature.TRANSFERS}),
        (("changeovers",), {Feature.CHANGEOVERS}),
        (("running",), {Feature.FIXED_MACHINES, Feature.FIXED_STARTS}),
    ],
)
def test_a_problem_names_the_features_that_it_uses(drawn, named):
    assert features_of(translate(random_shop(1, drawn, lots=20)).problem) == named


@pytest.mark.parametrize("key", ["makespan_min", "mean_flow_min"])
def test_a_feature_that_nothing_names_gets_no_search_no_bound_and_no_proof(monkeypatch, key):
    problem = translate(shop("S:SAW M:MILL", {"A": "SAW 9, MILL 1", "B": "SAW 1, MILL 8"})).problem
    start = compute_variant(problem, Recipe("lpt")).schedule
    found = improve(problem, [start], (key,), iterations=40)
    assert found.proven_best and found.schedule is not start

    monkeypatch.setitem(features._IS_USED, "ovens", lambda _: True)
    found = improve(problem, [start], (key,), iterations=40)
    assert not found.proven_best and found.schedule is start
    assert bounds_of(problem).figures == {}
