"""A shop as bytes: compressed JSON with a list for each column, and the version of this format."""

import copy
import json
import zlib
from collections.abc import Callable, Container, Sequence
from datetime import UTC, datetime, time
from decimal import Decimal
from itertools import compress
from operator import attrgetter
from typing import Any

from inventory.tables.cells.numerals import write_number
from inventory.tables.model import schema
from inventory.tables.model.bulk import records_from
from inventory.tables.model.faults import refusal
from inventory.tables.model.records import Shop
from inventory.tables.model.schema import Kind, Table

VERSION = 1

_Codec = tuple[Callable[[Any], Any], Callable[[Any], Any]]
_DECIMAL: _Codec = (write_number, Decimal)
_MOMENT: _Codec = (lambda moment: int(moment.timestamp()), lambda seconds: datetime.fromtimestamp(seconds, UTC))
_CODECS: dict[Kind, _Codec] = {
    Kind.NUMBER: _DECIMAL,
    Kind.MINUTES: _DECIMAL,
    Kind.MOMENT: _MOMENT,
    Kind.DEADLINE: _MOMENT,
    Kind.CLOCK: (time.isoformat, time.fromisoformat),
    Kind.DAYS: (lambda days: "".join(map(str, days)), lambda days: tuple(map(int, days))),
    Kind.NAME: (str, str),  # equal names come back as one object
}


def pack_shop(shop: Shop) -> bytes:
    tables = {name: _columns(table, getattr(shop, name)) for name, table in schema.STORED.items()}
    return _pack({"as_of": int(shop.as_of.timestamp()), "time_zone": shop.time_zone, "tables": tables})


def unpack_shop(data: bytes | memoryview) -> Shop:
    content = _unpack(data)
    tables: dict[str, Any] = {name: _records(schema.STORED[name], it) for name, it in content["tables"].items()}
    return Shop(as_of=datetime.fromtimestamp(content["as_of"], UTC), time_zone=content["time_zone"], **tables)


def pack_table(name: str, records: Sequence[Any]) -> bytes:
    return _pack({"columns": _columns(schema.STORED[name], records)})


def unpack_table(name: str, data: bytes | memoryview) -> tuple[Any, ...]:
    return PackedRows(name, data)[:]


class PackedRows:
    """A packed table for a paginator: only the slice that is asked for becomes records."""

    def __init__(self, name: str, data: bytes | memoryview) -> None:
        self._table, self._columns = schema.STORED[name], _unpack(data)["columns"]

    def __len__(self) -> int:
        return len(self._columns[self._table.columns[0].name])

    def __getitem__(self, rows: slice) -> tuple[Any, ...]:
        return _records(self._table, {name: values[rows] for name, values in self._columns.items()})

    def named(self, names: Container[str]) -> "PackedRows":
        """The rows whose first column is one of these names."""
        return self._only([name in names for name in self._columns[self._table.columns[0].name]])

    def containing(self, word: str) -> "PackedRows":
        """The rows that have the word, which is casefolded, in any name or text."""
        texts = [self._columns[column.name] for column in self._table.columns if column.kind in schema.TEXTS]
        return self._only([word in row.casefold() for row in map(" ".join, zip(*texts, strict=True))])

    def _only(self, kept: list[bool]) -> "PackedRows":
        rows = copy.copy(self)
        rows._columns = {name: list(compress(values, kept)) for name, values in self._columns.items()}
        return rows


def _pack(content: dict[str, Any]) -> bytes:
    return zlib.compress(json.dumps({"version": VERSION, **content}, separators=(",", ":")).encode(), 4)


def _unpack(data: bytes | memoryview) -> Any:
    try:
        content = json.loads(zlib.decompress(data))
        version = int(content["version"])
    except (zlib.error, ValueError, KeyError, TypeError):
        raise refusal("", "The stored shop is damaged.") from None
    if version > VERSION:
        raise refusal("", f"The shop was stored by a newer release of Ordo (format {version}; this reads {VERSION}).")
    return content


def _convert(values: list[Any], kind: Kind, way: int) -> list[Any]:
    if kind not in _CODECS:
        return values
    converted = {value: None if value is None else _CODECS[kind][way](value) for value in set(values)}
    return list(map(converted.__getitem__, values))


def _columns(table: Table, records: Sequence[Any]) -> dict[str, list[Any]]:
    pairs = zip(table.columns, table.fields, strict=True)
    return {column.name: _convert(list(map(attrgetter(name), records)), column.kind, 0) for column, name in pairs}


def _records(table: Table, columns: dict[str, list[Any]]) -> tuple[Any, ...]:
    assert table.record
    # A column added after the data was stored comes last, and takes its record's default.
    stored = [_convert(columns[column.name], column.kind, 1) for column in table.columns if column.name in columns]
    return records_from(table.record, stored)
