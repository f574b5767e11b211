"""Reads one table that is not the shop's, such as a schedule or a list of events, through the same pipeline."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from inventory.tables.files.containers import File, load_paths, open_files
from inventory.tables.model.declaring import Table
from inventory.tables.model.faults import InputError, Notice, Report, listing, refusal
from inventory.tables.recognising.sheets import Found, find_table, report_columns
from inventory.tables.rows import settings as reading_settings
from inventory.tables.rows.conventions import Conventions
from inventory.tables.rows.layout import cut_body, report_skipped
from inventory.tables.rows.values import read_values

Source = str | os.PathLike[str] | tuple[str, bytes]  # a path, or a name and its content


@dataclass(frozen=True, slots=True)
class Row:
    file: str
    row: int
    values: dict[str, Any]  # by column; a blank cell is None, or "" in a column of names


def read_table(
    sources: Iterable[Source], table: Table, *, time_zone: str = "UTC", settings: Mapping[str, str] | None = None
) -> list[Row]:
    """The rows of the first sheet that has the table's columns."""
    return _read(sources, table, {"time_zone": time_zone, **(settings or {})}, Report(), most=1)


def read_sheets(
    sources: Iterable[Source], table: Table, *, time_zone: str = "UTC", settings: Mapping[str, str] | None = None
) -> tuple[list[Row], list[Notice]]:
    """The rows of every sheet that has the table's columns, and what was skipped or assumed."""
    report = Report()
    return _read(sources, table, {"time_zone": time_zone, **(settings or {})}, report, most=None), report.notices


def _read(
    sources: Iterable[Source], table: Table, settings: Mapping[str, str], report: Report, most: int | None
) -> list[Row]:
    files = [file for it in sources for file in ([File(*it)] if isinstance(it, tuple) else load_paths([it]))]
    given = reading_settings.checked(reading_settings.given(settings, report), report)
    bodies = [cut_body(it, table, report) for it in _find(files, table, given.get("encoding", ""), report, most)]
    conventions, rows = Conventions(bodies, given), []
    for body in bodies:
        columns = read_values(body, conventions, report).columns
        for number, cells in zip(body.numbers, zip(*columns.values(), strict=True), strict=True):
            rows.append(Row(body.label, number, dict(zip(columns, cells, strict=True))))
        report_skipped(body, report)
    if report.faults:
        raise InputError(report.all_faults())
    return rows


def _find(files: list[File], table: Table, encoding: str, report: Report, most: int | None) -> list[Found]:
    options = [found for sheet in open_files(files, encoding, report) if (found := find_table(sheet, table))]
    whole = [found for found in options if not found.missing]
    for found in whole[:most] or sorted(options, key=lambda it: len(it.missing))[:1]:
        report_columns(found, table, report)
    if report.faults:
        raise InputError(report.all_faults())
    if not whole:
        message = f"There is no table with the columns {listing(table.required, 12)}."
        raise refusal(listing(file.name for file in files), message)
    for found in (it for it in options if it.missing):
        report.notice(found.sheet.label, f"Skipped: it has no column {listing(found.missing)}.", warning=True)
    return whole[:most]
