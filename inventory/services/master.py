"""Master data between its rows and its records."""

import hashlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from operator import attrgetter
from typing import Any

from django.db import connection, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from inventory.models import MASTER_MODELS, MasterRow
from inventory.tables import Shop
from inventory.tables.model.bulk import no_collecting
from inventory.tables.model.differences import by_key
from inventory.tables.model.packing import pack_table
from planner.core import site
from planner.core.models import AuditEntry

_LOCK = 0x4F52444F_494E56


class ConflictError(Exception):
    """Somebody else changed the same thing first."""


@contextmanager
def locked(*, write: bool) -> Iterator[None]:
    """A transaction in which nobody else changes the inventory, so that its tables are seen and checked together."""
    with transaction.atomic():
        with connection.cursor() as cursor:
            function = "pg_advisory_xact_lock" if write else "pg_advisory_xact_lock_shared"
            cursor.execute(f"SELECT {function}(%s)", [_LOCK])
        yield


def records_of(rows: QuerySet[Any]) -> tuple[Any, ...]:
    return tuple(rows.model.records_of(rows.values_list(*rows.model.table.fields)))


def load_master(parts: Collection[str] | None = None) -> Shop:
    """The master data, as a shop with no lots. With `parts`, it has only their routings."""
    rows = {name: model.objects.all() for name, model in MASTER_MODELS.items()}
    if parts is not None:
        rows["routings"] = rows["routings"].filter(owner__in=parts)
    with locked(write=False), no_collecting():
        tables: dict[str, Any] = {name: records_of(found) for name, found in rows.items()}
        return Shop(as_of=timezone.now().replace(second=0, microsecond=0), time_zone=site.time_zone(), **tables)


def version_of(tables: Iterable[tuple[str, Sequence[Any]]]) -> str:
    """Changes whenever the records do, whether by an edit or by an upload."""
    return hashlib.sha256(b"".join(pack_table(name, records) for name, records in tables)).hexdigest()[:16]


def master_changes() -> QuerySet[AuditEntry]:
    """Every change to the master data is audited, with the rows that it changed or the tables that it replaced."""
    return AuditEntry.objects.filter(Q(details__has_key="changes") | Q(details__replaced__0__isnull=False))


def master_edition() -> int | None:
    """A cheap sign that the master data or the snapshots may have changed."""
    entries = AuditEntry.objects.filter(details__has_any_keys=["changes", "replaced", "parent"])
    return entries.values_list("pk", flat=True).first()


def master_version(shop: Shop) -> str:
    return version_of((name, getattr(shop, name)) for name in MASTER_MODELS)


def replace_master(shop: Shop) -> list[str]:
    """Makes the stored master data the shop's, and names the tables that this changed. Call it under the lock."""
    changed = []
    for name, model in MASTER_MODELS.items():
        stored = list(model.objects.values_list("id", *model.table.fields))
        old, new = model.records_of(row[1:] for row in stored), getattr(shop, name)
        if old != new:
            # A row that stays keeps its id, and so its address on the site and in the API.
            ids = dict(zip(by_key(name, old), (row[0] for row in stored), strict=True))
            rows = [(ids.get(key), place, record) for place, (key, record) in enumerate(by_key(name, new).items())]
            model.objects.all().delete()
            _copy(model, [row for row in rows if row[0]], with_ids=True)
            _copy(model, [row for row in rows if not row[0]], with_ids=False)
            changed.append(name)
    return changed


def _copy(model: type[MasterRow], rows: list[tuple[int | None, int, Any]], *, with_ids: bool) -> None:
    """PostgreSQL's COPY stores 100,000 rows several times faster than inserts do."""
    first, quote, values = int(not with_ids), connection.ops.quote_name, attrgetter(*model.table.fields)
    columns = ", ".join(map(quote, ["id", "position", *model.table.fields][first:]))
    with (
        connection.cursor() as cursor,
        cursor.copy(f"COPY {quote(model._meta.db_table)} ({columns}) FROM STDIN") as copy,
    ):
        for pk, position, record in rows:
            copy.write_row([pk, position, *(list(it) if type(it) is tuple else it for it in values(record))][first:])
