"""One row typed into a form or sent to the API, read exactly as the same row of an upload would be."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

from inventory.tables.cells.text import Cell, Sheet, guard
from inventory.tables.files.writing import plain_text
from inventory.tables.model.declaring import TEXTS, Kind, Table
from inventory.tables.model.faults import InputError, Report
from inventory.tables.reading.drafts import build_records
from inventory.tables.recognising.headings import Match
from inventory.tables.recognising.sheets import Found
from inventory.tables.rows.conventions import Conventions
from inventory.tables.rows.layout import Body
from inventory.tables.rows.values import read_values


def read_record(table: Table, texts: Mapping[str, str], time_zone: str) -> Any:
    """The record for cells given by column. Raises `InputError` with a fault for each column that is wrong."""
    names = [column.name for column in table.columns]
    row: list[Cell] = []
    for column in table.columns:
        text = texts.get(column.name, "").strip()
        row.append(guard(text) if column.kind in (*TEXTS, Kind.NAMES) else text)
    match = Match({name: at for at, name in enumerate(names)})
    body = Body(Found(Sheet(table.name, "", [row], ","), -1, names, table, match), table, [row], [1])
    report = Report()
    values = read_values(body, Conventions([body], {"time_zone": time_zone, "duration_unit": "min"}), report)
    if report.faults:
        raise InputError(replace(fault, row=None, message=_without_setting(fault.message)) for fault in report.faults)
    return next(record for _, record in build_records(table, values.columns))


def _without_setting(message: str) -> str:
    message = re.sub("Set date_order.*", "Write it like 2027-03-22.", message)
    message = re.sub("Set decimal_mark.*", "Write it like 1250 or 1.25.", message)
    return re.sub("The cell is empty.*", "This is required.", message)


def record_texts(table: Table, record: Any, time_zone: str) -> dict[str, str]:
    """What `read_record` turns back into the record."""
    zone = ZoneInfo(time_zone)
    return {column.name: plain_text(getattr(record, name), zone, column.kind) for column, name in table.pairs}
