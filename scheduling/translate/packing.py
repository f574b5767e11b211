"""The stored forms of a case and of a schedule: a zip with a member for each column, and JSON for the rest.

All of it is stored by name. A table or a field that was added since something was stored gets its default.
"""

import io
import json
import zipfile
from collections.abc import Callable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, get_args, get_type_hints

import numpy as np

from scheduling.engine.model.problem import ROWS, STINT, Problem, StintRow, Table, record_of
from scheduling.engine.model.schedule import Schedule
from scheduling.translate.case import Case

VERSION = 1
# Releases up to 0.2.0 did not name the fields of the rows in the JSON.
_FIRST_FIELDS = {
    "lots": ("name", "source", "part", "description", "family", "order", "quantity", "quantity_done"),
    "machines": ("name", "type", "calendar"),
    "downtime": ("machine", "start", "end", "reason"),
    "held": ("name", "order", "due", "reason"),
    "unkept_pins": ("lot", "step", "reason"),
}
_FROM_TEXT: dict[Any, Callable[[str], Any]] = {Decimal: Decimal, datetime: datetime.fromisoformat}


class NewerFormat(ValueError):
    """Data that a later release of Ordo stored."""


def pack_case(case: Case) -> bytes:
    columns: dict[str, Table] = {}
    for name, table in case.problem._asdict().items():
        columns |= {f"{name}.{field}": table[field] for field in table.dtype.names} if name in ROWS else {name: table}
    labels: dict[str, Any] = {"fields": {}}
    for name, kind in _labels().items():
        labels[name] = getattr(case, name)
        if fields := _fields_of_rows(kind):
            labels["fields"][name] = list(fields)
            labels[name] = [[getattr(row, field) for field in fields] for row in labels[name]]
    return _pack(labels, columns)


def unpack_case(packed: bytes) -> Case:
    labels, columns = _unpack(packed)
    stored_fields, given = labels.get("fields", _FIRST_FIELDS), dict[str, Any]()
    for name, kind in _labels().items():
        if name in stored_fields:
            given[name] = _rows(kind, stored_fields[name], labels[name])
        elif name in labels:
            given[name] = _reader(kind)(labels[name])
    return Case(problem=_problem(columns), **given)


def pack_schedule(schedule: Schedule) -> bytes:
    columns = {name: column for name, column in schedule.columns().items() if name in schedule._fields or len(column)}
    stints = columns.pop("stints", None)
    columns |= {} if stints is None else {f"stints.{name}": stints[name] for name in StintRow._fields}
    columns["length"] = columns.pop("end") - schedule.start
    return _pack({}, columns)


def unpack_schedule(packed: bytes) -> Schedule:
    _, columns = _unpack(packed)
    columns["end"] = columns["start"] + columns.pop("length")
    stints = np.zeros(len(columns.get("stints.op", ())), STINT)
    for name in StintRow._fields if len(stints) else ():
        stints[name] = columns.pop(f"stints.{name}")
    return Schedule(**columns, stints=stints)


def _problem(columns: dict[str, Table]) -> Problem:
    tables = {name: columns[name] for name in Problem._fields if name in columns}
    for name, row in ROWS.items():
        if stored := {field: columns[key] for field in row._fields if (key := f"{name}.{field}") in columns}:
            tables[name] = np.zeros(max(map(len, stored.values())), record_of(row))
            for field in row._fields:
                tables[name][field] = stored[field] if field in stored else row._field_defaults[field]
    return Problem(**tables)


def _labels() -> dict[str, Any]:
    """The type of each field of a case but its problem."""
    return {name: kind for name, kind in get_type_hints(Case).items() if kind is not Problem}


def _fields_of_rows(kind: Any) -> dict[str, Any]:
    """The type of each field, if `kind` is a tuple of records."""
    return get_type_hints(get_args(kind)[0]) if get_args(kind) else {}


def _rows(kind: Any, stored_fields: Sequence[str], rows: list[list[Any]]) -> tuple[Any, ...]:
    record, kinds = get_args(kind)[0], _fields_of_rows(kind)
    readers = [(field, _reader(kinds[field])) for field in stored_fields]
    return tuple(record(**{field: read(v) for (field, read), v in zip(readers, row, strict=True)}) for row in rows)


def _reader(kind: Any) -> Callable[[Any], Any]:
    """Gives a value from JSON its type back."""
    if parse := next((_FROM_TEXT[each] for each in (kind, *get_args(kind)) if each in _FROM_TEXT), None):
        return lambda text: None if text is None else parse(text)
    return lambda value: tuple(value) if isinstance(value, list) else value


def _as_text(value: Decimal | datetime) -> str:
    return value.isoformat() if isinstance(value, datetime) else str(value)


def _pack(labels: dict[str, Any], columns: dict[str, Table]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:

        def add(name: str, content: bytes) -> None:
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)

        add("labels.json", json.dumps({"version": VERSION, **labels}, default=_as_text).encode())
        for name, column in columns.items():
            # Whole numbers are kept as differences, and those byte by byte: both make long runs, which pack well.
            numbers = np.diff(column.astype("<i8"), prepend=0) if column.dtype.kind == "i" else column.astype("<f8")
            add(f"{name}.{numbers.dtype.kind}8", numbers.view(np.uint8).reshape(-1, 8).T.tobytes())
    return buffer.getvalue()


def _unpack(packed: bytes) -> tuple[dict[str, Any], dict[str, Table]]:
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        labels = json.loads(archive.read("labels.json"))
        if labels["version"] > VERSION:
            raise NewerFormat(f"This was stored by a newer release of Ordo, in format {labels['version']}.")
        columns = {}
        for member in archive.namelist()[1:]:
            name, _, kind = member.rpartition(".")
            numbers = np.frombuffer(archive.read(member), np.uint8).reshape(8, -1).T.copy().view(f"<{kind}").ravel()
            columns[name] = np.cumsum(numbers) if kind == "i8" else numbers
    return labels, columns
