"""People, rosters and tools together with pins, changeovers and clock changes, through all that makes a schedule."""

from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pytest

from inventory.tables.model.records import Absence
from scheduling.engine.bounds import bounds_of
from scheduling.engine.check import check
from scheduling.engine.model.problem import machines_for, with_work
from scheduling.engine.rules.builder import SCHEMES
from scheduling.engine.rules.dispatching import dispatch
from scheduling.engine.rules.expressions import parse_rule
from scheduling.engine.search import improve
from scheduling.engine.simulation import Variation, draws, following
from scheduling.engine.variants import Recipe, compute_variant, compute_variants, standard_recipes
from scheduling.floor.replanning.continuing import Followed, continued, frozen, kept
from scheduling.translate import translate
from scheduling.what_if import hand_edits
from scheduling.what_if.quotes import quote
from tests.scheduling.shops import FEATURES
from tests.scheduling.staffed_shops import random_staffed_shop

SEEDS, FEWER_SEEDS = range(40), range(15)
UNPINNED = tuple(feature for feature in FEATURES if feature != "pins")


def planned(seed, features=FEATURES):
    shop = random_staffed_shop(seed, features)
    case = translate(shop)
    return shop, case, compute_variant(case.problem, Recipe("atc")).schedule


@pytest.mark.parametrize("seed", range(8))
def test_every_standard_variant_is_valid_repeats_and_respects_the_bounds(seed):
    problem = translate(random_staffed_shop(seed)).problem
    once, again = (list(compute_variants(problem, standard_recipes(problem), threads=threads)) for threads in (1, 2))
    assert [v.schedule.fingerprint() for v in once] == [v.schedule.fingerprint() for v in again]
    for key in ("tardiness", "makespan_min", "late_lots"):
        assert bounds_of(problem).figures[key] <= min(variant.figures[key] for variant in once) + 1e-6


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_passes_the_checker(scheme):
    for seed in range(100, 220):
        problem = translate(random_staffed_shop(seed, lots=7, types=2)).problem
        for rule in ("b", "atcs"):
            assert check(problem, compute_variant(problem, Recipe(rule, scheme)).schedule) == []


@pytest.mark.parametrize("key", ["tardiness", "makespan_min"])
def test_the_search_passes_the_checker_and_gains(key):
    gains = 0
    for seed in FEWER_SEEDS:
        _, case, start = planned(seed)
        found = improve(case.problem, [start], (key,), iterations=1, seed=seed).schedule
        assert check(case.problem, found) == []
        gains += found is not start
    assert gains > len(FEWER_SEEDS) // 2


def test_a_plan_that_nothing_disturbs_is_carried_on_with_the_same_people():
    for seed in SEEDS:
        shop, case, schedule = planned(seed, set(FEATURES) - {"instants"})
        carried = continued(shop, Followed(case, schedule), []).schedule
        assert carried.fingerprint() == schedule.fingerprint(), seed


def test_replans_after_an_absence_pass_the_checker():
    for seed in SEEDS:
        shop, case, schedule = planned(seed)
        away = Absence("P1", shop.as_of + timedelta(hours=1), shop.as_of + timedelta(days=2))
        shop, plan = replace(shop, absences=(*shop.absences, away)), Followed(case, schedule)
        for changed in (shop, frozen(shop, case, schedule, 4 * 3600)):
            _, later, carried, reference = continued(changed, plan, [lot.name for lot in case.lots[:1]])
            assert check(later.problem, carried) == [], seed
            assert check(later.problem, kept(later, reference, plan.precedent(later))) == [], seed


def test_any_series_of_changes_by_hand_passes_the_checker():
    done = 0
    for seed in SEEDS:
        (shop, case, schedule), random = planned(seed), np.random.default_rng(seed)
        for _ in range(8):
            op = int(random.integers(len(case.problem.ops)))
            lot, machine = int(case.problem.ops[op].lot), int(random.choice(machines_for(case.problem, op)))
            action, *arguments = [
                (hand_edits.move, op, machine, int(schedule.start[op] + random.integers(-18_000, 72_000))),
                (hand_edits.pin, op),
                (hand_edits.expedite, lot),
                (hand_edits.unpin_lot, lot),
            ][random.integers(4)]
            with suppress(hand_edits.Impossible):
                edit = action(case, schedule, *arguments)
                case, schedule, shop, done = edit.case, edit.schedule, edit.applied_to(shop), done + 1
                assert check(case.problem, schedule) == [], (seed, edit.text)
    assert done > 2 * len(SEEDS)


def test_a_quote_counts_people_and_is_never_later_for_going_first():
    for seed in SEEDS:
        shop, case, schedule = planned(seed)
        answer = quote(shop, case, schedule, case.lots[0].part, Decimal(2))
        assert case.as_of <= answer.early <= answer.safe, seed


def test_a_plan_played_with_its_own_times_is_itself_and_with_others_still_valid():
    for seed in SEEDS:
        _, case, schedule = planned(seed, UNPINNED)
        problem, play = case.problem, following(case.problem, schedule)
        assert (play(problem.options["work"].copy()).end == schedule.end).all(), seed
        work = np.maximum(next(draws(problem, Variation(spread=0.3), 1, seed)), problem.options["setup"])
        rule = parse_rule("edd")
        for real in (play(work), dispatch(problem, rule, work), dispatch(problem, rule, work, schedule)):
            assert check(with_work(problem, work), real) == [], seed
