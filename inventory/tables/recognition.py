"""Decides which table each sheet holds, and in which row its headings are."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from inventory.tables import schema
from inventory.tables.cells import Sheet, read_text, squash
from inventory.tables.faults import Report, Speller, listing
from inventory.tables.headings import TIME_OF_DAY, UNIT, Match, match_headings, parse_heading
from inventory.tables.profiles import SKIP, Profile, SheetChoice, shape
from inventory.tables.schema import Kind, Table
from inventory.tables.vocabulary import table_named

HEADING_SEARCH = 50  # filled rows
MOST_COLUMNS = 1000
_SCHEDULE = {"lot", "part", "order", "step", "machine", "start", "end"}
_TIMES = {"setup_min", "unit_min", "lot_min", "run_min"}
# A sheet whose name says nothing needs one of these columns, beside the required ones, to be taken for the table.
_TELLING = {
    "parts": {"value", "family", "max_lot", "description"},
    "downtime": {"reason"},
    "machine_status": {"free_from"},
    "routings": _TIMES,
    "operations": _TIMES,
    "flat_list": _TIMES,
    "history": set[str](),
    "pins": set[str](),
}


@dataclass(frozen=True, slots=True)
class Found:
    """A sheet with its row of headings. `table` is None when it holds none of ours."""

    sheet: Sheet
    row: int  # counted from 0
    headings: list[str]
    table: Table | None = None
    match: Match = field(default_factory=Match)
    named: bool = False  # by its name or by a profile, rather than by its headings alone
    choice: SheetChoice | None = None

    def heading(self, column: str) -> str:
        return self.headings[self.match.columns[column]] if column in self.match.columns else column


def recognise(sheets: Sequence[Sheet], profile: Profile, report: Report) -> list[Found]:
    found = [_recognise(sheet, profile, report) for sheet in sheets]
    exports = {it.sheet.file for it in found if _is_schedule(it)}
    exports -= {it.sheet.file for it in found if it.table and _hint(it.sheet) == (it.table.name, True)}
    found = [replace(it, table=None) if it.sheet.file in exports and not it.choice else it for it in found]
    if any(it.table is schema.LOTS and it.named for it in found):
        found = [_as_operations(it) for it in found]
    named = {it.table.name for it in found if it.table and it.named}
    found = [replace(it, table=None) if it.table and not it.named and it.table.name in named else it for it in found]
    for it in found:
        if it.table:
            report_columns(it, it.table, report)
        elif it.headings and not it.choice:
            what = "an exported schedule" if it.sheet.file in exports else "not recognised as one of the tables"
            report.notice(it.sheet.label, f"Skipped: it is {what}.")
    return found


def find_table(sheet: Sheet, table: Table) -> Found | None:
    """The sheet read as the given table, from the row that fits it best."""
    options = [Found(sheet, row, texts, table, match_headings(texts, table), True) for row, texts in _top_rows(sheet)]
    return max(options, key=lambda it: (-len(it.match.missing(table)), len(it.match.columns)), default=None)


def _top_rows(sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    filled = ((number, row) for number, row in enumerate(sheet.rows) if row.count("") < len(row))
    for place, (number, row) in enumerate(islice(filled, HEADING_SEARCH)):
        texts = [read_text(cell) for cell in row[:MOST_COLUMNS]]
        if place == 0 or sum(text[:1].isdigit() for text in texts) * 3 <= len(texts):
            yield number, texts


def _hint(sheet: Sheet) -> tuple[str, bool]:
    own = table_named(sheet.name + ".name") if sheet.name else ("", False)
    if own[0]:
        return own
    table, exact = table_named(sheet.file)
    return table, exact and not sheet.name


def _recognise(sheet: Sheet, profile: Profile, report: Report) -> Found:
    rows = list(_top_rows(sheet))
    hinted, exact = _hint(sheet)
    if not rows:
        if exact and sheet.delimiter and hinted in ("lots", "machines", "routings", "operations"):
            message = "The file is empty, without even a row of headings. Export it again."
            report.fault(sheet.label, None, "", "", message, "Files that cannot be read")
        return Found(sheet, 0, [])
    for number, texts in rows if profile.sheets else ():
        if choice := profile.sheets.get(shape(texts)):
            return _as_chosen(Found(sheet, number, texts, named=True, choice=choice), choice)
    plain = Found(sheet, *max(rows, key=lambda row: sum(text[:1].isalpha() for text in row[1])))
    if sheet.hidden and not exact:
        return plain
    named = find_table(sheet, schema.READ[hinted]) if hinted else None
    if named and named.table and not named.match.missing(named.table):
        flat = replace(named, table=schema.FLAT_LIST, match=match_headings(named.headings, schema.FLAT_LIST))
        if hinted in ("lots", "operations", "routings") and _is_told(flat) and not _is_schedule(named):
            return flat
        if exact or (not _is_schedule(named) and _share(named) >= 0.5 and hinted not in ("parts", "machine_status")):
            return named
    if told := _by_headings(sheet, rows):
        return replace(told, named=told.table is not None and told.table.name == hinted)
    if hinted == "settings" and (headless := _headless_settings(sheet, rows)):
        return headless
    if named and exact:
        return named if named.match.columns else replace(plain, table=named.table, named=True)
    return plain


def _headless_settings(sheet: Sheet, rows: list[tuple[int, list[str]]]) -> Found | None:
    for _, texts in rows:
        if len(texts) > 1 and squash(texts[0]) in ("asof", "timezone") and squash(texts[1]) != "timezone":
            return Found(sheet, -1, ["name", "value"], schema.SETTINGS_TABLE, Match({"name": 0, "value": 1}), True)
    return None


def _by_headings(sheet: Sheet, rows: list[tuple[int, list[str]]]) -> Found | None:
    best = None
    for number, texts in rows:
        options = [Found(sheet, number, texts, table, match_headings(texts, table)) for table in schema.READ.values()]
        if told := [option for option in options if _is_told(option)]:
            best = max([*([best] if best else []), *told], key=lambda it: len(it.match.columns))
        elif best:
            break
    return best


def _share(found: Found) -> float:
    return len(found.match.columns) / max(1, sum(map(bool, found.headings)))


def _is_told(found: Found) -> bool:
    """Whether the headings alone are enough to take the sheet for the table."""
    table = found.table
    if table is None or found.match.missing(table):
        return False
    if table.name in _TELLING and not _TELLING[table.name] & found.match.columns.keys():
        return False
    if table is schema.SETTINGS_TABLE:
        at = found.match.columns["name"]
        return any(squash(read_text(c)) in ("asof", "timezone") for r in found.sheet.rows[:99] for c in r[at : at + 1])
    return len(table.required) > 2 or _share(found) > 0.5


def _is_schedule(found: Found) -> bool:
    return {squash(heading) for heading in found.headings} >= _SCHEDULE


def _as_operations(found: Found) -> Found:
    """Beside a table of lots, a list of operations is only that."""
    if found.table is not schema.FLAT_LIST or found.choice or "status" in found.match.columns:
        return found
    match = match_headings(found.headings, schema.OPERATIONS)
    return found if match.missing(schema.OPERATIONS) else replace(found, table=schema.OPERATIONS, match=match)


def column_choices(table: Table) -> list[str]:
    """What a heading can be mapped to."""
    endings = {Kind.MOMENT: ("", TIME_OF_DAY), Kind.DEADLINE: ("", TIME_OF_DAY), Kind.MINUTES: ("", UNIT)}
    return [column.name + ending for column in table.readable for ending in endings.get(column.kind, ("",))]


def _as_chosen(found: Found, choice: SheetChoice) -> Found:
    if (table := schema.READ.get(choice.table)) is None:
        return found
    wanted = {squash(heading): column for heading, column in choice.columns.items()}
    chosen = {index: wanted[squash(text)] for index, text in enumerate(found.headings) if squash(text) in wanted}
    match = match_headings(found.headings, table)
    match.columns = {name: index for name, index in match.columns.items() if index not in chosen}
    match.columns |= {name: index for index, name in chosen.items() if name != SKIP and name in column_choices(table)}
    match.rivals = {i: name for i, name in match.rivals.items() if i not in chosen and name not in chosen.values()}
    match.rivals = {i: name for i, name in match.rivals.items() if name in match.columns}
    return replace(found, table=table, match=match)


def report_columns(found: Found, table: Table, report: Report) -> None:
    label, match, row = found.sheet.label, found.match, found.row + 1
    unused = [text for index, text in enumerate(found.headings) if text and index not in match.columns.values()]
    missing = match.missing(table)
    if table.extras and not _TIMES & match.columns.keys() and unused:
        missing.append("unit_min")
    for name in missing:
        hint = Speller(unused).hint(name).replace(f"{name}: did you mean", "Is it")
        message = (
            f"The table {table.name} needs a column {name}, and has only: {listing(filter(None, found.headings), 12)}."
        )
        report.fault(label, row, name, "", message + hint, "Missing columns")
    for index, name in match.rivals.items():
        text, used = found.headings[index], found.heading(name)
        if squash(text) == squash(used) and name != "status":
            message = f"Two columns are headed {text}. Rename or remove one of them."
            report.fault(label, row, text, "", message, "Columns given twice")
        else:
            report.notice(label, f'Both "{used}" and "{text}" could be {name}; "{used}" is used.', warning=True)
    if unused and not missing:
        speller = Speller([column.name for column in table.columns if column.name not in match.columns])
        hints = "".join(speller.hint(text) for text in unused[:20])
        doubtful = bool(hints) or (bool(table.extras) and any(map(_looks_like_time, unused)))
        report.notice(label, f"Columns ignored: {listing(unused, 12)}.{hints}", warning=doubtful)


def _looks_like_time(text: str) -> bool:
    heading = parse_heading(text)
    return bool(heading.unit or heading.per) or heading.time_of is not None or "temp" in heading.names[0]
