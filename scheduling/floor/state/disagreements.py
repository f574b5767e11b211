"""Where a new list and the floor's reports differ. The newer of the two counts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from inventory.tables import Notice
from inventory.tables.model.faults import listing
from scheduling.charts.captions import clock
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.events import DELAY, Entry, pieces
from scheduling.floor.state.ledger import Ledger
from scheduling.floor.state.progress import Progress
from scheduling.floor.state.standing import State
from scheduling.wording import counted

MOST_NAMED = 8  # lots, each with a sentence of its own


def overruled_by_the_list(floor: State, listed: Baseline) -> Iterator[Notice]:
    """`floor` is the state at the moment of the new list."""
    differing, further = defaultdict(list), []
    for name, progress in floor.lots.items():
        if name in floor.baseline.reworks and progress.step is not None:
            differing[name].append(f"is rework of {pieces(progress.quantity)} pieces, which the list does not show")
        elif (progress.touched or progress.quantity != progress.lot.quantity) and name in listed.lots:
            step = listed.first_step(listed.lots[name])
            if progress.step is not None and progress.step < step:
                further.append(name)
            differing[name] += _differences(floor, progress, listed)
    found = [(name, texts) for name, texts in differing.items() if texts]
    for name, texts in found[:MOST_NAMED]:
        yield Notice(
            "", f"By the floor's reports, lot {name} {' and '.join(texts)}. The list is newer, and counts.", True
        )
    if more := [name for name, _ in found[MOST_NAMED:]]:
        yield Notice("", f"The list also overrules the floor on {counted(len(more), 'lot')}: {listing(more)}.", True)
    if further:
        yield Notice("", f"The list is further on than the floor's reports, and counts, for: {listing(further)}.")


def _differences(floor: State, progress: Progress, listed: Baseline) -> Iterator[str]:
    lot = listed.lots[progress.lot.name]
    step, elsewhere = listed.first_step(lot), lot.running_on != progress.machine
    if progress.step is None or progress.step > step:
        reached = "is complete" if progress.step is None else f"has reached step {progress.step}"
        yield f"{reached}, while the list has step {step} open"
    elif progress.step == step and floor.is_running(progress) and listed.tells_running and elsewhere:
        where = f"on {lot.running_on}" if lot.running_on else "waiting"
        yield f"is running on {progress.machine}, while the list has it {where}"
    if progress.quantity != progress.lot.quantity and progress.quantity + progress.sent_back != lot.quantity:
        yield f"has {pieces(progress.quantity)} pieces, while the list has {pieces(lot.quantity)}"


def outlasting_the_list(listed: Baseline, entries: Sequence[Entry]) -> Iterator[Notice]:
    """What of the log still counts with the new list."""
    ledger, as_of = Ledger(listed, entries), listed.shop.as_of
    state, standing = ledger.state(), list(ledger.newest())
    for stop in state.breakdowns:
        yield Notice("", f"{stop.machine} stays down until {clock(stop.end.astimezone(listed.zone))}, as was reported.")
    for absence in state.absences:
        until = clock(absence.end.astimezone(listed.zone))
        yield Notice("", f"{absence.person}'s absence until {until} still counts, as was reported.")
    for entry in standing:
        progress = state.lots.get(entry.lot)
        if entry.kind == DELAY and progress and progress.arrival == entry.until and entry.at < as_of:
            until = clock(progress.arrival.astimezone(listed.zone))
            yield Notice("", f"Lot {entry.lot} still will not come before {until}, as was reported.")
    if newer := sorted({entry.lot for entry in standing if entry.at >= as_of and listed.knows(entry.lot)}):
        yield Notice("", f"The floor has reported since this list was taken, and that counts, for: {listing(newer)}.")
    if begun := [it.lot.name for it in state.running.values() if it.started and it.started < as_of]:
        yield Notice("", f"The list does not say what is running, so these go on as was reported: {listing(begun)}.")
