from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from inventory.tables.model.records import HistoryEntry, Lot
from scheduling.engine.check import require_valid
from scheduling.engine.rules.dispatching import dispatch
from scheduling.engine.rules.expressions import parse_rule
from scheduling.engine.simulation import Variation, draws, following
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.floor.history import actual, norms
from scheduling.floor.history.risk import assess, three_ways
from scheduling.translate import translate
from tests.scheduling.floor.days import event, saw_and_mill
from tests.scheduling.shops import FEATURES, random_shop
from tests.scheduling.site.shops import at, short_days


@pytest.mark.parametrize("seed", range(25))
def test_with_no_variation_the_plan_comes_true(seed):
    case = translate(random_shop(seed))
    plan = compute_variant(case.problem, Recipe("b"))
    work = next(draws(case.problem, Variation(), 1))
    assert following(case.problem, plan.schedule)(work).fingerprint() == plan.schedule.fingerprint()
    central, _, both = assess(case, three_ways(case.problem, plan.schedule, parse_rule("j")), Variation(), 2)
    assert central["tardiness"] == central["bad_tardiness"] == pytest.approx(plan.figures["tardiness"])
    assert both["tardiness"] <= central["tardiness"] + 1e-9


@pytest.mark.parametrize("seed", range(25))
def test_foremen_make_valid_schedules_whatever_the_times(seed):
    problem = translate(random_shop(seed, [it for it in FEATURES if it not in ("pins", "instants")])).problem
    work, plan = (
        next(draws(problem, Variation(0.5, (), 20_000, 3600), 1)),
        compute_variant(problem, Recipe("b")).schedule,
    )
    real = problem._replace(options=problem.options.copy())
    real.options["work"] = work
    for play in three_ways(problem, plan, parse_rule("switch(e,h,0.2)")):
        require_valid(real, play(work))


@pytest.mark.parametrize("rule", ["a", "e,j", "switch(e,h,0.2)", "product(f,m)", "atcs"])
def test_a_foreman_decides_as_the_builder_does(rule):
    for seed in range(8):
        problem = translate(random_shop(seed, ["calendars", "running", "changeovers", "assemblies"])).problem
        built = compute_variant(problem, Recipe(rule, "non-delay")).schedule
        assert dispatch(problem, parse_rule(rule), problem.options["work"].copy()).fingerprint() == built.fingerprint()


def test_the_chance_of_being_on_time_is_that_of_the_draws_and_the_same_for_equal_variants():
    """A's 1 + 2 hours must fit into 4. It is late only if the mill takes double, which is half the time."""
    case = translate(saw_and_mill(lots=saw_and_mill().lots[:1]))
    plan = compute_variant(case.problem, Recipe("b")).schedule
    one, other = assess(case, [following(case.problem, plan) for _ in "12"], Variation(ratios=(1, 2)), 2000)
    assert one == other
    assert one["chances"]["O-1"] == pytest.approx(0.5, abs=0.04)
    assert one["bad_tardiness"] == pytest.approx(2 / 24)


def test_draws_have_the_stated_mean_and_spread():
    problem = translate(saw_and_mill()).problem
    varied = np.array(list(draws(problem, Variation(0.3), 4000)))[:, 0] / 3600
    assert (varied.mean(), varied.std()) == pytest.approx((1, 0.3), abs=0.02)
    broken = np.array(list(draws(problem, Variation(0, (), 7200, 1800), 4000)))[:, 0] / 3600
    assert broken.mean() == pytest.approx(1.25, abs=0.03)


def test_the_past_is_shown_with_its_overlaps_and_says_what_is_left_out():
    records = [("A", 10, "S1", 0, 3), ("A", 20, "M1", 2, 7), ("B", 10, "S1", 1, 2), ("Z", 10, "S1", 0, 1)]
    past = actual.past_of(translate(saw_and_mill()), [HistoryEntry(*it[:3], at(it[3]), at(it[4])) for it in records])
    assert actual.figures_over(past.case, past.schedule)["tardiness"] == 3 / 24
    assert (past.unfinished, past.left_out) == (["B"], ["1 record of lots that the plan does not have"])
    assert past.as_it_is == ["1 step begun before the lot's earlier work had ended"]


def test_norms_count_working_time_only_and_need_a_steady_difference():
    """The lathe works two hours a day. A norm of one hour takes one and a half, across a night."""
    shop = short_days(lots=tuple(Lot(name, "shaft", Decimal(1)) for name in "ABC"))
    history = [HistoryEntry(name, 10, "L1", at(24 * n + 1), at(24 * n + 24.5)) for n, name in enumerate("ABC")]
    (found,) = norms.deviations(norms.observations(shop, history, [], []))
    assert (found.count, found.ratio, found.corrected.unit_min) == (3, 1.5, 90)
    assert norms.deviations(norms.observations(shop, history[:2], [], [])) == []
    quick = replace(history[0], end=at(1.5))
    assert norms.deviations(norms.observations(shop, [quick, *history[1:]], [], [])) == []


def test_the_log_as_a_history_follows_a_lot_to_another_machine():
    log = [event("start", 0, "A", 10, "S1"), event("start", 1, "A", 10, "S2"), event("finish", 3, "A", 10, "S2")]
    history = actual.history_in([*log, event("start", 3, "B", 10, "S2")])
    assert [(it.machine, it.start, it.end) for it in history] == [("S1", at(0), at(1)), ("S2", at(1), at(3))]


def test_a_short_step_that_lay_open_for_days_does_not_set_the_pace_of_long_ones():
    way = saw_and_mill().routings[0]
    hours = [norms.Observation("gear", way, True, int(3600 * ratio), ratio) for ratio in (1, 1, 1.5, 1.5)]
    forgotten = norms.Observation("gear", way, True, 60 * 5000, 5000)
    assert set(norms.typical_ratios([*hours, forgotten], 2000)) == {1, 1.5}


def test_a_step_that_was_set_aside_for_another_is_no_observation():
    history = [HistoryEntry("A", 10, "S1", at(0), at(5)), HistoryEntry("B", 10, "S1", at(1), at(2.5))]
    assert [it.ratio for it in norms.observations(saw_and_mill(), history, [], [])] == [1.5]
