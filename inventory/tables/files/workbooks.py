"""A workbook (.xlsx, .xls, .xlsb, .ods) to sheets of cells, by way of `workbook_process`."""

import json
import subprocess
import sys
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from inventory.tables.cells.text import Mark, Sheet, read_text
from inventory.tables.model import limits
from inventory.tables.model.faults import InputError, Report, refusal

_PROCESS = Path(__file__).with_name("workbook_process.py")
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_PASSWORD = "The workbook is protected by a password. Save a copy without one, and use that."
_UNUSUAL = (
    "The workbook is saved in an unusual way. Its cells were read, but one with an error such as #N/A counts as empty, "
    "and rows that are hidden or struck out count like any other. Saving it again from a spreadsheet mends that."
)
_TAGS: dict[str, Any] = {
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
    "time": time.fromisoformat,
    "timedelta": lambda seconds: timedelta(seconds=seconds),
}


def read_workbook(file: str, data: bytes, allowance: limits.Allowance, report: Report | None = None) -> list[Sheet]:
    if not data.startswith(b"PK") and _ENCRYPTED in data:
        raise refusal(file, _PASSWORD)
    command = [sys.executable, "-P", str(_PROCESS), str(limits.WORKBOOK_MEMORY), str(limits.SHEET_CELLS)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=limits.WORKBOOK_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise limits.too_large(file, "The workbook takes too long to open. Save its tables as CSV files.") from None
    sheets: list[Sheet] = []
    failure = "" if done.returncode == 0 else "memory" if b"memory allocation" in done.stderr else "damage"
    for line in done.stdout.split(b"\n")[:-1]:
        message = json.loads(line, object_hook=_untag)
        if "sheet" in message:
            allowance.spend(file, files=1)
            sheets.append(Sheet(file, read_text(message["sheet"]), [], hidden=message["hidden"]))
        elif message.get("marks") is not None:
            sheets[-1] = replace(sheets[-1], marks={number: Mark[mark] for number, mark in message["marks"]})
        elif "marks" in message:
            if report:
                report.notice(sheets[-1].label, _UNUSUAL, warning=True)
        elif "merged" in message:
            merged: dict[int, list[tuple[int, int]]] = {}
            for number, first, last in message["merged"]:
                merged.setdefault(number, []).append((first, last))
            sheets[-1] = replace(sheets[-1], merged=merged)
        elif "rows" in message:
            allowance.spend(file, rows=len(message["rows"]), cells=sum(map(len, message["rows"])))
            sheets[-1].rows.extend(message["rows"])
        else:
            failure = message["failure"]
    if failure:
        raise _explain(failure, file, sheets[-1].label if sheets else file)
    return sheets


def _untag(item: dict[str, Any]) -> Any:
    tag = next(iter(item))
    return _TAGS[tag](item[tag]) if tag in _TAGS else item


def _explain(failure: str, file: str, sheet: str) -> InputError:
    if failure == "password":
        return refusal(file, _PASSWORD)
    if failure == "memory":
        return limits.too_large(
            sheet,
            f"A sheet spans more than the limit of {limits.SHEET_CELLS:,} cells. Look for a stray cell far below or "
            "to the right of the table (Ctrl+End goes there), and delete it.",
        )
    return refusal(file, "This is not a workbook, or it is damaged. Open it in a spreadsheet and save it again.")
