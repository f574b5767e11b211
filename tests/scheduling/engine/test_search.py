"""Improvement and bounds, held against brute force on tiny shops."""

import itertools

import numpy as np
import pytest

from scheduling.engine.bounds import bounds_of
from scheduling.engine.changes import changed, with_reference
from scheduling.engine.check import check
from scheduling.engine.figures import FIGURES, figures_of, lateness, ranking_key
from scheduling.engine.model.problem import NONE
from scheduling.engine.placement.details import draft_of
from scheduling.engine.placement.sequences import follow
from scheduling.engine.placement.timing import option_on
from scheduling.engine.search import improve, trade_offs
from scheduling.engine.search.aims import goal_of, score_of
from scheduling.engine.search.exact.proving import prove
from scheduling.engine.search.session import Found, Session
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from tests.scheduling.shops import FEATURES, at, random_shop, shop


def start_of(problem, rule="i"):
    return compute_variant(problem, Recipe(rule)).schedule


def every_schedule(problem):
    """Each valid schedule in which nothing could start sooner in the same order: the best is always among them."""
    ops, seen = range(len(problem.ops)), set()
    machines = [[m for m in range(len(problem.machines)) if option_on(problem, op, m) != NONE] for op in ops]
    successors = problem.ops["successor"].tolist()
    for order in itertools.permutations(ops):
        if all(after == NONE or order.index(op) < order.index(after) for op, after in enumerate(successors)):
            for assignment in itertools.product(*machines):
                if (key := tuple(sorted(((assignment[op], op) for op in order), key=lambda pair: pair[0]))) not in seen:
                    seen.add(key)
                    schedule = follow(problem, np.array(order), np.array(assignment))
                    if not check(problem, schedule):
                        yield schedule


def tiny(seed, features):
    problems = (
        translate(random_shop(seed + 1000 * n, features, lots=3, steps=2, types=2, crew=2)).problem for n in range(99)
    )
    return next(problem for problem in problems if 3 <= len(problem.ops) <= 5)


@pytest.mark.parametrize("seed", range(25))
def test_no_schedule_beats_a_bound(seed):
    problem = tiny(seed, FEATURES)
    bounds, schedules = bounds_of(problem), list(every_schedule(problem))
    assert schedules
    for schedule in schedules:
        figures, late = figures_of(problem, schedule), lateness(problem, schedule)
        assert all(ranking_key(bounds.figures, (key,))[0] <= ranking_key(figures, (key,))[0] for key in bounds.figures)
        assert all(late[lot] >= seconds for lot, seconds in bounds.hopeless.items())


def test_the_bounds_name_the_bottleneck_and_the_hopeless_lot():
    routes = {"A": "SAW 10, MILL 60, SAW 5", "B": "SAW 20, MILL 60, SAW 7", "C": "SAW 30, MILL 60, SAW 9"}
    case = translate(shop("S:SAW M:MILL", routes, lots={"A": {"due": at("07:00")}, "B": {"due": at("07:30")}}))
    bounds = bounds_of(case.problem)
    assert (case.types[bounds.bottleneck], bounds.figures["makespan_min"]) == ("MILL", 10 + 180 + 5)
    assert bounds.hopeless == {0: 15 * 60}


def with_transfers(problem, seed):
    """They differ between a step's alternatives, and are as long as its work, so they decide which one is best."""
    options = problem.options.copy()
    options["transfer"] = np.random.default_rng(seed).choice([0, 1500, 7200], len(options))
    return problem._replace(options=options)


@pytest.mark.parametrize("transfers", [False, True])
@pytest.mark.parametrize("seed", range(16))
def test_what_is_proven_best_is_best(seed, transfers):
    features = set(FEATURES) - {"calendars", "changeovers", "sizes"}
    problem = with_transfers(tiny(seed, features - {"pins"}), seed) if transfers else tiny(seed, features)
    keys = [key for key in FIGURES if key != "utilisation"]
    objective = (keys[seed % len(keys)], keys[(seed // 2 + 3) % len(keys)])
    result = improve(problem, [start_of(problem)], objective, iterations=40)
    best = min(ranking_key(figures_of(problem, schedule), objective) for schedule in every_schedule(problem))
    assert result.proven_best
    assert (
        ranking_key(figures_of(problem, result.schedule), objective)[: len(set(objective))]
        == best[: len(set(objective))]
    )


def test_the_exact_model_alone_takes_the_slower_way_whose_transfer_is_shorter():
    routes = dict.fromkeys("AB", "FAST 10 +60 | SLOW 20 +5, PACK 10")
    problem = translate(shop("F:FAST S:SLOW P:PACK", routes)).problem
    draft = draft_of(problem, follow(problem, np.arange(4), np.array([0, 2, 0, 2])))
    goal = goal_of(problem, ("makespan_min",), bounds_of(problem))
    session = Session(problem, goal, Found(draft, score_of(problem, draft)), None, 40, 1, (0, 1))
    prove(session, 10)
    assert session.is_unbeatable() and session.best.draft["end"].max() == (20 + 20 + 5 + 10) * 60


def test_nothing_is_called_proven_in_a_shop_that_the_exact_model_does_not_cover():
    problem = translate(random_shop(3, ("calendars", "changeovers"), crew=1)).problem
    assert not improve(problem, [start_of(problem)], ("mean_flow_min",), iterations=40).proven_best


@pytest.mark.parametrize("key", FIGURES)
def test_every_objective_is_served_on_the_whole_model(key):
    gains = 0
    for seed in range(8):
        problem = translate(random_shop(seed, lots=16)).problem
        start, objective = start_of(problem), (key, "late_lots")
        result = improve(problem, [start], objective, iterations=4, seed=seed, threads=1 + seed % 2)
        before, after = (ranking_key(figures_of(problem, s), objective) for s in (start, result.schedule))
        assert check(problem, result.schedule) == []
        assert after <= before
        gains += after[0] < before[0]
    assert gains >= 4


@pytest.mark.parametrize("features", [(), ("alternatives", "instants")])
def test_tabu_search_shortens_simple_shops(features):
    for seed in range(6):
        problem = translate(random_shop(seed, features, lots=30, steps=8, types=6, crew=2)).problem
        start = start_of(problem, "n")
        assert improve(problem, [start], ("makespan_min",), iterations=4).schedule.end.max() < start.end.max()


@pytest.mark.parametrize(("features", "key"), [(FEATURES, "tardiness"), ((), "makespan_min")])
def test_a_seed_and_a_count_of_iterations_give_the_same_schedule(features, key):
    problem = translate(random_shop(5, features, lots=60, steps=8, types=8, crew=1)).problem
    start = start_of(problem)
    one, again, other = (
        improve(problem, [start], (key,), iterations=6, seed=s).schedule.fingerprint() for s in (1, 1, 2)
    )
    assert one == again != other


def test_a_search_stops_when_asked_and_keeps_what_it_reported():
    problem, reported = translate(random_shop(5, lots=80)).problem, []
    result = improve(
        problem,
        [start_of(problem)],
        ("mean_flow_min",),
        seconds=600,
        on_progress=lambda _, __, figures: reported.append(figures["mean_flow_min"]),
        should_stop=lambda: bool(reported),
    )
    assert figures_of(problem, result.schedule)["mean_flow_min"] <= reported[-1]


def test_trade_offs_cover_the_figures_that_the_objective_does_not_put_first(counted_time):
    problem = translate(random_shop(2, lots=20)).problem
    starts = [start_of(problem, rule) for rule in ("i", "b", "setup")]
    found = {variant.name: variant.figures for variant in trade_offs(problem, starts, ("tardiness",), seconds=1.5)}
    assert "improved: tardiness" not in found
    assert found["improved: late"]["late_lots"] <= min(figures_of(problem, start)["late_lots"] for start in starts)


def test_changes_count_other_machines_and_the_fewest_moves_that_restore_the_order():
    problem = translate(shop("M:MILL N:MILL", dict.fromkeys("ABCDEF", "MILL 10"))).problem
    replan = with_reference(problem, np.array([0, 0, 0, 0, 0, NONE]), np.arange(6))
    schedule = follow(replan, np.array([5, 3, 0, 1, 2, 4]), np.array([0, 0, 0, 0, 1, 0]))
    assert np.flatnonzero(changed(replan, schedule)).tolist() == [3, 4]
    assert figures_of(replan, schedule)["changes"] == 2


@pytest.mark.parametrize("seed", range(4))
def test_least_change_is_served_after_an_earlier_aim(seed):
    problem = translate(random_shop(seed, lots=20)).problem
    old, fresh = start_of(problem, "b"), start_of(problem, "h")
    replan, objective = with_reference(problem, old.machine, old.start), ("late_lots", "changes")
    before = figures_of(replan, fresh)
    after = figures_of(replan, improve(replan, [fresh], objective, iterations=6).schedule)
    assert ranking_key(after, objective)[:2] < ranking_key(before, objective)[:2]
    steadied = figures_of(replan, improve(replan, [fresh], ("changes",), iterations=6).schedule)
    assert steadied["changes"] < before["changes"] / 2
