"""The search box of the lists, over stored rows and over a snapshot's records."""

from functools import reduce
from operator import attrgetter, or_
from typing import Any

from django.db.models import Q, QuerySet

from inventory.models import Snapshot
from inventory.tables import Kind, Table
from inventory.tables.cells import read_text


def _text_fields(table: Table) -> list[str]:
    return [name for name, it in zip(table.fields, table.columns, strict=True) if it.kind in (Kind.NAME, Kind.TEXT)]


def search_rows(rows: QuerySet[Any], query: str) -> QuerySet[Any]:
    """The rows in which every word is found, in any name or text."""
    for word in read_text(query).split()[:10]:
        rows = rows.filter(reduce(or_, (Q(**{f"{name}__icontains": word}) for name in _text_fields(rows.model.table))))
    return rows


def search_snapshot(snapshot: Snapshot, table: Table, query: str) -> Any:
    """The same for a snapshot's table, as something to page through."""
    rows: Any = snapshot.rows(table.name)
    texts = attrgetter(*_text_fields(table))
    for word in read_text(query).casefold().split()[:10]:
        rows = [record for record in rows[:] if word in " ".join(texts(record)).casefold()]
    return rows
