"""The exact model, the market and the start from the machines alone, in shops with people and tools."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from inventory.tables.model.records import MachineType, Tool
from scheduling.engine.bounds import bounds_of
from scheduling.engine.check import check
from scheduling.engine.figures import figures_of
from scheduling.engine.model.features import Feature, features_of
from scheduling.engine.placement.details import draft_of
from scheduling.engine.search import improve
from scheduling.engine.search.aims import goal_of, score_of
from scheduling.engine.search.exact.proving import prove
from scheduling.engine.search.prices.teams import new_teams
from scheduling.engine.search.relaxing import machines_alone, relaxation_of
from scheduling.engine.search.session import Clock, Found, Session
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from tests.scheduling.shops import described, random_shop, shop
from tests.scheduling.staffed_shops import random_staffed_shop, stints_described, team, with_steps

ROUND_THE_CLOCK = ("running", "alternatives", "assemblies", "pins", "instants")


def session_of(problem, key, rounds=200):
    start = compute_variant(problem, Recipe("lpt")).schedule
    draft, goal = draft_of(problem, start), goal_of(problem, (key,), bounds_of(problem))
    return Session(problem, goal, Found(draft, score_of(problem, draft), start.stints), None, rounds, 1, (0, 1))


@pytest.mark.parametrize("key", ["makespan_min", "mean_flow_min"])
def test_what_the_exact_model_proves_is_valid_and_annealing_never_beats_it(key):
    proofs = 0
    for seed in range(25):
        problem = translate(random_staffed_shop(seed, ROUND_THE_CLOCK, lots=4, steps=2, crew=2)).problem
        session = session_of(problem, key)
        rival = improve(problem, [session.best.schedule], (key,), iterations=2, seed=seed).schedule
        prove(session, 2)
        assert check(problem, session.best.schedule) == [], seed
        if session.is_unbeatable():
            proofs += 1
            assert figures_of(problem, session.best.schedule)[key] <= figures_of(problem, rival)[key], seed
    assert proofs >= 20


def test_the_exact_model_lets_a_machine_that_is_set_up_wait_for_its_operator():
    kinds = [MachineType("SAW", setter="setting"), MachineType("MILL", operator="SAW")]
    routes = {"A": "SAW 10", "B": "MILL 30, DRILL 10", "C": "DEBURR 10, POLISH 30"}
    machines = "S:SAW M:MILL D:DRILL E:DEBURR P:POLISH"
    made = shop(machines, routes, types=kinds, **team("ann:SAW bob:setting,POLISH"))
    made = with_steps(made, A={"setup_min": Decimal(10)})
    case = translate(made)
    prove(session := session_of(case.problem, "makespan_min"), 2)
    assert session.is_unbeatable()
    assert stints_described(case, session.best.schedule)[:2] == [
        "A/10 setup bob 06:00-06:10",
        "A/10 run ann 06:30-06:40",
    ]


def test_the_exact_model_counts_tools():
    routes = {"A": "SAW 30", "B": "SAW 20", "C": "SAW 20"}
    made = shop("S1:SAW S2:SAW S3:SAW", routes, tools=[Tool("jig", 2)])
    case = translate(with_steps(made, **{part: {"tools": ("jig",)} for part in routes}))
    prove(session := session_of(case.problem, "makespan_min"), 2)
    assert session.is_unbeatable()
    assert max(time[-5:] for time in described(case, session.best.schedule).values()) == "06:40"


def test_without_its_people_a_shop_keeps_the_quickest_way_on_each_type():
    made = shop("S:SAW L:LASER", {"A": "SAW 30 | LASER 40, SAW 5"}, **team("ann:SAW,LASER kim:expert"))
    quicker = replace(made.routings[0], operator="expert", unit_min=Decimal(20))
    alone = machines_alone(translate(replace(made, routings=(*made.routings, quicker))).problem)
    assert features_of(alone) == {Feature.ALTERNATIVES}
    assert sorted(alone.options[["op", "work"]].tolist()) == [(0, 1200), (0, 2400), (1, 300)]


@pytest.mark.parametrize("seed", range(3))
def test_the_best_order_on_the_machines_alone_is_a_valid_and_better_start(seed):
    everything = ",".join(f"T{kind}" for kind in range(5))
    people = team(" ".join(f"{name}:{everything}" for name in "abcd"))
    problem = translate(replace(random_shop(seed, (), lots=15, steps=6, types=5, crew=1), **people)).problem
    session = session_of(problem, "makespan_min", rounds=4)
    before = session.best.schedule.end.max()
    relaxation_of(session).search(Clock(session), np.random.default_rng(seed), 1)
    assert check(problem, session.best.schedule) == []
    assert session.best.schedule.end.max() < before


def test_the_market_sells_each_skills_time_and_that_of_all_who_share_skills():
    kinds = [MachineType("SAW", crew=Decimal("0.5")), MachineType("PRESS", crew=Decimal(2))]
    people = team("ann:SAW,PRESS bob:PRESS kim:PRESS dan:SAW")
    problem = translate(
        shop("S:SAW P:PRESS D:DRILL", {"A": "SAW 60, PRESS 60, DRILL 60"}, types=kinds, **people)
    ).problem
    saw, press, _ = problem.options["type"]
    teams = new_teams(problem, problem.options["work"].astype(float), np.tile(np.arange(4.0), (3, 1)), 3600)
    sold = sorted(
        zip(teams.rate[:, saw], teams.rate[:, press], teams.rate.sum(axis=1), teams.capacity[:, 0], strict=True)
    )
    assert sold == [(0, 2, 2, 2), (0.5, 0, 0.5, 2), (0.5, 2, 2.5, 4)]  # of three, only two are of use to the press
