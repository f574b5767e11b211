"""Whether an event can be true. Only a rework asks that others have come first; the rest may arrive in any order."""

from collections.abc import Sequence
from decimal import Decimal

from inventory.tables.model import limits
from inventory.tables.model.faults import listing
from inventory.tables.model.records import ZERO, Lot
from scheduling.charts.captions import clock
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.events import (
    ABSENCE,
    DELAY,
    FIELDS,
    FINISH,
    OPTIONAL,
    PROGRESS,
    REWORK,
    SCRAP,
    START,
    Entry,
    in_order,
    pieces,
    sends_all_back,
)
from scheduling.floor.state.progress import Progress, progress_of, scrap_up_to, surplus_of


class Impossible(Exception):
    def __init__(self, field: str, reason: str) -> None:
        super().__init__(reason)
        self.field = field


class MoreThanOrdered(Impossible):
    """It can be true, but is more likely a slip, so the sender has to confirm it."""


def well_formed(entry: Entry) -> Entry:
    """The entry with just the fields of its kind."""
    if entry.kind not in FIELDS:
        raise Impossible("kind", f"There is no kind of event “{entry.kind}”. The kinds are {listing(FIELDS, 12)}.")
    values = {name: getattr(entry, name) for name in FIELDS[entry.kind]}
    for name, value in values.items():
        if value in (None, "") and (entry.kind, name) not in OPTIONAL:
            raise Impossible(name, f"An event of kind {entry.kind} needs {name}.")
    entry = Entry(entry.key, entry.kind, entry.at, **values)
    for name, moment in (("at", entry.at), ("until", entry.until)):
        if moment and not limits.FIRST_YEAR <= moment.year <= limits.LAST_YEAR:
            raise Impossible(name, f"The year must lie between {limits.FIRST_YEAR} and {limits.LAST_YEAR}.")
    for name, count in (("quantity", entry.quantity), ("quantity_done", entry.quantity_done)):
        if count is not None and -int(count.as_tuple().exponent) > limits.DECIMALS:
            raise Impossible(name, f"A number may have at most {limits.DECIMALS} decimals.")
    if entry.kind == ABSENCE and entry.until and entry.until <= entry.at:
        raise Impossible("until", "The absence must end after it begins.")
    if entry.until and entry.until <= entry.at:
        raise Impossible("until", f"The {entry.kind} must end after the time at which it is reported.")
    if entry.quantity is not None and entry.quantity <= 0:
        raise Impossible("quantity", f"{entry.kind.capitalize()} must be more than 0 pieces.")
    if entry.quantity_done is not None and entry.quantity_done < 0:
        raise Impossible("quantity_done", "The pieces done cannot be fewer than 0.")
    if entry.corrects == entry.key:
        raise Impossible("corrects", "A correction cannot take itself back.")
    return entry


def check_names(ground: Baseline, entry: Entry) -> None:
    if entry.machine and entry.machine not in ground.machines:
        raise Impossible(
            "machine", f"There is no machine {entry.machine}.{ground.spell_machine.question(entry.machine)}"
        )
    if entry.person and entry.person not in ground.people:
        hint = ground.spell_person.question(entry.person) if ground.people else " The shop has no people yet."
        raise Impossible("person", f"There is no person {entry.person}.{hint}")
    if entry.lot in ground.splits and not ground.knows(entry.lot):
        raise Impossible("lot", f"Lot {entry.lot} is split. Name one of {listing(ground.splits[entry.lot])}.")
    if entry.lot and not ground.knows(entry.lot):
        raise Impossible("lot", f"There is no lot {entry.lot}.{ground.spell_lot.question(entry.lot)}")
    if entry.step is None:
        return
    route = ground.route(entry.lot)
    if entry.step not in route:
        raise Impossible("step", f"Lot {entry.lot} has no step {entry.step}. Its steps are {listing(route, 12)}.")
    if entry.machine and not ground.way(entry.lot, entry.step, entry.machine):
        needs, kind = " or ".join(way.type for way in route[entry.step]), ground.machines[entry.machine].type
        reason = f"Step {entry.step} of lot {entry.lot} needs type {needs}, but {entry.machine} is of type {kind}."
        raise Impossible("machine", reason)


def check_against(ground: Baseline, entry: Entry, others: Sequence[Entry], *, more_than_ordered: bool = False) -> None:
    """`others` are the entries of the same lot that count."""
    if not entry.lot:
        return
    lot = ground.lot(entry.lot)
    if entry.kind == SCRAP:
        _check_scrap(ground, lot, entry, in_order(others))
    elif entry.kind == PROGRESS and not more_than_ordered:
        _check_count(lot, entry, in_order(others))
    elif entry.kind == REWORK:
        _check_rework(progress_of(ground, lot, (it for it in others if it.at <= entry.at)), entry)
    elif entry.kind in (START, FINISH):
        _check_order(ground, entry, others)


def _check_order(baseline: Baseline, entry: Entry, others: Sequence[Entry]) -> None:
    again = [it.at for it in others if sends_all_back(it) and (it.step or 0) <= (entry.step or 0)]
    for other in others:
        if other.step == entry.step and {other.kind, entry.kind} == {START, FINISH}:
            start, finish = (entry, other) if entry.kind == START else (other, entry)
            if finish.at < start.at and not any(finish.at <= at <= start.at for at in again):
                end, begin = (clock(it.at.astimezone(baseline.zone)) for it in (finish, start))
                reason = f"Step {entry.step} of lot {entry.lot} cannot finish ({end}) before its start ({begin})."
                raise Impossible("at", reason + " To do it again, report rework first." * (entry is start))


def _check_rework(before: Progress, entry: Entry) -> None:
    if before.step is not None and (entry.step or 0) > before.step:
        raise Impossible(
            "step", f"Lot {entry.lot} is at step {before.step}, so it cannot go back to step {entry.step}."
        )
    if (entry.quantity or ZERO) > before.quantity:
        reason = f"Lot {entry.lot} has {pieces(before.quantity)} pieces, so {pieces(entry.quantity)} cannot go back."
        raise Impossible("quantity", reason)


def _check_count(lot: Lot, entry: Entry, others: Sequence[Entry]) -> None:
    size = lot.quantity + surplus_of(lot, others)
    if reason := _too_many(lot.name, size, entry.step or 0, entry.quantity_done or ZERO, others):
        raise MoreThanOrdered("quantity_done", reason)


def _check_scrap(baseline: Baseline, lot: Lot, entry: Entry, others: Sequence[Entry]) -> None:
    size, entries = lot.quantity + surplus_of(lot, others), [*others, entry]
    if (lost := scrap_up_to(limits.STEP, entries)) > size:
        raise Impossible("quantity", f"Lot {lot.name} has {pieces(size)} pieces, so {pieces(lost)} cannot be scrap.")
    counts = {baseline.first_step(lot): lot.quantity_done}
    for it in others:
        if it.kind == PROGRESS:
            counts[it.step or 0] = it.quantity_done or ZERO
        elif sends_all_back(it):
            counts = {step: done for step, done in counts.items() if step < (it.step or 0)}
    for step, done in counts.items():
        if reason := _too_many(lot.name, size, step, done, entries):
            raise Impossible("quantity", reason)


def _too_many(name: str, size: Decimal, step: int, done: Decimal, entries: Sequence[Entry]) -> str:
    lost = scrap_up_to(step, entries)
    if done + lost <= size:
        return ""
    beside = f" beside {pieces(lost)} scrapped" if lost else ""
    return f"Lot {name} has {pieces(size)} pieces, so {pieces(done)} cannot be done at step {step}{beside}."


def notices_for(ground: Baseline, entry: Entry, others: Sequence[Entry]) -> list[str]:
    """What an event does beyond what it says."""
    return [*_about_steps(ground, entry, others), *_about_skills(ground, entry)]


def _about_skills(baseline: Baseline, entry: Entry) -> list[str]:
    if entry.kind != START or not entry.person:
        return []
    way = baseline.way(entry.lot, entry.step or 0, entry.machine, entry.person)
    skills = [need.skill for need in baseline.team.wanted(way) if need.size] if way else []
    if not skills or any(skill in baseline.skills[entry.person] for skill in skills):
        return []
    return [f"{entry.person} does not have the skill {skills[-1]}, so plans give the rest of this step to others."]


def _about_steps(ground: Baseline, entry: Entry, others: Sequence[Entry]) -> list[str]:
    if not entry.lot or entry.kind in (SCRAP, REWORK):
        return []
    if entry.kind == PROGRESS and others and others[-1].step == entry.step and others[-1].kind in (START, PROGRESS):
        return []  # the commonest event by far, and the one before it has said all there is to say
    before = progress_of(ground, ground.lot(entry.lot), (it for it in others if it.at <= entry.at))
    if entry.kind == DELAY and before.machine:
        return [f"Lot {entry.lot} is running on {before.machine}. The delay counts once that step is finished."]
    if entry.step is None:
        return []
    if before.step is None or entry.step < before.step:
        return [f"Step {entry.step} of lot {entry.lot} was closed already, and stays closed."]
    if not (skipped := [step for step in ground.route(entry.lot) if before.step <= step < entry.step]):
        return []
    steps = f"steps {listing(skipped, 12)} were" if len(skipped) > 1 else f"step {skipped[0]} was"
    return [f"Lot {entry.lot}: {steps} not reported finished. Work on step {entry.step} closes what comes before it."]
