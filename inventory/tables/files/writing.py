"""Tables out, in the form in which they come in. Reading what is written here gives the same shop."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from inventory.tables.cells.moments import is_unclear
from inventory.tables.cells.numerals import write_number
from inventory.tables.cells.text import guard
from inventory.tables.cells.weekdays import write_days
from inventory.tables.model import schema
from inventory.tables.model.declaring import NUMERIC, Column, Kind
from inventory.tables.model.records import Shop


@dataclass(frozen=True, slots=True)
class Dialect:
    delimiter: str
    decimal_mark: str
    encoding: str
    line_end: str


STANDARD = Dialect(",", ".", "utf-8", "\n")
EUROPEAN = Dialect(";", ",", "utf-8-sig", "\r\n")  # what Excel opens correctly where the comma marks decimals


def write_csv(header: Sequence[str], rows: Iterable[Iterable[object]], dialect: Dialect = STANDARD) -> bytes:
    """Text is guarded against being taken for a formula. A datetime is written in its own zone."""
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=dialect.delimiter, lineterminator=dialect.line_end)
    writer.writerow(map(guard, header))
    writer.writerows([_csv_cell(cell, dialect) for cell in row] for row in rows)
    return stream.getvalue().encode(dialect.encoding)


def _csv_cell(cell: object, dialect: Dialect) -> object:
    if isinstance(cell, str):
        return guard(cell.replace("\r\n", "\n").replace("\r", "\n"))
    if isinstance(cell, datetime):
        exact = dialect is STANDARD and cell.tzinfo
        return cell.isoformat(timespec="seconds") if exact else _local_text(cell, "seconds")
    if isinstance(cell, Decimal | float):
        text = write_number(Decimal(str(cell)))
        if dialect.decimal_mark == ".":
            return text
        # 1,125 could be read as over a thousand, and 1,1250 cannot.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", text).replace(".", dialect.decimal_mark)
    return cell


def _local_text(local: datetime, timespec: str = "") -> str:
    """The wall-clock time, with its offset only where the clocks change."""
    shown = local if is_unclear(local) else local.replace(tzinfo=None)
    return shown.isoformat(" ", timespec or ("seconds" if local.second else "minutes"))


def plain_text(value: object, zone: ZoneInfo, kind: Kind | None = None) -> str:
    """A value as a planner would type it. The end of a day, as a deadline, is that day's date."""
    match value:
        case False if kind is Kind.OVERRIDE:
            return "no"
        case None | False:
            return ""
        case True:
            return "yes"
        case Decimal():
            return write_number(value)
        case datetime():
            local = value.astimezone(zone)
            if kind is Kind.DEADLINE and local.time() == time() and not is_unclear(local):
                return (local.date() - timedelta(days=1)).isoformat()
            return _local_text(local)
        case time():
            return value.isoformat("seconds" if value.second else "minutes")
        case tuple():
            return ", ".join(value) if kind is Kind.NAMES else write_days(value)
    return str(value)


def table_rows(shop: Shop, name: str) -> Iterator[list[Any]]:
    """The cells of a table: numbers as they are, and everything else as text."""
    zone, table = ZoneInfo(shop.time_zone), schema.WRITTEN[name]
    if table is schema.SETTINGS_TABLE:
        yield from (["as_of", plain_text(shop.as_of, zone)], ["time_zone", shop.time_zone])
        return
    fields = [(field, column.kind) for column, field in table.used_by(getattr(shop, name))]
    for record in getattr(shop, name):
        cells = ((getattr(record, field), kind) for field, kind in fields)
        yield [value if kind in NUMERIC else plain_text(value, zone, kind) for value, kind in cells]


def table_columns(name: str, shop: Shop | None = None) -> list[Column]:
    """Those that `table_rows` fills: a rare column is left out where the shop does not use it."""
    table = schema.WRITTEN[name]
    return [column for column, _ in table.used_by(getattr(shop, name, ()))] if table.record else list(table.columns)


def table_header(name: str, shop: Shop | None = None) -> list[str]:
    return [column.name for column in table_columns(name, shop)]


def tables_in_use(shop: Shop | None, names: Iterable[str]) -> list[str]:
    """These tables less the rare ones without rows, unless that leaves none."""
    names = list(names)
    return [name for name in names if getattr(shop, name, ()) or not schema.WRITTEN[name].rare] or names


def table_csv(shop: Shop, name: str, dialect: Dialect = STANDARD) -> bytes:
    return write_csv(table_header(name, shop), table_rows(shop, name), dialect)


def shop_files(shop: Shop, dialect: Dialect = STANDARD) -> list[tuple[str, bytes]]:
    """A CSV file for each table that has rows, and always one for the lots."""
    names = [name for name in schema.WRITTEN if name in ("settings", "lots") or getattr(shop, name)]
    return [(f"{name}.csv", table_csv(shop, name, dialect)) for name in names]


def write_folder(shop: Shop, path: str | Path, dialect: Dialect = STANDARD) -> None:
    Path(path).mkdir(parents=True, exist_ok=True)
    for name, data in shop_files(shop, dialect):
        (Path(path) / name).write_bytes(data)
