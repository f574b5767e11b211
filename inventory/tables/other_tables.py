"""Reads one table that is not the shop's, such as a schedule or a list of events, through the same pipeline."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from inventory.tables import settings as reading_settings
from inventory.tables.containers import File, load_paths, open_files
from inventory.tables.conventions import Conventions
from inventory.tables.faults import InputError, Report, listing, refusal
from inventory.tables.layout import cut_body
from inventory.tables.schema import Table
from inventory.tables.sheets import find_table, report_columns
from inventory.tables.values import read_values


@dataclass(frozen=True, slots=True)
class Row:
    file: str
    row: int
    values: dict[str, Any]  # by column; a blank cell is None, or "" in a column of names


def read_table(
    sources: Iterable[str | os.PathLike[str] | tuple[str, bytes]],
    table: Table,
    *,
    time_zone: str = "UTC",
    settings: Mapping[str, str] | None = None,
) -> list[Row]:
    """The rows of the first sheet that has the table's columns, from paths or (name, content) pairs."""
    files = [file for it in sources for file in ([File(*it)] if isinstance(it, tuple) else load_paths([it]))]
    report = Report()
    given = reading_settings.checked(
        reading_settings.given({"time_zone": time_zone, **(settings or {})}, report), report
    )
    sheets = open_files(files, given.get("encoding", ""), report)
    options = [found for sheet in sheets if (found := find_table(sheet, table))]
    if found := min(options, key=lambda it: len(it.missing), default=None):
        report_columns(found, table, report)
    if report.faults:
        raise InputError(report.all_faults())
    if found is None:
        raise refusal(
            listing(file.name for file in files), f"There is no table with the columns {listing(table.required, 12)}."
        )
    body = cut_body(found, table, report)
    columns = read_values(body, Conventions([body], given), report).columns
    if report.faults:
        raise InputError(report.all_faults())
    rows = zip(body.numbers, zip(*columns.values(), strict=True), strict=True)
    return [Row(body.label, number, dict(zip(columns, cells, strict=True))) for number, cells in rows]
