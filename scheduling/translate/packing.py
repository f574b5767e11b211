"""The stored forms of a case and of a schedule: a zip with a member for each column, and JSON for the rest."""

import io
import json
import zipfile
from datetime import datetime
from decimal import Decimal
from typing import Any

import numpy as np

from inventory.tables.model.records import Downtime, Machine
from scheduling.engine import problem as tables
from scheduling.engine.problem import Problem, Schedule, Table
from scheduling.translate.case import Case, HeldLot, PlannedLot, UnkeptPin

VERSION = 1
_RECORDS = {
    "lots": tables.LOT,
    "ops": tables.OP,
    "options": tables.OPTION,
    "machines": tables.MACHINE,
    "types": tables.TYPE,
    "intervals": tables.INTERVAL,
    "reservations": tables.RESERVATION,
    "reference": tables.REFERENCE,
}


class NewerFormat(ValueError):
    """Data that a later release of Ordo stored."""


def pack_case(case: Case) -> bytes:
    columns: dict[str, Table] = {}
    for name, table in case.problem._asdict().items():
        columns |= (
            {f"{name}.{field}": table[field] for field in table.dtype.names} if name in _RECORDS else {name: table}
        )
    labels = {
        "as_of": case.as_of.isoformat(),
        "time_zone": case.time_zone,
        "lots": [(*lot[:6], str(lot.quantity), str(lot.quantity_done)) for lot in case.lots],
        "machines": [(machine.name, machine.type, machine.calendar) for machine in case.machines],
        "types": case.types,
        "downtime": [
            (stop.machine, stop.start.isoformat(), stop.end.isoformat(), stop.reason) for stop in case.downtime
        ],
        "held": case.held,
        "unkept_pins": case.unkept_pins,
    }
    return _pack(labels, columns)


def unpack_case(packed: bytes) -> Case:
    labels, columns = _unpack(packed)
    for name, dtype in _RECORDS.items():
        fields = dtype.names or ()
        table = np.zeros(len(columns[f"{name}.{fields[0]}"]), dtype)
        for field in fields:
            table[field] = columns.pop(f"{name}.{field}")
        columns[name] = table
    moment = datetime.fromisoformat
    return Case(
        problem=Problem(**columns),
        as_of=moment(labels["as_of"]),
        time_zone=labels["time_zone"],
        lots=tuple(PlannedLot._make([*lot[:6], *map(Decimal, lot[6:])]) for lot in labels["lots"]),
        machines=tuple(Machine(*machine) for machine in labels["machines"]),
        types=tuple(labels["types"]),
        downtime=tuple(Downtime(name, moment(start), moment(end), why) for name, start, end, why in labels["downtime"]),
        held=tuple(HeldLot(*lot) for lot in labels["held"]),
        unkept_pins=tuple(UnkeptPin(*pin) for pin in labels["unkept_pins"]),
    )


def pack_schedule(schedule: Schedule) -> bytes:
    return _pack({}, {"machine": schedule.machine, "start": schedule.start, "length": schedule.end - schedule.start})


def unpack_schedule(packed: bytes) -> Schedule:
    _, columns = _unpack(packed)
    return Schedule(columns["machine"], columns["start"], columns["start"] + columns["length"])


def _pack(labels: dict[str, Any], columns: dict[str, Table]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:

        def add(name: str, content: bytes) -> None:
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)

        add("labels.json", json.dumps({"version": VERSION, **labels}).encode())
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
