"""What a machine's page shows: what runs, what to take next and why, what else waits, and what is on its way."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from scheduling.charts.captions import clock
from scheduling.engine.rules.expressions import Rule
from scheduling.floor.queues.entered import Entered, with_entered
from scheduling.floor.queues.ranking import ranked_queue
from scheduling.floor.state.progress import Progress
from scheduling.floor.state.standing import State
from scheduling.translate import translate

MOST_COMING = 8


class Slot(NamedTuple):
    """A planned operation."""

    lot: str
    step: int
    machine: str
    start: datetime


@dataclass
class Card:
    lot: str
    step: int
    part: str
    quantity: Decimal
    order: str = ""
    due: datetime | None = None
    done: Decimal = Decimal(0)
    scrap: Decimal = Decimal(0)
    known: bool = True  # whether the snapshot has it, so that events can name it
    entered: bool = False
    here: bool = True
    note: str = ""
    planned: Slot | None = None
    urgent: bool = False
    figures: list[tuple[str, str]] = field(default_factory=list)
    expedited: bool = False
    planners_note: str = ""


@dataclass
class Board:
    running: Card | None
    next: Card | None
    reason: str
    waiting: list[Card]
    coming: list[Card]
    down_until: datetime | None
    stopped: Card | None = None  # it was running here when a planner put it on hold


class Post:
    """One machine at one moment. `slots` are the plan's operations on all machines of its type, in order of time."""

    def __init__(self, state: State, now: datetime, machine: str, slots: Sequence[Slot]) -> None:
        self.state, self.now, self.machine = state, now, machine
        self.type = state.baseline.machines[machine].type
        self.slots = {(slot.lot, slot.step): slot for slot in slots}
        self.sequence = [slot for slot in slots if slot.machine == machine and self._is_ahead(slot)]

    def central(self) -> Board:
        first = self._planned(self.sequence[0]) if self.sequence else None
        waiting = [self._planned(slot) for slot in self.sequence[1:] if self._is_here(slot.lot, slot.step)]
        return self._board(first, "Next in the plan.", waiting)

    def decentralized(self, rule: Rule, entered: Sequence[Entered]) -> Board:
        queue = self._ranked(rule, entered)
        return self._board(queue[0] if queue else None, f"First by the rule: {rule.title}.", queue[1:])

    def both(self, rule: Rule, entered: Sequence[Entered]) -> Board:
        queue = self._ranked(rule, entered)
        first = self._planned(self.sequence[0]) if self.sequence else None
        others = [card for card in queue if not first or card.lot != first.lot]
        if first and (first.here or self.now <= self.sequence[0].start):
            return self._board(first, "Next in the plan.", others)
        # With nothing planned here, only what the plan no longer takes care of is proposed.
        best = next((card for card in others if first or self._is_stranded(card)), None)
        if best is None:
            return self._board(first, "Next in the plan. No other lot is here to take its place.", others)
        cause = f"Lot {first.lot} is next in the plan, but has not come." if first else "Nothing more is planned here."
        reason = f"{cause} This is the best lot that is here, by the rule: {rule.title}."
        return self._board(best, reason, [card for card in others if card is not best])

    def _board(self, first: Card | None, reason: str, waiting: list[Card]) -> Board:
        running = self.state.running.get(self.machine)
        shown = {(card.lot, card.step) for card in (first, *waiting) if card}
        ahead = [(slot.lot, slot.step) for slot in self.sequence] if self.slots else self._one_step_away()
        coming = [work for work in ahead if work not in shown and not self._is_here(*work)][:MOST_COMING]
        return Board(
            self._card(running, running.step or 0) if running else None,
            first,
            reason,
            waiting,
            [self._card(self.state.lots[lot], step) for lot, step in coming],
            self.state.down_until(self.machine, self.now),
            None if running else self._stopped(),
        )

    def _stopped(self) -> Card | None:
        held = (self.state.lots[name] for name in sorted(self.state.baseline.decided.held))
        return next((self._card(it, it.step or 0) for it in held if it.machine == self.machine), None)

    def _ranked(self, rule: Rule, entered: Sequence[Entered]) -> list[Card]:
        state, by_name = self.state, {it.lot: it for it in entered}
        elsewhere = {(pin.lot, pin.step) for pin in state.baseline.shop.pins if pin.machine not in ("", self.machine)}
        arrivals = {
            it.lot.name: state.arrival(it)
            for it in state.waiting_at(self.type, self.now)
            if (it.lot.name, it.step) not in elsewhere
        }
        if not arrivals and not entered:
            return []
        case = translate(with_entered(state.shop_at(self.now, arrivals), state.baseline, self.type, entered))
        cards = []
        for row in ranked_queue(case, rule, self.machine, arrivals | {it.lot: it.arrived for it in entered}):
            if own := by_name.get(row.lot.name):
                known = own.lot in state.lots and bool(state.baseline.way(own.lot, row.step, self.machine))
                card = Card(own.lot, own.step or 0, own.part, own.quantity, due=own.due, known=known, entered=True)
            else:
                card = self._card(state.lots[row.lot.name], row.step)
            card.urgent, card.figures = row.urgent, row.figures
            cards.append(card)
        return cards

    def _planned(self, slot: Slot) -> Card:
        return self._card(self.state.lots[slot.lot], slot.step)

    def _card(self, progress: Progress, step: int) -> Card:
        lot, here = progress.lot, self._is_here(progress.lot.name, step)
        card = Card(lot.name, step, lot.part, progress.quantity, lot.order, lot.due, scrap=progress.scrap, here=here)
        card.done = progress.done if step == progress.step else card.done
        card.planned = self.slots.get((lot.name, step))
        if not here:
            card.note = self._whereabouts(progress, step)
        elif card.planned and card.planned.machine != self.machine:
            down = ", which is down" if self.state.down_until(card.planned.machine, self.now) else ""
            card.note = f"Planned on {card.planned.machine}{down}"
        return card

    def _whereabouts(self, progress: Progress, step: int) -> str:
        state = self.state
        if state.is_held(progress):
            return "On hold"
        if state.is_running(progress):
            return f"Running on {progress.machine}, step {progress.step}"
        if missing := state.missing_components(progress.lot.name):
            return f"Waits for lot {missing[0]}" + (f" and {len(missing) - 1} more" if missing[1:] else "")
        if (arrival := state.arrival(progress)) > self.now:
            when = clock(arrival.astimezone(state.baseline.zone))
            return f"Arrives {when}" if step == progress.step else f"Reaches step {progress.step} {when}"
        return f"Waiting at {state.baseline.route(progress.lot.name)[progress.step or 0][0].type}, step {progress.step}"

    def _is_ahead(self, slot: Slot) -> bool:
        progress = self.state.lots.get(slot.lot)
        if progress is None or progress.step is None or slot.step < progress.step:
            return False
        if slot.step not in self.state.baseline.route(slot.lot):
            return False
        return slot.step >= progress.step + self.state.is_running(progress) and not self.state.is_held(progress)

    def _is_here(self, lot: str, step: int) -> bool:
        progress = self.state.lots[lot]
        return progress.step == step and self.state.is_waiting(progress, self.now)

    def _is_stranded(self, card: Card) -> bool:
        slot = card.planned
        return slot is None or slot.start < self.now or bool(self.state.down_until(slot.machine, self.now))

    def _one_step_away(self) -> list[tuple[str, int]]:
        """With no plan: the lots that are running on the step before one here, then those in transit."""
        state, found = self.state, []
        for name, it in state.lots.items():
            if it.step is None or state.is_held(it):
                continue
            if state.is_running(it):
                step = next((later for later in state.baseline.route(name) if later > it.step), None)
            else:
                step = it.step if self.type in it.types else None
            if step is not None and state.baseline.way(name, step, self.machine):
                found.append((state.arrival(it), name, step))
        return [(name, step) for _, name, step in sorted(found)]
