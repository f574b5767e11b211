"""What a machine's page shows: what runs, what to take next and why, what else waits, and what is on its way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from scheduling.charts.captions import clock
from scheduling.engine.rules.expressions import Rule
from scheduling.floor.queues.entered import Entered, with_entered
from scheduling.floor.queues.ranking import ranked_queue
from scheduling.floor.queues.readiness import Readiness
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
    people: tuple[str, ...] = ()  # in the order in which they come to it
    crew: str = ""  # the same, in words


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
    hindrance: str = ""  # why it cannot start, though it is here
    tools: tuple[str, ...] = ()
    able: tuple[str, ...] = ()  # who has a skill for it
    person: str = ""  # who is at it, or else is likely to start it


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
        self.readiness = Readiness(state, now, machine) if state.baseline.needs_more_than_machines else None

    def central(self) -> Board:
        first = self._planned(self.sequence[0]) if self.sequence else None
        waiting = [self._planned(slot) for slot in self.sequence[1:] if self._is_here(slot.lot, slot.step)]
        return self._board(first, "Next in the plan.", waiting)

    def decentralized(self, rule: Rule, entered: Sequence[Entered]) -> Board:
        queue = self._ranked(rule, entered)
        if not queue or queue[0].hindrance:
            return self._board(None, "", queue)
        among = " of those that can start," * any(card.hindrance for card in queue)
        return self._board(queue[0], f"First{among} by the rule: {rule.title}.", queue[1:])

    def both(self, rule: Rule, entered: Sequence[Entered]) -> Board:
        queue = self._ranked(rule, entered)
        first = self._planned(self.sequence[0]) if self.sequence else None
        others = [card for card in queue if not first or card.lot != first.lot]
        if first and ((first.here and not first.hindrance) or self.now <= self.sequence[0].start):
            return self._board(first, "Next in the plan.", others)
        # With nothing planned here, only what the plan no longer takes care of is proposed.
        best = next((card for card in others if not card.hindrance and (first or self._is_stranded(card))), None)
        if best is None:
            instead = "can start in" if others else "is here to take"
            return self._board(first, f"Next in the plan. No other lot {instead} its place.", others)
        cause = f"Lot {first.lot} is next in the plan, but has not come." if first else "Nothing more is planned here."
        if first and first.here:
            cause, others = f"Lot {first.lot} is next in the plan, but cannot start.", [first, *others]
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
        cards, arrivals = [], arrivals | {it.lot: it.arrived for it in entered}
        for row in ranked_queue(case, rule, self.machine, arrivals, self._operators(arrivals)):
            if own := by_name.get(row.lot.name):
                known = own.lot in state.lots and bool(state.baseline.way(own.lot, row.step, self.machine))
                card = Card(own.lot, own.step or 0, own.part, own.quantity, due=own.due, known=known, entered=True)
                if known:
                    self._add_people(card, state.lots[own.lot])
            else:
                card = self._card(state.lots[row.lot.name], row.step)
            card.urgent, card.figures = row.urgent, row.figures
            cards.append(card)
        for lot in case.held:
            if lot.is_impossible and lot.name in arrivals and lot.name not in by_name:
                cards.append(self._card(state.lots[lot.name], state.lots[lot.name].step or 0))
                cards[-1].hindrance = lot.reason.removesuffix(".")
        return sorted(cards, key=lambda card: bool(card.hindrance))

    def _operators(self, names: Iterable[str]) -> dict[str, str]:
        """The skill with which each lot would run."""
        if not (readiness := self.readiness):
            return {}
        lots, team = self.state.lots, self.state.baseline.team
        starts = {name: readiness.of(lots[name], lots[name].step or 0) for name in names if name in lots}
        return {name: team.wanted(start.way)[1].skill for name, start in starts.items() if start}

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
        self._add_people(card, progress)
        return card

    def _add_people(self, card: Card, progress: Progress) -> None:
        baseline, start = self.state.baseline, self.readiness and self.readiness.of(progress, card.step)
        if not start:
            return
        card.tools = tuple(tool for tool in start.way.tools if tool in baseline.team.tools)
        if self.state.is_running(progress) and card.step == progress.step:
            card.person = progress.person
            return
        needs = (need for way in baseline.ways(card.lot, card.step, self.machine) for need in baseline.team.wanted(way))
        card.able = tuple(dict.fromkeys((*start.free, *(name for need in needs for name in baseline.able(need)))))
        card.hindrance = start.hindrance if card.here else ""
        planned = [name for name in (card.planned.people if card.planned else ()) if name in start.free]
        card.person = next(iter(planned or start.free[: len(start.free) == 1]), "")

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
