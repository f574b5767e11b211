"""A planner's changes to a schedule: move, pin, unpin and expedite. Each gives a new case, or says why it cannot."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC

import numpy as np

from inventory.tables.model.records import Pin, Shop
from scheduling.charts.captions import clock
from scheduling.decisions.splitting import as_planned
from scheduling.decisions.terms import Kind, Terms
from scheduling.engine.check import check
from scheduling.engine.figures import completions, lateness, lot_figures
from scheduling.engine.model.calendars import horizon_of
from scheduling.engine.model.problem import DAY, NONE, Problem, has_stints, machines_for, predecessors
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.details import arrival_from_predecessors
from scheduling.engine.placement.pins import reserve
from scheduling.engine.placement.state import Precedent, precedent_of
from scheduling.engine.repair import moving
from scheduling.engine.repair.carrying import carry_on
from scheduling.engine.repair.refitting import refitted
from scheduling.translate import Case
from scheduling.translate.pins import with_reservations
from scheduling.wording import duration_text

FURTHEST = 20 * 365 * DAY
WORTH_AN_UPSET = 0.9  # the share of the lateness to which changing many machines must bring it down
MOST_TRIES = 8
A_LITTLE = 600  # seconds
TOO_FAR = "That is further ahead than this run's calendars reach. Enter it as a pin in the snapshot instead."


class Impossible(Exception):
    """The message tells the planner why."""


@dataclass(frozen=True, eq=False)
class Edit:
    case: Case
    schedule: Schedule
    pins: Mapping[int, tuple[int, int] | None]  # the machine and start of each operation; None takes its pin away
    text: str
    expedited: str = ""  # the lot, where the pins only serve to put it first
    people: Mapping[int, str] = field(default_factory=dict)  # to whom operations are given; blank: to anybody

    def applied_to(self, shop: Shop) -> Shop:
        case = self.case
        pins = {(pin.lot, pin.step): pin for pin in shop.pins}
        for op, place in self.pins.items():
            old = pins.pop(key := _key(case, op), Pin(*key))
            if place:
                pins[key] = Pin(*key, case.machines[place[0]].name, case.moment(place[1]), person=old.person)
            elif old.person:
                pins[key] = Pin(*key, person=old.person)
        for op, person in self.people.items():
            key = _key(case, op)
            pins[key] = replace(pins.get(key, Pin(*key)), person=person)
            if pins[key] == Pin(*key):
                del pins[key]
        return replace(as_planned(shop, case), pins=tuple(pins.values()))

    def decisions(self) -> list[Terms]:
        """What lasts of it once it is published. Taking a lot's last pin away also ends its expediting."""
        if self.expedited:
            return [Terms(Kind.EXPEDITE, self.expedited)]
        case = self.case
        made = [Terms(Kind.GIVE, *_key(case, op), person=person) for op, person in self.people.items()]
        for op, place in self.pins.items():
            pin = Terms(Kind.PIN, *_key(case, op))
            if place:
                pin = replace(pin, machine=case.machines[place[0]].name, start=case.moment(place[1]).astimezone(UTC))
            made.append(pin)
        for lot in dict.fromkeys(int(case.problem.ops[op].lot) for op in self.pins):
            if not any(is_pinned(case, op) for op in ops_of(case, lot)):
                made.append(Terms(Kind.EXPEDITE, case.lots[lot].name, lifts=True))
        return made


def move(case: Case, schedule: Schedule, op: int, machine: int, start: int) -> Edit:
    """Pins the operation there. A start in closed time becomes the machine's next working moment."""
    problem, name = case.problem, case.machines[machine].name
    require_waiting(case, schedule, op)
    if machine not in (allowed := machines_for(problem, op)):
        kinds = " or ".join(dict.fromkeys(case.machines[each].type for each in allowed))
        raise Impossible(f"{name} cannot do {case.op_name(op)}, which needs a machine of type {kinds}.")
    if start < 0:
        raise Impossible(f"Nothing can start before this schedule does, on {when(case, 0)}.")
    if start >= min(horizon_of(problem), FURTHEST):
        raise Impossible(TOO_FAR)
    start, comes = moving.opening(problem, machine, start), arrival_from_predecessors(problem, schedule, op)
    if comes >= start + 60:
        before = max(predecessors(problem, op), key=lambda each: schedule.end[each])
        raise Impossible(
            f"The lot cannot be there before {when(case, comes)}: {case.op_name(before)} comes first. "
            "Move that, or expedite the lot."
        )
    start = moving.opening_for(problem, op, machine, max(start, comes))  # planners give times to the minute
    if start >= horizon_of(problem):
        raise Impossible(f"From then on there is nobody, or no time long enough, for {case.op_name(op)} on {name}.")
    return _pinned(case, schedule, {op: (machine, start)}, f"Moved {case.op_name(op)} to {name}, {when(case, start)}")


def pin(case: Case, schedule: Schedule, op: int) -> Edit:
    require_waiting(case, schedule, op)
    pins = {op: (int(schedule.machine[op]), int(schedule.start[op]))}
    return Edit(_with(case, schedule, pins), schedule, pins, f"Pinned {case.op_name(op)}")


def unpin(case: Case, schedule: Schedule, op: int) -> Edit:
    """The operation stays where it is, until something moves it."""
    if not is_pinned(case, op):
        raise Impossible(f"There is no pin on {case.op_name(op)}.")
    return Edit(_with(case, schedule, {op: None}), schedule, {op: None}, f"Unpinned {case.op_name(op)}")


def unpin_lot(case: Case, schedule: Schedule, lot: int) -> Edit:
    pins = dict.fromkeys(op for op in ops_of(case, lot) if is_pinned(case, op))
    if not pins:
        raise Impossible(f"There is no pin on lot {case.lots[lot].name}.")
    return Edit(_with(case, schedule, pins), schedule, pins, f"Unpinned lot {case.lots[lot].name}")


def expedite(case: Case, schedule: Schedule, lot: int) -> Edit:
    """Pins the lot's steps, and its components', as early as running and pinned work allows."""
    name, places = case.lots[lot].name, _soonest(case.problem, schedule, lot)
    edit = _pinned(case, schedule, places, "")
    gain = int(completions(case.problem, schedule)[lot] - completions(case.problem, edit.schedule)[lot])
    if gain <= 0:
        raise Impossible(f"Lot {name} cannot be complete any sooner without moving work that is running or pinned.")
    text = f"Expedited lot {name}, which is complete {duration_text(gain)} sooner{edit.text}"
    return replace(edit, text=text, expedited=name)


def put_first(case: Case, schedule: Schedule, lot: int) -> Edit | None:
    """Expedites a lot or, where it can be no sooner, pins it where it is. None if other pins allow neither."""
    with suppress(Impossible):
        return expedite(case, schedule, lot)
    last = ops_of(case, lot)[-1]
    loose = [op for op in (*moving.leading_to(case.problem, [last]), last) if case.problem.ops[op].fixed_start == NONE]
    pins = {op: (int(schedule.machine[op]), int(schedule.start[op])) for op in loose}
    with suppress(Impossible):
        return Edit(_with(case, schedule, pins), schedule, pins, "", case.lots[lot].name)
    return None


def ops_of(case: Case, lot: int) -> range:
    return range(case.problem.lots[lot].first_op, case.problem.lots[lot].stop_op)


def is_pinned(case: Case, op: int) -> bool:
    row = case.problem.ops[op]
    return not row.running and (row.machine != NONE or row.fixed_start != NONE)


def _soonest(problem: Problem, schedule: Schedule, lot: int) -> moving.Places:
    """With people, a place may not hold once its changeover is reserved. That step is then tried a little later."""
    places, later = moving.soonest(problem, schedule, lot), problem._replace(ops=problem.ops.copy())
    for _ in range(MOST_TRIES if has_stints(problem) else 0):
        lost = [pin for pin in reserve(_as_pinned(problem, places), precedent_of(schedule))[1] if pin.op in places]
        if not lost:
            break
        first = min(lost, key=lambda pin: places[pin.op][1])
        after = first.moment if first.other == NONE or first.other in places else schedule.end[first.other]
        later.ops[first.op].release = max(after, places[first.op][1] + A_LITTLE)
        places = moving.soonest(later, schedule, lot)
    return places


def _pinned(case: Case, schedule: Schedule, places: moving.Places, text: str) -> Edit:
    changed = _with(case, schedule, places)
    try:
        result = moving.rearranged(case.problem, changed.problem, schedule, places)
    except moving.PinInTheWay as clash:
        if clash.op in places:
            raise Impossible(f"There is no room for {case.op_name(clash.op)} between the pins around it.") from None
        raise Impossible(f"That would delay {case.op_name(clash.op)}, which is pinned. Unpin it first.") from None
    if (local := refitted(case.problem, changed.problem, schedule, places)) is not None:
        result = min(result, local, key=lambda each: upset(changed, schedule, each))
    if has_stints(changed.problem):
        result = eased(changed, schedule, result, precedent_of(schedule))
    if result.end.max() > horizon_of(case.problem):
        raise Impossible(TOO_FAR)
    return Edit(changed, result, places, text + consequences(case, schedule, result, list(places)))


def eased(case: Case, before: Schedule, after: Schedule, like: Precedent) -> Schedule:
    """`after`, unless the change costs far less if all work is free to take other machines, in its earlier order.

    Where people tie the machines together, work that keeps its machine passes a delay on to the whole shop.
    """
    problem, cost = case.problem, upset(case, before, after)[0]
    if upset(case, before, before)[0] >= WORTH_AN_UPSET * cost:
        return after
    start = np.where(problem.ops["fixed_start"] == NONE, np.minimum(before.start, after.start), after.start)
    free = carry_on(problem, after.machine, start, any_machine=np.arange(len(start)), like=like)
    return free if upset(case, before, free)[0] < WORTH_AN_UPSET * cost and not check(problem, free) else after


def consequences(case: Case, before: Schedule, after: Schedule, changed: list[int]) -> str:
    """What changing some steps did to the rest, to be appended to the words for it."""
    differs = (after.start != before.start) | (after.machine != before.machine)
    others = int(np.count_nonzero(np.delete(differs, changed)))
    followed = f"; {others:,} other step{'s' * (others > 1)} moved with it" if others else ""
    return followed + _hardest_hit(case, before, after)


def _hardest_hit(case: Case, before: Schedule, after: Schedule) -> str:
    more = lateness(case.problem, after) - lateness(case.problem, before)
    lot = int(more.argmax())
    return (
        f". Lot {case.lots[lot].name} loses most: {duration_text(int(more[lot]))} more lateness"
        if more[lot] > 0
        else ""
    )


def upset(case: Case, before: Schedule, after: Schedule) -> tuple[float, int]:
    """Of two ways to make room, the one with less lateness is taken, and then the one that moves work less."""
    tardiness = lot_figures(case.problem, completions(case.problem, after))["tardiness"]
    return tardiness, int(np.abs(after.start - before.start).sum())


def _as_pinned(problem: Problem, pins: Mapping[int, tuple[int, int] | None]) -> Problem:
    ops = problem.ops.copy()
    for op, place in pins.items():
        lot = problem.lots[ops[op].lot]
        ops[op].release = lot.available if op == lot.first_op else 0  # an earlier pin raised it
        ops[op].machine, ops[op].fixed_start = place or (NONE, NONE)
    return problem._replace(ops=ops, reservations=problem.reservations[:0])


def _with(case: Case, schedule: Schedule, pins: Mapping[int, tuple[int, int] | None]) -> Case:
    keys, problem = {_key(case, op) for op in pins}, _as_pinned(case.problem, pins)
    unkept = tuple(each for each in case.unkept_pins if (each.lot, each.step) not in keys)
    changed = with_reservations(replace(case, problem=problem, unkept_pins=unkept), precedent_of(schedule))
    if changed.unkept_pins != unkept and not any(pins.values()):
        # Taking pins away is never refused: the room that was kept for the others still holds them.
        return replace(case, problem=problem._replace(reservations=case.problem.reservations), unkept_pins=unkept)
    for lost in changed.unkept_pins[len(unkept) :]:
        if (lost.lot, lost.step) in keys:
            raise Impossible(f"Lot {lost.lot}, step {lost.step} cannot go there: {lost.reason}.")
        raise Impossible(f"That would break the pin on lot {lost.lot}, step {lost.step}. Unpin it first.")
    return changed


def require_waiting(case: Case, schedule: Schedule, op: int) -> None:
    if case.problem.ops[op].running:
        machine = case.machines[schedule.machine[op]].name
        raise Impossible(f"The work on {case.op_name(op)} is running on {machine}, and goes on there.")


def _key(case: Case, op: int) -> tuple[str, int]:
    row = case.problem.ops[op]
    return case.lots[row.lot].name, int(row.step)


def when(case: Case, second: int) -> str:
    return clock(case.moment(second))
