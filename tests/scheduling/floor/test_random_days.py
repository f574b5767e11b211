"""Days that follow the plan loosely, with scrap and breakdowns, replanned again and again."""

import random
from collections import Counter
from datetime import timedelta
from decimal import Decimal
from itertools import count

import pytest

from inventory.tables import check_shop
from scheduling.engine.changes import with_reference
from scheduling.engine.model.schedule import time_order
from scheduling.engine.variants import Recipe, checked_variant, compute_variant
from scheduling.floor.replanning import continuing
from scheduling.floor.state.admission import check_against, check_names
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.events import Entry
from scheduling.floor.state.ledger import Ledger
from scheduling.translate import translate
from tests.scheduling.shops import FEATURES, random_shop


def play(rng, case, schedule, until, keys):
    """Does what the plan has before `until`. Returns the events, and the pieces made and lost at each step."""
    log, made, lost, names = [], Counter(), Counter(), continuing.op_names(case)
    size = {lot.name: lot.quantity for lot in case.lots}
    for op in time_order(case.problem, schedule).tolist():
        (lot, step), start, end = names[op], int(schedule.start[op]), int(schedule.end[op])
        machine, row = case.machines[schedule.machine[op]].name, case.problem.ops[op]
        if start >= until:
            break
        done = case.lots[row.lot].quantity_done if op == case.problem.lots[row.lot].first_op else 0

        def tell(kind, second, where=(lot, step), **fields):
            log.append(
                Entry(f"k{next(keys)}", kind, case.moment(second).astimezone(case.as_of.tzinfo), *where, **fields)
            )

        if not row.running:
            tell("start", start, machine=machine)
        if size[lot] - done > 1 and rng.random() < 0.3:
            tell("scrap", start, quantity=Decimal(1))
            size[lot] -= 1
            lost[lot, step] += 1
        good = size[lot] if end < until else Decimal(rng.randint(int(done), int(size[lot])))
        tell("progress", min(end, until - 1), quantity_done=good)
        made[lot, step] += good - done
        if end < until:
            tell("finish", end, machine=machine)
    return log, made, lost


@pytest.mark.parametrize("seed", range(40))
def test_no_piece_is_lost_or_made_twice(seed):
    rng, keys, shop = random.Random(seed), count(), random_shop(seed, lots=14)
    baseline, case = Baseline(shop), translate(shop)
    schedule = compute_variant(case.problem, Recipe("b", "active")).schedule
    ordered = {name: case.lots[case.lot_index[name[0]]].quantity for name in continuing.op_names(case)}
    log, made, lost = [], Counter(), Counter()
    for _ in range(4):
        seconds = rng.randrange(600, 40_000)
        day, more, gone = play(rng, case, schedule, seconds, keys)
        now = case.as_of + timedelta(seconds=seconds)
        day.append(
            Entry(f"k{next(keys)}", "breakdown", now, machine=shop.machines[0].name, until=now + timedelta(hours=2))
        )
        made, lost = made + more, lost + gone
        for entry in rng.sample(day, len(day)):
            check_names(baseline, entry)
            check_against(baseline, entry, [it for it in log if it.lot == entry.lot])
            log.append(entry)

        left = Ledger(baseline, sorted(log, key=lambda it: it.at)).state(now).shop_at(now)
        muddled = Ledger(baseline)
        for entry in rng.sample(log * 2, 2 * len(log)):
            muddled.add([entry])
            if rng.random() < 0.05:
                muddled.state()
        assert muddled.state(now).shop_at(now) == left
        check_shop(left)

        planned, case = case, translate(continuing.frozen(left, case, schedule, rng.choice([0, 7200])))
        kept = continuing.kept(case, continuing.reference_to(planned, schedule, case))
        checked_variant(case.problem, kept, "", "")
        schedule = rng.choice([kept, compute_variant(case.problem, Recipe("j", "non-delay")).schedule])
        for (name, step), quantity in ordered.items():
            to_make = 0
            if (op := case.find_op(name, step)) is not None:
                lot = case.lots[case.lot_index[name]]
                to_make = lot.quantity - lot.quantity_done * (op == case.problem.lots[case.lot_index[name]].first_op)
            scrapped = sum(pieces for (other, at), pieces in lost.items() if other == name and at <= step)
            assert made[name, step] + to_make + scrapped == quantity, (name, step)


@pytest.mark.parametrize("seed", range(20))
def test_keeping_the_sequence_changes_nothing_and_freezing_keeps_every_pin(seed):
    shop = random_shop(seed, [feature for feature in FEATURES if feature not in ("pins", "instants")])
    planned = translate(shop)
    plan = compute_variant(planned.problem, Recipe("e")).schedule
    now = shop.as_of + timedelta(hours=1)
    case = translate(continuing.frozen(Ledger(Baseline(shop)).state().shop_at(now), planned, plan, 6 * 3600))
    reference = continuing.reference_to(planned, plan, case)
    problem = with_reference(case.problem, reference.machine, reference.start)
    assert checked_variant(problem, continuing.kept(case, reference), "", "").figures["changes"] == 0
    assert case.unkept_pins == ()
