"""Where one lot stands: its row in the snapshot, moved on by its events."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal

from inventory.tables.model.records import ZERO, Lot
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.events import (
    DELAY,
    FINISH,
    PROGRESS,
    REWORK,
    SCRAP,
    START,
    Entry,
    in_order,
    sends_some_back,
)
from scheduling.translate.operations import arrival_from


@dataclass
class Progress:
    lot: Lot  # as the snapshot has it
    step: int | None  # the first that is not finished; none when the lot is complete or all scrap
    arrival: datetime  # at that step; for a complete lot, at the lot that it feeds
    done: Decimal = ZERO  # good pieces through that step
    scrap: Decimal = ZERO
    machine: str = ""  # where that step was started
    started: datetime | None = None
    heard: datetime | None = None  # the last sign of work on that step
    touched: bool = False  # whether any work was reported
    starts: dict[str, datetime] = field(default_factory=dict)  # the last on each machine
    visits: dict[str, datetime] = field(default_factory=dict)  # the last start or finish on each machine
    types: list[str] = field(default_factory=list)  # those that can do that step
    person: str = ""  # who is at that step, if that is known
    sent_back: Decimal = ZERO  # pieces that go on as lots of their own, for rework
    surplus: Decimal = ZERO  # good pieces beyond those ordered
    minutes_left: Decimal | None = None  # of a running step, where the plan tells them
    setup_left: Decimal = ZERO  # of those minutes, where people or tools time the step
    resumes: datetime | None = None  # of such a step that is planned to wait: when its people go on with it

    @property
    def quantity(self) -> Decimal:
        return max(self.lot.quantity + self.surplus - self.scrap - self.sent_back, ZERO)

    @property
    def left(self) -> Decimal:
        return self.quantity - self.done


def progress_of(ground: Baseline, lot: Lot, entries: Iterable[Entry]) -> Progress:
    """`entries` are the lot's that count. One that does not fit this snapshot's routing is passed over."""
    as_of = ground.shop.as_of
    state = Progress(lot, ground.first_step(lot), lot.available_from or as_of, lot.quantity_done)
    if lot.running_on:
        state.machine, state.started, state.heard = lot.running_on, as_of, as_of
    delayed, entries = None, in_order(entries)
    for entry in entries:
        if entry.kind == DELAY:
            delayed = None if entry.at < as_of and lot.running_on else entry.until
        elif entry.step is None or entry.step not in ground.route(lot.name):
            continue
        elif entry.at < as_of:
            delayed = None if entry.kind == START else delayed
            _carry_over(ground, state, entry)
        elif entry.kind == SCRAP:
            state.scrap += entry.quantity or ZERO
        elif entry.kind == REWORK:
            _send_back(state, entry, entry.step)
        else:
            if entry.machine:
                state.visits[entry.machine] = entry.at
            if entry.kind == START:
                state.starts[entry.machine] = entry.at
            if state.step is not None and entry.step >= state.step:
                delayed = None if entry.kind == START or not state.machine else delayed
                _work(ground, state, entry, entry.step)
    if delayed and state.step is not None:
        state.arrival = max(state.arrival, delayed)
    if entries:
        state.surplus = surplus_of(lot, [entry for entry in entries if entry.at >= as_of])
    state.done = min(state.done, state.quantity)
    if not state.quantity:
        state.step, state.machine = None, ""
    state.types = [way.type for way in ground.steps(lot.name) if way.step == state.step]
    return state


def surplus_of(lot: Lot, entries: Sequence[Entry]) -> Decimal:
    """By how many pieces the last count at any step, with the scrap up to it, exceeds the lot. Entries in order."""
    counts = {it.step or 0: it.quantity_done or ZERO for it in entries if it.kind == PROGRESS}
    made = (done + scrap_up_to(step, entries) for step, done in counts.items())
    return max(max(made, default=ZERO) - lot.quantity, ZERO)


def scrap_up_to(step: int, entries: Iterable[Entry]) -> Decimal:
    return sum((it.quantity or ZERO for it in entries if it.kind == SCRAP and (it.step or 0) <= step), ZERO)


def presumed_to_go_on(baseline: Baseline, reported: Progress, entries: Iterable[Entry]) -> Progress:
    """A copy that is moved on by starts and finishes which nobody has reported."""
    state = replace(reported, starts=dict(reported.starts), visits=dict(reported.visits))
    for entry in entries:
        state.visits[entry.machine] = entry.at
        if entry.kind == START:
            state.starts[entry.machine] = entry.at
        _work(baseline, state, entry, entry.step or 0)
    state.types = [way.type for way in baseline.steps(state.lot.name) if way.step == state.step]
    return state


def _carry_over(baseline: Baseline, state: Progress, entry: Entry) -> None:
    """A list that says of no lot that it is running does not deny that its next step was begun before it was taken."""
    if baseline.tells_running:
        return
    if entry.kind == START:
        state.starts[entry.machine] = entry.at
    if entry.kind == START and entry.step == state.step and baseline.way(entry.lot, entry.step or 0, entry.machine):
        state.machine, state.started, state.heard = entry.machine, entry.at, entry.at
        state.person = entry.person
    elif entry.kind == PROGRESS and entry.step == state.step and state.machine:
        state.done, state.heard = state.lot.quantity_done or entry.quantity_done or ZERO, entry.at
    elif entry.kind in (START, FINISH, REWORK) and not sends_some_back(entry):
        state.machine, state.started, state.heard, state.done = "", None, None, state.lot.quantity_done
        state.person = ""


def _send_back(state: Progress, entry: Entry, step: int) -> None:
    if entry.quantity is not None:
        state.sent_back += entry.quantity
    elif state.step is None or step <= state.step:
        state.touched = True
        _move(state, step, entry.at)


def _work(baseline: Baseline, state: Progress, entry: Entry, step: int) -> None:
    route, way = baseline.route(state.lot.name), baseline.way(state.lot.name, step, entry.machine)
    state.touched = True
    if entry.kind == FINISH:
        arrival = arrival_from(way or route[step][0], entry.at)
        _move(state, next((later for later in route if later > step), None), arrival)
        return
    if step != state.step:
        _move(state, step, entry.at)
    state.arrival, state.heard = min(state.arrival, entry.at), entry.at
    if entry.kind == PROGRESS:
        state.done = entry.quantity_done or ZERO
    elif way:
        state.machine, state.person, state.started = entry.machine, entry.person, entry.at


def _move(state: Progress, step: int | None, arrival: datetime) -> None:
    state.step, state.arrival, state.done = step, arrival, ZERO
    state.machine, state.person, state.started, state.heard = "", "", None, None
