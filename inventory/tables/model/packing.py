"""A shop as bytes: compressed JSON with a list for each column, and the version of this format."""

import copy
import json
import zlib
from collections.abc import Callable, Container, Sequence
from datetime import UTC, date, datetime, time
from decimal import Decimal
from itertools import compress
from operator import attrgetter
from typing import Any

from inventory.tables.cells.numerals import write_number
from inventory.tables.model import schema
from inventory.tables.model.bulk import records_by_field
from inventory.tables.model.declaring import TEXTS, Kind, Table
from inventory.tables.model.faults import refusal
from inventory.tables.model.records import Shop

VERSION = 1

_Codec = tuple[Callable[[Any], Any], Callable[[Any], Any]]
_DECIMAL: _Codec = (write_number, Decimal)
_MOMENT: _Codec = (lambda moment: int(moment.timestamp()), lambda seconds: datetime.fromtimestamp(seconds, UTC))
_CODECS: dict[Kind, _Codec] = {
    Kind.NUMBER: _DECIMAL,
    Kind.MINUTES: _DECIMAL,
    Kind.MOMENT: _MOMENT,
    Kind.DEADLINE: _MOMENT,
    Kind.DATE: (date.isoformat, date.fromisoformat),
    Kind.NAMES: (",".join, lambda names: tuple(filter(None, names.split(",")))),
    Kind.CLOCK: (time.isoformat, time.fromisoformat),
    Kind.DAYS: (lambda days: "".join(map(str, days)), lambda days: tuple(map(int, days))),
    Kind.NAME: (str, str),  # equal names come back as one object
}


def pack_shop(shop: Shop) -> bytes:
    used = [table for name, table in schema.STORED.items() if getattr(shop, name) or not table.rare]
    tables = {table.name: _columns(table, getattr(shop, table.name)) for table in used}
    return _pack({"as_of": int(shop.as_of.timestamp()), "time_zone": shop.time_zone, "tables": tables})


def unpack_shop(data: bytes | memoryview) -> Shop:
    content = _unpack(data)
    if unknown := content["tables"].keys() - schema.STORED.keys():
        raise refusal("", f"The shop was stored by a newer release of Ordo, with the table {min(unknown)}.")
    tables: dict[str, Any] = {name: _records(schema.STORED[name], it) for name, it in content["tables"].items()}
    return Shop(
        as_of=datetime.fromtimestamp(content["as_of"], UTC), time_zone=content.get("time_zone", "UTC"), **tables
    )


def pack_table(name: str, records: Sequence[Any]) -> bytes:
    return _pack({"columns": _columns(schema.STORED[name], records)})


def unpack_table(name: str, data: bytes | memoryview) -> tuple[Any, ...]:
    return PackedRows(name, data)[:]


class PackedRows:
    """A packed table for a paginator: only the slice that is asked for becomes records."""

    def __init__(self, name: str, data: bytes | memoryview) -> None:
        self._table, self._columns = schema.STORED[name], _unpack(data)["columns"]

    def __len__(self) -> int:
        return max(map(len, self._columns.values()), default=0)

    def __getitem__(self, rows: slice) -> tuple[Any, ...]:
        return _records(self._table, {name: values[rows] for name, values in self._columns.items()})

    def named(self, names: Container[str]) -> "PackedRows":
        """The rows whose first column is one of these names."""
        return self._only([name in names for name in self._columns[self._table.columns[0].name]])

    def containing(self, word: str) -> "PackedRows":
        """The rows that have the word, which is casefolded, in any name or text."""
        texts = [self._columns[it.name] for it in self._table.columns if it.kind in TEXTS and it.name in self._columns]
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
    return {
        it.name: _convert(list(map(attrgetter(field), records)), it.kind, 0) for it, field in table.used_by(records)
    }


def _records(table: Table, columns: dict[str, list[Any]]) -> tuple[Any, ...]:
    """A column that was added after the data was stored takes its record's default, wherever it stands."""
    assert table.record
    stored = {field: _convert(columns[it.name], it.kind, 1) for it, field in table.pairs if it.name in columns}
    try:
        return records_by_field(table.record, stored)
    except LookupError as error:
        raise refusal("", f"The stored shop is damaged: its {table.name} have no {error}.") from None
