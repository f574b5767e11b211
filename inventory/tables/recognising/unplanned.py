"""Tables and columns about things that Ordo does not plan with. Each gets a warning that says what the plan lacks."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from inventory.tables.cells.text import squash, word_set
from inventory.tables.model import schema
from inventory.tables.model.declaring import Table
from inventory.tables.model.faults import Report
from inventory.tables.recognising.clues import Clue
from inventory.tables.recognising.evidence import filled
from inventory.tables.recognising.sheets import Found

_MATERIAL = "materials, so no step waits for them"
_OVENS = "shared loads, so a machine takes one lot at a time"
_TABLES = {  # by name: the headings that it has, and what is not planned
    "progress": (word_set("lot, step"), "progress beyond a lot's next step, so later steps are planned in full"),
    "supplies": (word_set("material, quantity"), _MATERIAL),
    "needs": (word_set("part, material"), _MATERIAL),
    "lotneeds": (word_set("lot, material"), _MATERIAL),
    "purchasing": (word_set("material"), _MATERIAL),
}
_OF_STEPS = {
    "sendahead": "overlapping steps, so a lot moves on only when all its pieces are done",
    "recipe": _OVENS,
    "space": _OVENS,
    "outside": "outside work, so a supplier takes one lot at a time",
}
_OF_TYPES = _OF_STEPS | {"load": _OVENS}  # beside a step, a load is its hours
_OTHER_NAMES = {
    "sendahead": Clue(r"send ?ahead, overlap, transfer (batch|lot|qty|quantity), u(e)?berlapp, .*weitergabemenge"),
    "outside": Clue(r"^outside( process(ing)?| op(eration)?)?$, ^sub ?contract(ed|or|ing)?$, fremd(bearb|fertig|verg)"),
    "load": Clue(r"(batch|load|oven|furnace) capacity, load size, chargengro"),
}


def unplanned_table(rows: Sequence[Found], report: Report) -> Found | None:
    """The row of headings, if the sheet is such a table. One that names work centers is a list of steps."""
    sheet = rows[0].sheet
    for name in (sheet.name, PurePosixPath(sheet.file).stem):
        needed, what = _TABLES.get(squash(re.sub(r"\d", "", name)), (frozenset(), ""))
        for row in rows if needed else ():
            columns = row.read_as(schema.FLAT_LIST).match.columns
            if needed <= set(map(squash, row.headings)) and "type" not in columns:
                report.notice(sheet.label, f"Skipped: Ordo does not plan with {what}.", warning=True)
                return row
    return None


def unplanned_warning(table: Table, heading: str) -> str:
    """What to say of such a column. Blank for any other."""
    unplanned = _OF_TYPES if table in (schema.TYPES, schema.MACHINES) else _OF_STEPS if table.has_run_times else {}
    name = next((name for name, clue in _OTHER_NAMES.items() if clue(heading)), squash(heading))
    what = unplanned.get(name)
    return f"Not read: {heading}. Ordo does not plan with {what}." if what else ""


def without_unplanned_columns(found: Found, report: Report) -> Found:
    assert found.table
    taken = found.chosen_places().union(found.match.columns.values())
    warnings = [unplanned_warning(found.table, heading) for heading in found.headings]
    places = {at for at, warning in enumerate(warnings) if warning} - taken
    for at in sorted(at for at in places if filled(found, at)):
        report.notice(found.sheet.label, warnings[at], warning=True)
    return replace(found, set_aside=found.set_aside | places)
