"""Decides which table each sheet holds: by its name where that says so, and else by its headings."""

import re
from collections.abc import Sequence
from dataclasses import replace

from inventory.tables import schema
from inventory.tables.cells import Sheet, squash
from inventory.tables.faults import Report
from inventory.tables.headings import Match, parse_heading
from inventory.tables.profiles import Profile, shape
from inventory.tables.sheets import TIMES, Found, as_chosen, find_table, refined, report_columns, top_rows
from inventory.tables.vocabulary import Naming, table_named

_SCHEDULE = {"lot", "part", "order", "step", "machine", "start", "end"}
_LISTS = ("lots", "operations", "routings", "flat_list")  # people name any of these after any other
_FIRST_SHEET = re.compile(r"(sheet|tabelle|feuil|feuille|hoja|foaie|data|export) ?1?", re.IGNORECASE)
# A sheet whose name says nothing needs one of these columns, beside the required ones, to be taken for the table.
_TELLING = {
    "parts": {"value", "family", "max_lot", "description"},
    "downtime": {"reason"},
    "machine_status": {"free_from"},
    "routings": TIMES,
    "operations": TIMES,
    "flat_list": TIMES,
    "history": set[str](),
    "pins": set[str](),
}


def recognise(sheets: Sequence[Sheet], profile: Profile, report: Report) -> list[Found]:
    found = [_recognise(sheet, profile, report) for sheet in sheets]
    exports = {it.sheet.file for it in found if _is_schedule(it)}
    exports -= {it.sheet.file for it in found if _standing(it) >= Naming.ALIAS and not it.missing}
    if any(it.table is schema.LOTS and _standing(it) >= Naming.ALIAS and not it.missing for it in found):
        found = [_as_operations(it) for it in found]
    found, kept = [replace(it, exported=it.sheet.file in exports) for it in found], []
    for it in found:
        reason = "it is an exported schedule" if it.exported else _outranked(it, found)
        if it.table and not reason:
            kept.append(it if it.choice else refined(it))
            report_columns(kept[-1], it.table, report)
        else:
            kept.append(replace(it, table=None))
            if it.headings and not it.choice:
                message = f"Skipped: {reason or 'it is not recognised as one of the tables'}."
                report.notice(it.sheet.label, message, warning=may_hold_data(it))
    return kept


def may_hold_data(found: Found) -> bool:
    """Whether a sheet that was skipped looks like a table that was meant to be read."""
    if not found.headings:
        return found.sheet.file.lower().endswith((".csv", ".tsv"))
    wide = sum(map(bool, found.headings)) > 2 and len(found.sheet.rows) > found.row + 1
    return wide and not found.choice and not found.exported and (not found.sheet.delimiter or _is_regular(found))


def _is_regular(found: Found) -> bool:
    """Prose has commas too, but not the same number in each line."""
    rows = [row for row in found.sheet.rows[found.row + 1 : found.row + 6] if any(row)]
    return bool(rows) and all(len(row) == len(found.headings) for row in rows)


def _standing(found: Found) -> Naming:
    """How firmly the sheet's name, or a profile, says that it holds its table."""
    hinted, naming = _hint(found.sheet)
    if found.table is None:
        return Naming.NONE
    return Naming.OWN if found.choice else naming if hinted == found.table.name else Naming.NONE


def _outranked(found: Found, others: Sequence[Found]) -> str:
    """Beside lots.csv, neither "lots old.csv" nor "orders.csv" is read. Downtime may come in several lists."""
    standing = _standing(found)
    if found.table is None or (found.table is schema.DOWNTIME and standing and not found.missing):
        return ""
    for other in others:
        ahead = _standing(other) > standing or (bool(found.missing) and standing < Naming.OWN)
        if other.table is found.table and ahead and not other.missing:
            return f"{other.sheet.label} gives the table {found.table.name}"
    return ""


def _hint(sheet: Sheet) -> tuple[str, Naming]:
    if sheet.name and (own := table_named(sheet.name + ".name"))[0]:
        return own
    table, naming = table_named(sheet.file)
    return table, naming if not sheet.name or _FIRST_SHEET.fullmatch(sheet.name) else min(naming, Naming.HINT)


def _recognise(sheet: Sheet, profile: Profile, report: Report) -> Found:
    rows, (hinted, naming) = list(top_rows(sheet)), _hint(sheet)
    if not rows:
        if naming >= Naming.ALIAS and sheet.delimiter and hinted in ("machines", *_LISTS):
            message = "The file is empty, without even a row of headings. Export it again."
            report.fault(sheet.label, None, "", "", message, "Files that cannot be read")
        elif naming >= Naming.ALIAS and sheet.delimiter:
            report.notice(sheet.label, "Skipped: the file is empty, without even a row of headings.", warning=True)
        return Found(sheet, 0, [])
    for row in rows if profile.sheets else ():
        if choice := profile.sheets.get(shape(row.headings)):
            return as_chosen(row, choice)
    plain = max(rows, key=lambda row: sum(text[:1].isalpha() for text in row.headings))
    if sheet.hidden and naming < Naming.ALIAS:
        return plain
    named = find_table(sheet, schema.READ[hinted]) if hinted else None
    if named and not named.missing:
        if hinted in _LISTS and _is_told(flat := named.read_as(schema.FLAT_LIST)):
            return flat
        if naming >= Naming.ALIAS or (_share(named) >= 0.5 and hinted not in ("parts", "machine_status")):
            return named
    told = _by_headings(rows)
    if told and told.table and (naming < Naming.OWN or {hinted, told.table.name} <= set(_LISTS)):
        return told
    if hinted == "settings" and any(len(row.headings) > 1 and _is_setting(row.headings[0]) for row in rows[:1]):
        return Found(sheet, -1, ["name", "value"], schema.SETTINGS_TABLE, Match({"name": 0, "value": 1}))
    # "Calendar" or "Status" may well name a sheet of something else; "machines" does not.
    if named and (naming is Naming.OWN or (naming is Naming.ALIAS and len(named.match.columns) > 1)):
        return named if named.match.columns else plain.read_as(schema.READ[hinted])
    return plain


def _by_headings(rows: list[Found]) -> Found | None:
    best: list[Found] = []
    for row in rows:
        if not any(parse_heading(text).known for text in row.headings):
            continue
        told = [option for table in schema.READ.values() if _is_told(option := row.read_as(table))]
        if best and not told:
            break
        best += told
    return max(best, key=lambda it: len(it.match.columns), default=None)


def _share(found: Found) -> float:
    return len(found.match.columns) / max(1, sum(map(bool, found.headings)))


def _is_told(found: Found) -> bool:
    """Whether the headings alone are enough to take the sheet for the table."""
    table = found.table
    if table is None or found.missing:
        return False
    if table.name in _TELLING and not _TELLING[table.name] & found.match.columns.keys():
        return False
    if table is schema.SETTINGS_TABLE:
        return any(map(_is_setting, found.sample(found.match.columns["name"])))
    return len(table.required) > 2 or _share(found) > 0.5


def _is_setting(text: str) -> bool:
    return squash(text[:80]) in ("asof", "timezone")


def _is_schedule(found: Found) -> bool:
    return not found.choice and {squash(heading[:80]) for heading in found.headings} >= _SCHEDULE


def _as_operations(found: Found) -> Found:
    """Beside a table of lots, a list of operations is only that."""
    if found.table is not schema.FLAT_LIST or found.choice:
        return found
    operations = found.read_as(schema.OPERATIONS)
    return found if operations.missing else operations
