"""Work that nobody has reported is taken to have gone as planned, wherever nobody reports."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import ROUND_DOWN, Decimal

import numpy as np

from inventory.tables.model.records import Absence, HistoryEntry, MachineStatus, Shop
from scheduling.exports.crews import stints_of
from scheduling.floor.replanning.begun import Begun, begun_by
from scheduling.floor.replanning.continuing import Followed
from scheduling.floor.replanning.setting_up import with_setups_left
from scheduling.floor.state.events import FINISH, START, Entry
from scheduling.floor.state.progress import presumed_to_go_on
from scheduling.floor.state.standing import State
from scheduling.translate import translate

_MILLIONTH = Decimal("0.000001")


def presumed_work(state: State, now: datetime, followed: Followed) -> list[Begun]:
    """The steps that the plan, carried on from the snapshot, has begun by now at machines that report nothing.

    Breakdowns, absences and delays hold that work up, and so does a step that a reporting machine has not finished.
    Nobody does it while they are reported to be at other work.
    """
    as_of, heard = state.baseline.shop.as_of, state.reporting
    if now <= as_of or heard >= state.baseline.machines.keys():
        return []
    shop = state.shop_at(as_of)
    statuses = {status.machine: status for status in shop.machine_status}
    statuses |= {name: replace(statuses.get(name, MachineStatus(name)), free_from=now) for name in heard}
    lots = (replace(lot, running_on="", available_from=now) if lot.running_on in heard else lot for lot in shop.lots)
    shop = replace(shop, lots=tuple(lots), machine_status=tuple(statuses.values()))
    shop = replace(shop, absences=(*shop.absences, *_busy_against_the_plan(state, now, followed)))
    setups = {name: left for name, left in state.setups_left(as_of).items() if state.lots[name].machine not in heard}
    case, followed = translate(with_setups_left(shop, state.baseline, setups)), followed.setting_up(setups)
    reference, seconds = followed.reference(case), case.seconds(now)
    schedule = followed.carried_on(case, reference, seconds)
    return [begun_by(case, schedule, op, seconds) for op in np.flatnonzero(schedule.start < seconds).tolist()]


def _busy_against_the_plan(state: State, now: datetime, followed: Followed) -> Iterator[Absence]:
    """Where the plan has the person on that step at about that time, its other work leaves them room already."""
    case = followed.case
    for lot, busy in state.reported_busy(now).items():
        op = case.find_op(lot, state.lots[lot].step or 0)
        own = followed.schedule.stints[:0] if op is None else stints_of(followed.schedule, op)
        own = own[own["person"] == case.person_index.get(busy.person)]
        if not ((own["start"] < case.seconds(busy.end)) & (own["end"] > case.seconds(busy.start))).any():
            yield busy


def with_presumed(state: State, now: datetime, work: Iterable[Begun]) -> State:
    by_lot = defaultdict(list)
    for step in work:
        by_lot[step.lot].append(step)
    lots = dict(state.lots)
    for name, steps in by_lot.items():
        lots[name] = presumed_to_go_on(state.baseline, lots[name], _as_entries(steps, now))
        if (last := steps[-1]).end > now:
            by_stints = None if last.seconds_left is None else Decimal(last.seconds_left) / 60
            left = state.minutes_worked(last.machine, now, last.end) if by_stints is None else by_stints
            lots[name].minutes_left, lots[name].person = left.quantize(_MILLIONTH, ROUND_DOWN), last.person
            lots[name].setup_left, lots[name].resumes = Decimal(last.setup_left) / 60, last.resumes
    return state.with_lots(lots)


def _as_entries(steps: Sequence[HistoryEntry], now: datetime) -> list[Entry]:
    reports = ((kind, at, step) for step in steps for kind, at in ((START, step.start), (FINISH, step.end)))
    return [Entry("", kind, at, step.lot, step.step, step.machine) for kind, at, step in reports if at <= now]


def by_the_clock(state: State, shop: Shop) -> Shop:
    """Running work is expected to have gone on at its norm since its last report."""
    left = {name: round(minutes.total, 6) for name, minutes in state.left_by_the_clock(shop.as_of).items()}
    lots = (replace(lot, remaining_min=left[lot.name]) if lot.name in left else lot for lot in shop.lots)
    return replace(shop, lots=tuple(lots))
