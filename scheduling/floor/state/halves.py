"""What a report about a lot means for the halves into which a planner has split it."""

from collections.abc import Callable, Iterable, Iterator

from inventory.tables.model.records import ZERO
from scheduling.decisions.splitting import whole_of
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.events import FINISH, PROGRESS, SCRAP, START, Entry, in_order, sends_some_back


def entries_about(baseline: Baseline, name: str, naming: Callable[[str], Iterable[Entry]]) -> list[Entry]:
    """Those that name a lot and, if it is a half, its part of those about the whole."""
    whole = whole_of(name) if baseline.halvings else ""
    if whole not in baseline.halvings:
        return list(naming(name))
    shared = _shared_out(baseline, whole, entries_about(baseline, whole, naming))
    return [*naming(name), *(entry for entry in shared if entry.lot == name)]


def _shared_out(baseline: Baseline, name: str, entries: Iterable[Entry]) -> Iterator[Entry]:
    """The first half is worked on first, and has the scrap. A finish, a delay and a rework of all hold for both."""
    whole, pieces = baseline.halvings[name]
    first, second, machine = f"{name}.1", f"{name}.2", whole.running_on
    person = ""
    through = {baseline.first_step(whole)} if whole.quantity_done >= pieces else set()  # steps behind the first half
    for entry in in_order(entries):
        in_hand = second if entry.step in through else first
        if entry.kind == SCRAP or sends_some_back(entry):
            pieces -= entry.quantity or ZERO
            yield entry._replace(lot=first)
        elif entry.kind == START:
            machine, person = entry.machine, entry.person
            yield entry._replace(lot=in_hand)
        elif entry.kind == PROGRESS and (entry.quantity_done or ZERO) < pieces:
            yield entry._replace(lot=first)
        elif entry.kind == PROGRESS:
            through.add(entry.step or 0)
            yield Entry(entry.key, FINISH, entry.at, first, entry.step)
            if machine and in_hand == first:
                yield Entry(entry.key, START, entry.at, second, entry.step, machine, person=person)
            yield entry._replace(lot=second, quantity_done=(entry.quantity_done or ZERO) - pieces)
        else:
            machine = "" if entry.kind == FINISH else machine
            yield from (entry._replace(lot=half) for half in (first, second))
