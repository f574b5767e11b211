"""What holds for every shop. `compute_variant` puts each schedule through the checker."""

import os
from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from scheduling.engine.model.calendars import working_spans
from scheduling.engine.placement.details import arrivals_of, draft_of
from scheduling.engine.placement.sequences import follow
from scheduling.engine.rules.builder import SCHEMES, build, build_counting_fillers
from scheduling.engine.rules.expressions import parse_rule
from scheduling.engine.variants import Recipe, compute_variant, compute_variants, rank, standard_recipes
from scheduling.translate import translate
from tests.scheduling.shops import random_shop, shop


@pytest.mark.parametrize("seed", range(25))
def test_every_standard_variant_is_valid_and_repeats(seed):
    problem = translate(random_shop(seed)).problem
    recipes = standard_recipes(problem)
    once, again = (list(compute_variants(problem, recipes, threads=threads)) for threads in (1, 2))
    assert len(once) >= 60
    assert [(v.name, v.schedule.fingerprint()) for v in once] == [(v.name, v.schedule.fingerprint()) for v in again]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_all_features_together_pass_the_checker(scheme):
    for seed in range(100, 250):
        problem = translate(random_shop(seed, lots=7, types=2)).problem
        for rule in ("b", "i", "atcs"):
            assert (compute_variant(problem, Recipe(rule, scheme)).schedule.machine >= 0).all()


@pytest.mark.parametrize("rule", "ah")
def test_first_come_and_soonest_finished_leave_no_gap_to_fill(rule):
    problems = [translate(random_shop(seed, ("calendars", "running", "assemblies"))).problem for seed in range(40)]
    assert not any(build_counting_fillers(problem, parse_rule(rule), "lookahead")[1] for problem in problems)
    assert any(build_counting_fillers(problem, parse_rule("b"), "lookahead")[1] for problem in problems)


@pytest.mark.parametrize("seed", range(20))
def test_under_non_delay_no_machine_is_idle_while_work_waits_for_its_type(seed):
    problem = translate(random_shop(seed, ("calendars", "running", "assemblies", "instants"))).problem
    schedule = build(problem, parse_rule("e"), "non-delay")
    arrivals = arrivals_of(problem, draft_of(problem, schedule)).here
    for op in np.flatnonzero(problem.ops["running"] == 0):
        for machine in np.flatnonzero(problem.machines["type"] == problem.machines["type"][schedule.machine[op]]):
            since = max(arrivals[op], problem.machines[machine].free_from)
            there = schedule.machine == machine
            for start, end in working_spans(problem, machine, since, max(since, schedule.start[op])):
                busy = np.minimum(schedule.end[there], end) - np.maximum(schedule.start[there], start)
                assert busy.clip(0).sum() == end - start


@pytest.mark.parametrize("seed", range(6))
def test_working_time_agrees_with_asking_the_wall_clock_each_half_hour(seed):
    made = random_shop(seed)
    problem, zone = translate(made).problem, ZoneInfo(made.time_zone)

    def works(machine, moment):
        local = moment.astimezone(zone)
        clock, day = local.time(), local.weekday()
        on_shift = not machine.calendar or any(
            (day in s.days and s.start <= clock and (clock < s.end or s.end <= s.start))
            or ((day - 1) % 7 in s.days and clock < s.end <= s.start)
            for s in made.shifts
            if s.calendar == machine.calendar
        )
        return on_shift and not any(d.start <= moment < d.end for d in made.downtime if d.machine in ("", machine.name))

    for index, machine in enumerate(made.machines):
        for second in range(0, 10 * 86400, 1800):
            expected = works(machine, made.as_of + timedelta(seconds=second))
            assert len(working_spans(problem, index, second, second + 1)) == expected


def test_variants_with_one_schedule_are_ranked_once_under_all_their_names():
    problem = translate(shop("M:MILL", {"A": "MILL 10", "B": "MILL 20"})).problem
    ranked = rank([compute_variant(problem, Recipe(rule)) for rule in "ijh"], ("mean_flow_min",))
    assert [(v.name, v.aliases) for v in ranked] == [("j / lookahead", ("h / lookahead",)), ("i / lookahead", ())]


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="`make bounds` runs it")
def test_with_bounds_checked_a_wrong_index_raises():
    problem = translate(shop("M:MILL", {"A": "MILL 10"})).problem
    with pytest.raises(IndexError):
        follow(problem, np.array([1]), np.array([0]))


def test_an_empty_inventory_gives_an_empty_plan():
    problem = translate(shop("M:MILL", {})).problem
    [only] = rank(compute_variants(problem, standard_recipes(problem)))
    assert (len(only.schedule.start), only.figures["makespan_min"], only.figures["on_time_share"]) == (0, 0, 1)
