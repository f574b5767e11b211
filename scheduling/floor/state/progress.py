"""Where one lot stands: its row in the snapshot, moved on by its events."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from inventory.tables.model.records import ZERO, Lot
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.events import DELAY, FINISH, PROGRESS, SCRAP, START, Entry, in_order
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

    @property
    def quantity(self) -> Decimal:
        return max(self.lot.quantity - self.scrap, ZERO)

    @property
    def left(self) -> Decimal:
        return self.quantity - self.done


def progress_of(ground: Baseline, lot: Lot, entries: Iterable[Entry]) -> Progress:
    """`entries` are the lot's that count. One that does not fit this snapshot's routing is passed over."""
    as_of = ground.shop.as_of
    state = Progress(lot, ground.first_step(lot), lot.available_from or as_of, lot.quantity_done)
    if lot.running_on:
        state.machine, state.started, state.heard = lot.running_on, as_of, as_of
    delayed = None
    for entry in in_order(entries):
        if entry.kind == DELAY:
            delayed = entry.until
        elif entry.step is None or entry.step not in ground.route(lot.name):
            continue
        elif entry.kind == SCRAP:
            state.scrap += entry.quantity or ZERO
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
    state.done = min(state.done, state.quantity)
    if not state.quantity:
        state.step, state.machine = None, ""
    state.types = [way.type for way in ground.steps(lot.name) if way.step == state.step]
    return state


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
        state.machine, state.started = entry.machine, entry.at


def _move(state: Progress, step: int | None, arrival: datetime) -> None:
    state.step, state.arrival, state.done = step, arrival, ZERO
    state.machine, state.started, state.heard = "", None, None
