"""The search box of the lists, over stored rows and over a snapshot's records."""

from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Q, QuerySet

from inventory.models import Snapshot
from inventory.tables import Table
from inventory.tables.cells.text import read_text
from inventory.tables.model.declaring import TEXTS, Kind
from inventory.tables.model.packing import PackedRows


def _text_fields(table: Table) -> list[str]:
    return [name for it, name in table.pairs if it.kind in (*TEXTS, Kind.NAMES) and not it.private]


def search_rows(rows: QuerySet[Any], query: str) -> QuerySet[Any]:
    """The rows in which every word is found, in any name or text."""
    for word in read_text(query).split()[:10]:
        rows = rows.filter(reduce(or_, (Q(**{f"{name}__icontains": word}) for name in _text_fields(rows.model.table))))
    return rows


def search_snapshot(snapshot: Snapshot, table: Table, query: str) -> PackedRows:
    """The same for a snapshot's table, as something to page through."""
    rows = snapshot.rows(table.name)
    for word in read_text(query).casefold().split()[:10]:
        rows = rows.containing(word)
    return rows
