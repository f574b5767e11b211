"""Whether an event can be true. No check asks that another has come first, so events may arrive in any order."""

from collections.abc import Sequence

from inventory.tables.model import limits
from inventory.tables.model.faults import listing
from inventory.tables.model.records import ZERO, Lot
from scheduling.charts.captions import clock
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.events import DELAY, FIELDS, FINISH, PROGRESS, SCRAP, START, Entry, in_order, pieces
from scheduling.floor.state.progress import progress_of


class Impossible(Exception):
    def __init__(self, field: str, reason: str) -> None:
        super().__init__(reason)
        self.field = field


def well_formed(entry: Entry) -> Entry:
    """The entry with just the fields of its kind."""
    if entry.kind not in FIELDS:
        raise Impossible("kind", f"There is no kind of event “{entry.kind}”. The kinds are {listing(FIELDS, 12)}.")
    values = {name: getattr(entry, name) for name in FIELDS[entry.kind]}
    for name, value in values.items():
        if value is None or value == "":
            raise Impossible(name, f"An event of kind {entry.kind} needs {name}.")
    entry = Entry(entry.key, entry.kind, entry.at, **values)
    for name, moment in (("at", entry.at), ("until", entry.until)):
        if moment and not limits.FIRST_YEAR <= moment.year <= limits.LAST_YEAR:
            raise Impossible(name, f"The year must lie between {limits.FIRST_YEAR} and {limits.LAST_YEAR}.")
    for name, count in (("quantity", entry.quantity), ("quantity_done", entry.quantity_done)):
        if count is not None and -int(count.as_tuple().exponent) > limits.DECIMALS:
            raise Impossible(name, f"A number may have at most {limits.DECIMALS} decimals.")
    if entry.until and entry.until <= entry.at:
        raise Impossible("until", f"The {entry.kind} must end after the time at which it is reported.")
    if entry.quantity is not None and entry.quantity <= 0:
        raise Impossible("quantity", "Scrap must be more than 0 pieces.")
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
    if entry.lot in ground.splits:
        raise Impossible("lot", f"Lot {entry.lot} is split. Name one of {listing(ground.splits[entry.lot])}.")
    if entry.lot and entry.lot not in ground.lots:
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


def check_against(ground: Baseline, entry: Entry, others: Sequence[Entry]) -> None:
    """`others` are the entries of the same lot that count."""
    if entry.kind in (PROGRESS, SCRAP):
        _check_pieces(ground, ground.lots[entry.lot], entry, others)
    elif entry.kind in (START, FINISH):
        for other in others:
            if other.step == entry.step and {other.kind, entry.kind} == {START, FINISH}:
                start, finish = (entry, other) if entry.kind == START else (other, entry)
                if finish.at < start.at:
                    end, begin = (clock(it.at.astimezone(ground.zone)) for it in (finish, start))
                    reason = f"Step {entry.step} of lot {entry.lot} cannot finish ({end}) before its start ({begin})."
                    raise Impossible("at", reason)


def _check_pieces(baseline: Baseline, lot: Lot, entry: Entry, others: Sequence[Entry]) -> None:
    field = "quantity" if entry.kind == SCRAP else "quantity_done"
    scraps = [(it.step or 0, it.quantity or ZERO) for it in (*others, entry) if it.kind == SCRAP]
    if (lost := sum((quantity for _, quantity in scraps), ZERO)) > lot.quantity:
        raise Impossible(field, f"Lot {lot.name} has {pieces(lot.quantity)} pieces, so {pieces(lost)} cannot be scrap.")
    counts = {entry.step or 0: entry.quantity_done or ZERO}
    if entry.kind == SCRAP:
        reports = in_order(it for it in others if it.kind == PROGRESS)
        counts = {baseline.first_step(lot): lot.quantity_done} | {
            it.step or 0: it.quantity_done or ZERO for it in reports
        }
    for step, done in counts.items():
        lost = sum((quantity for at, quantity in scraps if at <= step), ZERO)
        if done + lost > lot.quantity:
            beside = f" beside {pieces(lost)} scrapped" if lost else ""
            reason = (
                f"Lot {lot.name} has {pieces(lot.quantity)} pieces, so {pieces(done)} cannot be done at step {step}"
            )
            raise Impossible(field, f"{reason}{beside}.")


def notices_for(ground: Baseline, entry: Entry, others: Sequence[Entry]) -> list[str]:
    """What an event does beyond what it says."""
    if not entry.lot or entry.kind == SCRAP:
        return []
    if entry.kind == PROGRESS and others and others[-1].step == entry.step and others[-1].kind in (START, PROGRESS):
        return []  # the commonest event by far, and the one before it has said all there is to say
    before = progress_of(ground, ground.lots[entry.lot], (it for it in others if it.at <= entry.at))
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
