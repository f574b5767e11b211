"""Storing and loading shops, and correcting a lot."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import QuerySet
from django.utils import timezone

from inventory.models import Snapshot, SnapshotTable
from inventory.services.consequences import list_corrected, list_stored
from inventory.services.master import ConflictError, load_master, locked, replace_master
from inventory.services.routings import RoutingUsed, remember_routings, routing_for
from inventory.tables import Fault, InputError, Shop, check_shop, sample_shop
from inventory.tables.checks.lots import by_owner
from inventory.tables.model import schema
from inventory.tables.model.differences import Difference, compare
from inventory.tables.model.faults import Report
from inventory.tables.model.names import fold, match_references
from inventory.tables.model.packing import pack_table, unpack_table
from inventory.tables.model.records import Lot
from inventory.tables.model.routings import with_tools_of_parts
from planner.core import audit, site
from planner.core.access import Role, require
from planner.core.models import User

SAMPLE_LABEL = "Sample shop"
_OWNERS = schema.owned_by(schema.LOT)


def with_snapshot(master: Shop, snapshot: Snapshot | None) -> Shop:
    """The two together, unchecked."""
    if snapshot is None:
        return master
    tables: dict[str, Any] = {
        name: unpack_table(name, data) for name, data in snapshot.tables.values_list("name", "data")
    }
    return replace(master, as_of=snapshot.as_of, time_zone=snapshot.time_zone, **tables)


def load_shop(snapshot: Snapshot) -> Shop:
    """The snapshot with today's master data. Raises `InputError` when the two no longer fit together."""
    shop = with_snapshot(load_master(), snapshot)
    try:
        check_shop(shop)
    except InputError as error:
        message = f"Snapshot {snapshot.pk} no longer fits the master data, which has changed since it was uploaded."
        raise InputError([Fault("", None, "", "", message), *error.faults]) from None
    return with_tools_of_parts(shop)


def store_shop(user: User | None, shop: Shop, label: str = "") -> Snapshot:
    """Replaces the master data with the shop's, and stores the rest as a new snapshot."""
    check_shop(shop)
    snapshot = store_checked(user, shop, label, has_snapshot=True)
    assert snapshot
    return snapshot


def store_checked(
    user: User | None, shop: Shop, label: str, *, has_snapshot: bool, answers: Mapping[str, str] | None = None
) -> Snapshot | None:
    """`answers` settle the disputes of `consequences.consequences_of`, by their keys."""
    require(user, Role.PLANNER)
    with locked(write=True):
        replaced = replace_master(shop)
        site.set_time_zone(user, shop.time_zone)
        snapshot = _add_snapshot(user, shop, label, None) if has_snapshot else None
        audit.record(user, "uploaded", snapshot or "master data", label=label, replaced=replaced)
        if snapshot:
            remember_routings(shop)
            list_stored.send(None, user=user, shop=shop, snapshot=snapshot, answers=answers or {})
    return snapshot


def load_sample(user: User | None, *, team: bool = False) -> Snapshot:
    zone = site.time_zone()
    return store_shop(user, sample_shop(timezone.localdate(timezone=ZoneInfo(zone)), zone, team=team), SAMPLE_LABEL)


def sample_uploads() -> QuerySet[Snapshot]:
    return Snapshot.objects.filter(label=SAMPLE_LABEL, parent=None)


def _add_snapshot(user: User | None, shop: Shop, label: str, parent: Snapshot | None) -> Snapshot:
    snapshot = Snapshot.objects.create(
        as_of=shop.as_of,
        time_zone=shop.time_zone,
        label=label[:300],
        parent=parent,
        lot_count=len(shop.lots),
        operation_count=open_steps(shop),
        created_by=user,
    )
    SnapshotTable.objects.bulk_create(
        SnapshotTable(snapshot=snapshot, name=table.name, row_count=len(records), data=pack_table(table.name, records))
        for table in schema.SNAPSHOT
        if (records := getattr(shop, table.name))
    )
    return snapshot


def open_steps(shop: Shop) -> int:
    routings, own = by_owner(shop.routings), by_owner(shop.operations)
    return sum(
        len({it.step for it in own.get(lot.name) or routings.get(lot.part, []) if it.step >= (lot.next_step or 0)})
        for lot in shop.lots
    )


def correct_lot(
    user: User | None, snapshot: Snapshot, name: str, lot: Lot | None, rows: Mapping[str, Sequence[Any]] | None = None
) -> Snapshot:
    """A new snapshot in which the lot of this name is changed, added, or (for None) gone.

    `rows` takes the place of the lot's `operations` or `pins`, by table.
    """
    require(user, Role.PLANNER)
    with locked(write=True):
        if newer := snapshot.corrections.first():
            raise ConflictError(f"Snapshot {snapshot.pk} has since been corrected. Go on from {newer}, to keep that.")
        shop = with_snapshot(load_master(), snapshot)
        known = any(it.name == name for it in shop.lots)
        if (
            lot
            and not known
            and (
                twin := next((it for it in shop.lots if fold(it.name) == fold(lot.name) and it.name != lot.name), None)
            )
        ):
            raise InputError([Fault("lots", None, "lot", lot.name, f"There is a lot {twin.name} already.")])
        corrected = _with_lot(shop, name, lot, known)
        for table, records in (rows or {} if lot else dict.fromkeys(_OWNERS, ())).items():
            corrected = _with_rows(corrected, table, lot.name if lot and not known else name, records)
        corrected = match_references(corrected, Report())
        if lot and not known:
            corrected = _with_a_routing(corrected)
        if corrected == shop:
            return snapshot
        check_shop(corrected)
        action = "removed" if lot is None else "corrected" if known else "added"
        child = _add_snapshot(user, corrected, f"Lot {name or (lot and lot.name)} {action}", snapshot)
        audit.record(user, action, f"lot {name or (lot and lot.name)}, making {child}", parent=snapshot.pk)
        list_corrected.send(None, user=user, before=shop, after=corrected, snapshot=child)
    return child


def routing_of_added(snapshot: Snapshot, lot: Lot) -> RoutingUsed | None:
    """The routing that a lot with no operations of its own gets if it is added to this snapshot."""
    return routing_for(with_snapshot(load_master(), snapshot), lot.part)


def _with_a_routing(shop: Shop) -> Shop:
    """The lot that is listed last borrows a routing, if neither it nor its part has one."""
    lot = shop.lots[-1]
    if any(step.owner == lot.name for step in shop.operations) or not (used := routing_for(shop, lot.part)):
        return shop
    return _with_rows(shop, "operations", lot.name, used.steps) if used.lot else shop


def _with_lot(shop: Shop, name: str, lot: Lot | None, known: bool) -> Shop:
    if lot is None:
        return replace(shop, lots=tuple(it for it in shop.lots if it.name != name))
    lots = tuple(replace(lot, name=name) if it.name == name else it for it in shop.lots)
    return replace(shop, lots=lots if known else (*lots, lot))


def _with_rows(shop: Shop, table: str, lot: str, records: Sequence[Any]) -> Shop:
    """They stand where the old ones stood, because the order of rows breaks ties."""
    owner, old = _OWNERS[table], getattr(shop, table)
    new = [replace(record, **{owner: lot}) for record in records]
    places = [place for place, record in enumerate(old) if getattr(record, owner) == lot]
    if Counter(new) == Counter(old[place] for place in places):
        return shop
    others, first = [record for record in old if getattr(record, owner) != lot], min(places, default=len(old))
    changed: dict[str, Any] = {table: (*others[:first], *new, *others[first:])}
    return replace(shop, **changed)


def compare_snapshots(old: Snapshot, new: Snapshot, most: int) -> list[Difference]:
    names = [table.name for table in schema.SNAPSHOT]
    return [found for it in names if (found := compare(it, old.records(it), new.records(it), new.time_zone, most))]
