"""Gathers what is known of the past: the histories that came with snapshots, and the log."""

from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from django.db.models import Q

from inventory.models import Snapshot, SnapshotTable
from inventory.services import load_master
from inventory.tables.model.bulk import no_collecting
from inventory.tables.model.packing import unpack_table
from inventory.tables.model.records import Downtime, HistoryEntry, Lot, Shop, Step
from scheduling.floor.history.actual import history_in
from scheduling.floor.history.norms import Observation, observations
from scheduling.floor.models import Event
from scheduling.floor.state.events import ABSENCE, BREAKDOWN, FINISH, REPAIR, RETURN, REWORK, SCRAP, START
from scheduling.floor.state.ledger import absences, breakdowns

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
    packed = SnapshotTable.objects.filter(snapshot__in=oldest_first, name="history").order_by("snapshot_id")
    for data, _ in groupby(map(bytes, packed.values_list("data", flat=True))):  # a corrected snapshot repeats it
        own: dict[tuple[str, int], list[HistoryEntry]] = {}
        for entry in unpack_table("history", data):
            own.setdefault((entry.lot, entry.step), []).append(entry)
        steps |= own
    return [entry for entries in steps.values() for entry in entries]


@no_collecting()
def evidence() -> Evidence:
    """From the recent snapshots and the log since the first of them, against today's routings."""
    snapshots = list(Snapshot.objects.all()[:RECENT_SNAPSHOTS])[::-1]
    if not snapshots:
        return Evidence([], [])
    since = min(snapshot.as_of for snapshot in snapshots)
    of_work = Q(at__gte=since, kind__in=[START, FINISH, SCRAP, BREAKDOWN, REPAIR, REWORK])
    log = Event.objects.filter(of_work | Q(kind=ABSENCE, until__gt=since) | Q(kind=RETURN)).standing()
    entries, history = log.order_by().entries(), _merged(snapshots)
    told, stops = {(entry.lot, entry.step) for entry in history}, breakdowns(entries)
    reworked = {entry.lot for entry in entries if entry.kind == REWORK}  # a step done twice tells nothing of its norm
    history += [it for it in history_in(entries) if (it.lot, it.step) not in told and it.lot not in reworked]
    if not history:
        return Evidence([], stops)
    shop = _shop_of({entry.lot for entry in history}, snapshots)
    shop = replace(shop, absences=(*shop.absences, *absences(entries)))
    return Evidence(observations(shop, history, entries, stops), stops)


def _shop_of(named: set[str], oldest_first: list[Snapshot]) -> Shop:
    """The named lots as they were first seen: later snapshots have their scrap taken off, and may have them split."""
    unseen = named | {name.rpartition(".")[0] for name in named if name.rpartition(".")[2].isdecimal()}
    lots: dict[str, Lot] = {}
    operations: list[Step] = []
    for snapshot in oldest_first:
        if unseen and (new := {lot.name: lot for lot in snapshot.rows("lots").named(unseen)[:]}):
            operations += snapshot.rows("operations").named(new)[:]
            lots |= new
            unseen -= new.keys()
    split = {name.rpartition(".")[0] for name in lots if name.rpartition(".")[2].isdecimal()}
    # A lot that the records name whole was made whole, whatever its part's max_lot.
    wanted = [replace(lot, next_step=0) if name in named else lot for name, lot in lots.items() if name not in split]
    kept = tuple(replace(lot, on_hold=False) for lot in wanted)
    return replace(load_master({lot.part for lot in kept}), lots=kept, operations=tuple(operations))
