"""Decides which table each sheet holds: by its name where that says so, and else by its headings."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from inventory.tables.cells.text import Sheet, squash, word_set
from inventory.tables.model import schema
from inventory.tables.model.declaring import Table
from inventory.tables.model.faults import Question, Report, listing
from inventory.tables.recognising import clues
from inventory.tables.recognising.by_values import choose_columns
from inventory.tables.recognising.evidence import Context, day_in, filled, is_number, mostly, share_among
from inventory.tables.recognising.headings import Match, parse_heading
from inventory.tables.recognising.leftovers import report_leftovers
from inventory.tables.recognising.profiles import SKIP, Profile, SheetChoice, shape
from inventory.tables.recognising.sheets import TIMES, Found, as_chosen, find_table, refined, report_columns, top_rows
from inventory.tables.recognising.team_columns import lacks_people, without_foreign_columns
from inventory.tables.recognising.unplanned import unplanned_table, without_unplanned_columns
from inventory.tables.recognising.vocabulary import Naming, table_named

_SCHEDULE = {"lot", "part", "order", "step", "machine", "start", "end"}
_LISTS = ("lots", "operations", "routings", "flat_list")  # people name any of these after any other
_OF_LOTS = (schema.LOTS, schema.FLAT_LIST)
_NO_LOT = word_set("name, reference, referenz, referencia, referință, batch, charge")  # too vague to tell a list by
_FIRST_SHEET = re.compile(r"(sheet|tabelle|feuil|feuille|hoja|foaie|data|export) ?1?", re.IGNORECASE)


def recognise(sheets: Sequence[Sheet], profile: Profile, report: Report) -> list[Found]:
    return settle_tables(glance(sheets, profile, report), Context(), report)


def glance(sheets: Sequence[Sheet], profile: Profile, report: Report) -> list[Found]:
    """What each sheet seems to be, by its own name and headings."""
    return [_recognise(sheet, profile, report) for sheet in sheets]


def settle_tables(found: list[Found], context: Context, report: Report) -> list[Found]:
    """What each sheet is, beside the others and by its values."""
    exports = {it.sheet.file for it in found if is_schedule(it)}
    exports -= {it.sheet.file for it in found if _standing(it) >= Naming.ALIAS and not it.missing}
    found = _without_closed([replace(it, exported=it.sheet.file in exports) for it in found], context, report)
    found = [_as_list(it, found, context) for it in found]
    if any(it.table is schema.LOTS and _standing(it) >= Naming.ALIAS and not it.missing for it in found):
        found = [_as_operations(it) for it in found]
    kept, disputed = [], _disputed(found)
    if disputed and "skip_sheets" not in context.settings:
        _ask_which_sheets(disputed, report)
    for it in found:
        reason = "it is an exported schedule" if it.exported else "" if it in disputed else _outranked(it, found)
        if it.table and not reason and lacks_people(it, context.known):
            kept.append(replace(it, table=None))
            if any(map(any, it.sheet.rows[it.row + 1 :])):
                message = "Skipped: the shop has no people. Upload a table of people with it, or add them on the site."
                report.notice(it.sheet.label, message, warning=True)
        elif it.table and not reason:
            own = without_foreign_columns(without_unplanned_columns(it, report), context.known, report)
            kept.append(choose_columns(own if it.choice else refined(own), context, report))
            report_columns(kept[-1], it.table, report)
            if not kept[-1].missing:
                report_leftovers(kept[-1], context, report)
        else:
            kept.append(replace(it, table=None))
            if it.headings and not it.choice:
                message = f"Skipped: {reason or 'it is not recognised as one of the tables'}."
                warning = may_hold_data(it) or (not reason and _may_be_small_table(it))
                report.notice(it.sheet.label, message, warning=warning)
    return kept


def _name(sheet: Sheet) -> str:
    """What a sheet is called by whoever keeps it."""
    own = sheet.name if sheet.name and not _FIRST_SHEET.fullmatch(sheet.name) else ""
    return sheet.title or own or PurePosixPath(sheet.file).stem


def _sheet_key(sheet: Sheet) -> str:
    return " ".join(f"{sheet.name or PurePosixPath(sheet.file).name} {sheet.part}".replace(",", " ").split())


def _without_closed(found: list[Found], context: Context, report: Report) -> list[Found]:
    """Skips the sheets that the planner lists, and "Closed jobs" beside another list of lots."""
    listed = {squash(name) for name in context.settings.get("skip_sheets", "").split(",")} - {""}
    lists = [it for it in found if it.table in _OF_LOTS and not it.missing and not it.exported]
    closed = [
        it for it in lists if not it.choice and _is_closed(_name(it.sheet)) and "skip_sheets" not in context.settings
    ]
    kept = []
    for it in found:
        if listed & {squash(_sheet_key(it.sheet)), squash(_name(it.sheet))} and not it.choice:
            report.notice(it.sheet.label, "Skipped, as skip_sheets says.")
        elif it in closed and _outranked(it, [other for other in lists if other not in closed]):
            kept.append(it)  # to be skipped as any copy is
            continue
        elif it in closed and len(closed) < len(lists):
            message = "Skipped: by its name it holds work that is over. To plan it too, set skip_sheets to none."
            report.notice(it.sheet.label, message, warning=True)
        else:
            if it in closed:
                report.notice(it.sheet.label, "By its name this is work that is over, yet it is planned.", warning=True)
            kept.append(it)
            continue
        kept.append(replace(it, table=None, choice=SheetChoice(SKIP)))
    return kept


def _is_closed(name: str) -> bool:
    return clues.CLOSED(name) and not re.search(r"\b(not|to be|nicht|non|no)\b", name, re.IGNORECASE)


def _disputed(found: list[Found]) -> list[Found]:
    """A name that only hints at lots, among words that Ordo does not know, proves nothing against another sheet."""
    lots = [it for it in found if it.table is schema.LOTS and not it.missing and not it.exported]
    hinted = [it for it in lots if _standing(it) is Naming.HINT]
    if max(map(_standing, lots), default=None) is not Naming.HINT or len(hinted) == len(lots):
        return []
    others = [it for it in lots if it not in hinted]
    settled = any(clues.CURRENT(_name(it.sheet)) for it in hinted) and not any(
        clues.CURRENT(_name(it.sheet)) for it in others
    )
    return [] if settled else lots


def _ask_which_sheets(disputed: list[Found], report: Report) -> None:
    names = [_sheet_key(it.sheet) for it in disputed]
    lead = f"Several sheets hold lots: {listing(names, 12)}."
    options = tuple((name, name) for name in names)
    question = Question("skip_sheets", f"{lead} Which are not to be planned?", options, several=True)
    message = f"{lead} Set skip_sheets to those that are not to be planned, with commas between, or to none."
    report.ask(question, disputed[0].sheet.file, None, "", "", message)


def _as_list(found: Found, others: Sequence[Found], context: Context) -> Found:
    """Where nothing else gives the lots, a sheet of steps with their lots is a flat list, whatever it lacks."""
    if found.choice or found.exported or found.rewritten or found.sheet.hidden or not found.headings:
        return found
    tables = [it.table for it in others if it is not found and it.table and not it.missing]
    standing = _standing(found)
    if found.table not in (None, *map(schema.READ.get, _LISTS)) and standing >= Naming.ALIAS:
        return found
    if set(tables).intersection(_OF_LOTS) or (found.table in _OF_LOTS and schema.OPERATIONS in tables):
        return found
    rows = [found] if found.table else sorted(top_rows(found.sheet), key=lambda it: -sum(map(bool, it.headings)))[:1]
    flat, lots = (
        choose_columns(refined(rows[0].read_as(it)), context, Report()) for it in (schema.FLAT_LIST, schema.LOTS)
    )
    columns, known = flat.match.columns, context.known
    is_list = {"lot", "type"} <= columns.keys() and squash(flat.heading("lot")) not in _NO_LOT
    timed = not TIMES.isdisjoint(columns)
    if found.table is schema.LOTS:
        parts = filled(flat, columns["part"]) if "part" in columns else []
        routed = share_among(parts, known.routed) > 0
        return found.read_as(schema.FLAT_LIST) if is_list and timed and not routed else found
    if found.table is schema.ROUTINGS and standing >= Naming.ALIAS and "quantity" not in columns:
        return found
    unnamed_lots = found.table is schema.ROUTINGS and standing < Naming.ALIAS and "quantity" in columns
    if (unnamed_lots and context.needs_lots) or (is_list and (timed or ("quantity" in columns and lots.missing))):
        return rows[0].read_as(schema.FLAT_LIST)
    if found.table is None and squash(lots.heading("lot")) not in _NO_LOT:
        wanted = context.needs_lots or not set(tables).intersection(schema.MASTER)
        if not lots.missing or (wanted and lots.missing == ["quantity"]):
            return rows[0].read_as(schema.LOTS)
    return found


def _may_be_small_table(found: Found) -> bool:
    """Two columns are enough for a CSV file or a list of days, and a grid has a blank corner."""
    if found.sheet.file.lower().endswith(".csv") and len(found.headings) > 1 and _is_regular(found):
        return True
    places = range(min(len(found.headings), 3))
    if any(mostly(day_in, filled(found, at)) for at in places):
        return True
    return len(found.headings) > 2 and all(mostly(is_number, filled(found, at)) for at in places[1:])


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
    if found.adds or (found.rewritten and found.table in (schema.DOWNTIME, schema.CHANGEOVERS)):
        return ""
    if found.table is None or (found.table is schema.DOWNTIME and standing and not found.missing):
        return ""
    for other in others:
        ahead = _standing(other) > standing or (bool(found.missing) and standing < Naming.OWN)
        same_sheet = (other.sheet.file, other.sheet.name) == (found.sheet.file, found.sheet.name)
        if other.table is found.table and ahead and not (other.missing or other.adds or same_sheet):
            return f"{other.sheet.label} gives the table {found.table.name}"
    return ""


def _hint(sheet: Sheet) -> tuple[str, Naming]:
    """A sheet's name does not speak for each of its several tables."""
    if sheet.part and (titled := table_named(sheet.title + ".name"))[0]:
        return titled[0], min(titled[1], Naming.ALIAS)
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
    if unplanned := unplanned_table(rows, report):
        return replace(unplanned, choice=SheetChoice(SKIP))
    plain = max(rows, key=lambda row: sum(text[:1].isalpha() for text in row.headings))
    if sheet.hidden and naming < Naming.ALIAS:
        return plain
    named = find_table(sheet, schema.READ[hinted]) if hinted else None
    if named and not named.missing:
        if hinted in _LISTS and _is_told(flat := named.read_as(schema.FLAT_LIST)):
            return flat
        if naming is Naming.HINT and hinted in ("types", "people", "tools"):  # any list has their one required column
            return _by_headings(rows) or (named if _share(named) == 1 else plain)
        if naming >= Naming.ALIAS or (_share(named) >= 0.5 and hinted not in ("parts", "machine_status")):
            return named
    told = _by_headings(rows)
    if named and named.table and named.table.rare and not named.match.columns:
        return told or plain  # a workbook's "Tools" or "Types" may be about something else
    if told and told.table and (naming < Naming.OWN or sheet.part or {hinted, told.table.name} <= set(_LISTS)):
        return told
    if hinted == "settings" and any(len(row.headings) > 1 and _is_setting(row.headings[0]) for row in rows[:1]):
        return Found(sheet, -1, ["name", "value"], schema.SETTINGS_TABLE, Match({"name": 0, "value": 1}))
    # "Calendar" or "Status" may well name a sheet of something else; "machines" does not.
    if named and (naming is Naming.OWN or (naming is Naming.ALIAS and len(named.match.columns) > 1)):
        return named if named.match.columns else plain.read_as(schema.READ[hinted])
    return plain


def table_by_headings(found: Found) -> Table | None:
    told = _by_headings([found])
    return told.table if told else None


def _by_headings(rows: list[Found]) -> Found | None:
    best: list[Found] = []
    for row in rows:
        if not any(parse_heading(text).known for text in row.headings):
            continue
        told = [option for table in schema.READ.values() if _is_told(option := row.read_as(table))]
        if best and not told:
            break
        best += told
    usual = [it for it in best if it.table and not it.table.rare]  # repairs are downtime, whoever makes them
    named = [it for it in best if it.table is schema.ABSENCES and _share(it) == 1]
    return max(named or usual or best, key=lambda it: len(it.match.columns), default=None)


def _share(found: Found) -> float:
    return len(found.match.columns) / max(1, sum(map(bool, found.headings)))


def _is_told(found: Found) -> bool:
    """Whether the headings alone are enough to take the sheet for the table."""
    table = found.table
    if table is None or found.missing:
        return False
    if table.told_by is not None and found.match.columns.keys().isdisjoint(table.told_by):
        return False
    if table is schema.SETTINGS_TABLE:
        return any(map(_is_setting, found.sample(found.match.columns["name"])))
    return len(table.required) > 2 or _share(found) > 0.5


def _is_setting(text: str) -> bool:
    return squash(text[:80]) in ("asof", "timezone")


def is_schedule(found: Found) -> bool:
    return not found.choice and {squash(heading[:80]) for heading in found.headings} >= _SCHEDULE


def _as_operations(found: Found) -> Found:
    """Beside a table of lots, a list of operations is only that."""
    if found.table is not schema.FLAT_LIST or found.choice:
        return found
    operations = found.read_as(schema.OPERATIONS)
    return found if operations.missing else operations
