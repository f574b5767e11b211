"""The tables as a workbook: a shop's, or a blank one to fill in."""

import io
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from inventory.tables.cells.numerals import write_number
from inventory.tables.cells.text import guard
from inventory.tables.files.writing import table_columns, table_rows, tables_in_use
from inventory.tables.model import schema
from inventory.tables.model.declaring import NUMERIC, Column, Kind
from inventory.tables.model.faults import refusal
from inventory.tables.model.records import Shop

_MOST_ROWS = 1_048_575
_AS_TEXT = (Kind.NAME, Kind.NAMES, Kind.TEXT, Kind.DAYS, Kind.CLOCK)  # so that 00042 stays as it is typed


def shop_workbook(shop: Shop, tables: Iterable[str] = schema.WRITTEN) -> bytes:
    return _workbook({name: table_rows(shop, name) for name in tables_in_use(shop, tables)}, shop)


def blank_workbook(time_zone: str) -> bytes:
    settings = [["as_of", ""], ["time_zone", time_zone]]
    return _workbook(
        {name: settings if name == "settings" else [] for name in tables_in_use(None, schema.WRITTEN)}, None
    )


def _workbook(tables: Mapping[str, Iterable[list[Any]]], shop: Shop | None) -> bytes:
    import xlsxwriter  # only downloads need it, and the command line must start quickly

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1, tzinfo=UTC)})  # the same shop gives the same bytes
        for name, rows in tables.items():
            _write_sheet(book, name, table_columns(name, shop), rows)
    return stream.getvalue()


def _write_sheet(book: Any, name: str, columns: list[Column], rows: Iterable[list[Any]]) -> None:
    sheet = book.add_worksheet(name)
    required = book.add_format({"bold": True, "bg_color": "#24324a", "font_color": "white"})
    optional = book.add_format({"bold": True, "bg_color": "#e6eaf2"})
    for at, column in enumerate(columns):
        width = 11 if column.kind in NUMERIC else 18
        style = book.add_format({"num_format": "@" if column.kind in _AS_TEXT else "General"})
        sheet.set_column(at, at, max(width, len(column.name) + 3), style)
        sheet.write_string(0, at, column.name, required if column.required else optional)
    sheet.freeze_panes(1, 0)
    for number, row in enumerate(rows, 1):
        if number > _MOST_ROWS:
            raise refusal(name, "The table has more rows than a sheet can hold. Download it as CSV.")
        for at, cell in enumerate(row):
            if isinstance(cell, str) and cell:
                # A cell of text is never a formula. Only text that looks guarded needs a guard, to survive reading.
                sheet.write_string(number, at, guard(cell) if cell.startswith("'") else cell)
            elif isinstance(cell, Decimal) and Decimal(f"{float(cell):.15g}") != cell:
                sheet.write_string(number, at, write_number(cell))  # more digits than a number cell keeps
            elif isinstance(cell, Decimal | int):
                sheet.write_number(number, at, float(cell))
