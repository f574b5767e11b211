"""Work that nobody has reported is taken to have gone as planned, wherever nobody reports."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from decimal import ROUND_DOWN, Decimal

import numpy as np

from inventory.tables.model.records import ZERO, HistoryEntry, Lot, MachineStatus, Shop
from scheduling.floor.replanning.continuing import Followed
from scheduling.floor.state.events import FINISH, START, Entry
from scheduling.floor.state.progress import presumed_to_go_on
from scheduling.floor.state.standing import State
from scheduling.translate import translate

_MILLIONTH = Decimal("0.000001")


def presumed_work(state: State, now: datetime, followed: Followed) -> list[HistoryEntry]:
    """The steps that the plan, carried on from the snapshot, has begun by now at machines that report nothing.

    Reported breakdowns and delays hold that work up, and so does a step that a reporting machine has not finished.
    """
    as_of, heard = state.baseline.shop.as_of, state.reporting
    if now <= as_of or heard >= state.baseline.machines.keys():
        return []
    shop = state.shop_at(as_of)
    statuses = {status.machine: status for status in shop.machine_status}
    statuses |= {name: replace(statuses.get(name, MachineStatus(name)), free_from=now) for name in heard}
    lots = (replace(lot, running_on="", available_from=now) if lot.running_on in heard else lot for lot in shop.lots)
    case = translate(replace(shop, lots=tuple(lots), machine_status=tuple(statuses.values())))
    reference, seconds = followed.reference(case), case.seconds(now)
    schedule, ops = followed.carried_on(case, reference, seconds), case.problem.ops
    return [
        HistoryEntry(
            case.lots[ops["lot"][op]].name,
            int(ops["step"][op]),
            case.machines[schedule.machine[op]].name,
            case.moment(schedule.start[op]).astimezone(UTC),
            case.moment(schedule.end[op]).astimezone(UTC),
        )
        for op in np.flatnonzero(schedule.start < seconds).tolist()
    ]


def with_presumed(state: State, now: datetime, work: Iterable[HistoryEntry]) -> State:
    by_lot = defaultdict(list)
    for step in work:
        by_lot[step.lot].append(step)
    lots = dict(state.lots)
    for name, steps in by_lot.items():
        lots[name] = presumed_to_go_on(state.baseline, lots[name], _as_entries(steps, now))
        if steps[-1].end > now:
            left = state.minutes_worked(steps[-1].machine, now, steps[-1].end)
            lots[name].minutes_left = left.quantize(_MILLIONTH, ROUND_DOWN)
    return State(state.baseline, lots, state.breakdowns, state.latest)


def _as_entries(steps: Sequence[HistoryEntry], now: datetime) -> list[Entry]:
    reports = ((kind, at, step) for step in steps for kind, at in ((START, step.start), (FINISH, step.end)))
    return [Entry("", kind, at, step.lot, step.step, step.machine) for kind, at, step in reports if at <= now]


def by_the_clock(state: State, shop: Shop) -> Shop:
    """Running work is expected to have gone on at its norm since its last report."""

    def moved_on(lot: Lot) -> Lot:
        progress = state.lots[lot.name]
        way = state.baseline.way(lot.name, lot.next_step or 0, lot.running_on)
        if not way or not way.unit_min or not progress.heard or progress.minutes_left is not None:
            return lot
        fresh = progress.machine in progress.visits and not progress.done and progress.heard == progress.started
        left = progress.left * way.unit_min + way.setup_min * fresh if lot.remaining_min is None else lot.remaining_min
        spent = state.minutes_worked(lot.running_on, progress.heard, shop.as_of)
        return replace(lot, remaining_min=max(round(left - spent, 6), ZERO))

    return replace(shop, lots=tuple(moved_on(lot) if lot.running_on else lot for lot in shop.lots))
