"""Gathers what is known of the past: the histories that came with snapshots, and the log."""

from dataclasses import replace
from typing import NamedTuple

from django.db.models import Min

from inventory.models import Snapshot
from inventory.services import load_master
from inventory.tables.lot_checks import by_owner
from inventory.tables.records import Downtime, HistoryEntry, Lot, Step
from scheduling.floor.actual import history_in
from scheduling.floor.events import BREAKDOWN, FINISH, REPAIR, SCRAP, START
from scheduling.floor.models import Event
from scheduling.floor.norms import Observation, observations
from scheduling.floor.state import breakdowns

RECENT_SNAPSHOTS = 30


class Evidence(NamedTuple):
    observations: list[Observation]
    breakdowns: list[Downtime]


def uploaded_history(snapshot: Snapshot) -> list[HistoryEntry]:
    """The snapshot's own history, and that of the next ones. Of two accounts of one step, the later counts."""
    later = Snapshot.objects.filter(pk__gte=snapshot.pk, tables__name="history").order_by("pk")
    return _merged(list(later[:RECENT_SNAPSHOTS]))


def _merged(oldest_first: list[Snapshot]) -> list[HistoryEntry]:
    steps: dict[tuple[str, int], list[HistoryEntry]] = {}
    for snapshot in oldest_first:
        own: dict[tuple[str, int], list[HistoryEntry]] = {}
        for entry in snapshot.records("history"):
            own.setdefault((entry.lot, entry.step), []).append(entry)
        steps |= own
    return [entry for entries in steps.values() for entry in entries]


def evidence() -> Evidence:
    """From the recent snapshots and the log since the first of them, against today's routings."""
    snapshots = list(Snapshot.objects.all()[:RECENT_SNAPSHOTS])[::-1]
    if not snapshots:
        return Evidence([], [])
    lots: dict[str, Lot] = {}
    own: dict[str, list[Step]] = {}
    for snapshot in snapshots:
        # As a lot was first seen: later snapshots have its scrap taken off already, and may have it split.
        new = {lot.name: lot for lot in snapshot.records("lots") if lot.name not in lots}
        own |= {name: steps for name, steps in by_owner(snapshot.records("operations")).items() if name in new}
        lots |= new
    since = Snapshot.objects.filter(pk__gte=snapshots[0].pk).aggregate(first=Min("as_of"))["first"]
    log = Event.objects.filter(at__gte=since, kind__in=[START, FINISH, SCRAP, BREAKDOWN, REPAIR]).standing().entries()
    history = _merged(snapshots)
    told = {(entry.lot, entry.step) for entry in history}
    history += [entry for entry in history_in(log) if (entry.lot, entry.step) not in told]
    named = {entry.lot for entry in history}
    # A lot that the records name whole was made whole, whatever its part's max_lot.
    wanted = [replace(lot, next_step=0) if name in named else lot for name, lot in lots.items()]
    shop = replace(
        load_master(),
        lots=tuple(replace(lot, on_hold=False) for lot in wanted if f"{lot.name}.1" not in lots),
        operations=tuple(step for steps in own.values() for step in steps),
    )
    stops = breakdowns(log)
    return Evidence(observations(shop, history, log, stops), stops)
