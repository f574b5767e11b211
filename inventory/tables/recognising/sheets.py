"""A sheet with its row of headings matched to a table's columns, and what there is to say about that match."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from inventory.tables.cells.dittos import fill_dittos
from inventory.tables.cells.durations import read_unit
from inventory.tables.cells.statuses import is_finished_status
from inventory.tables.cells.text import NO, YES, Cell, Sheet, read_text, shown, squash, word_set
from inventory.tables.model import schema
from inventory.tables.model.declaring import Column, Kind, Table
from inventory.tables.model.faults import MISSING, Report, Speller, listing
from inventory.tables.model.limits import Allowance
from inventory.tables.recognising.headings import TIME_OF_DAY, UNIT, Match, match_headings, parse_heading
from inventory.tables.recognising.profiles import SKIP, SheetChoice
from inventory.tables.recognising.vocabulary import DONE_FLAGS

HEADING_SEARCH = 50  # filled rows
MOST_COLUMNS = 500
RUN_TIMES = ("unit_min", "lot_min", "run_min")
TIMES = {"setup_min", "fixed_min", *RUN_TIMES}
STEP_PREFIX = re.compile(r"^(op|ag|step)\.?[ -]?(?=[0-9]+$)", re.IGNORECASE)  # "Op 20"

_NEEDED = {
    **{name: (name, f"{name}_column") for name in ("lot", "part", "quantity", "step", "machine")},
    "type": ("work center", "type_column"),
    "unit_min": ("run time", "run_time_column"),
}


@dataclass(frozen=True, slots=True, eq=False)
class Found:
    """`table` is None when the sheet holds none of ours."""

    sheet: Sheet
    row: int  # of the headings, counted from 0
    headings: list[str]
    table: Table | None = None
    match: Match = field(default_factory=Match)
    choice: SheetChoice | None = None
    exported: bool = False  # part of a schedule that Ordo wrote
    rewritten: bool = False  # from another shape, such as a board or a grid
    total_has_setup: bool = False  # its values show that the time for the lot is setup and run together
    adds: bool = False  # to the stored table, which it does not replace
    set_aside: frozenset[int] = frozenset()  # the columns that are not read, and have had their notice

    @property
    def number(self) -> int:
        """Of the row of headings."""
        return self.sheet.number(self.row)

    def heading(self, column: str) -> str:
        return self.headings[self.match.columns[column]] if column in self.match.columns else column

    def read_as(self, table: Table) -> "Found":
        return replace(self, table=table, match=match_headings(self.headings, table))

    @property
    def missing(self) -> list[str]:
        return [name for name in self.table.required if name not in self.match.columns] if self.table else []

    def cells(self, at: int, most: int | None = None) -> list[Cell]:
        rows = self.sheet.rows[self.row + 1 : most and self.row + 1 + most]
        return [row[at] if at < len(row) else "" for row in rows]

    def rows_below(self, most: int | None = None) -> list[tuple[int, list[Cell]]]:
        """Each with its number, as wide as the headings, and with its ditto marks filled in."""
        rows = self.sheet.rows[self.row + 1 : most and self.row + 1 + most]
        rows = [row + [""] * (len(self.headings) - len(row)) for row in rows]
        fill_dittos(rows)
        return [(self.sheet.number(place), row) for place, row in enumerate(rows, self.row + 1)]

    def titles(self) -> list[str]:
        """The texts above the headings."""
        return [read_text(cell) for row in self.sheet.rows[: max(self.row, 0)][-5:] for cell in row if cell != ""]

    def chosen_places(self) -> set[int]:
        """Of the headings that the planner has mapped, or set to be ignored."""
        chosen = set(map(squash, self.choice.columns)) if self.choice else set()
        return {at for at, text in enumerate(self.headings) if chosen and squash(text) in chosen}

    def sample(self, at: int) -> list[str]:
        """The first filled cells under a heading."""
        cells = (shown(row[at]) for row in self.sheet.rows[self.row + 1 : self.row + 200] if at < len(row))
        return [cell for cell in cells if cell and cell != self.headings[at]]


def rewritten(found: Found, headings: list[str], rows: list[tuple[int, list[Cell]]], table: Table) -> Found:
    """New rows, each with the number of the row that it was made from, as a table in the sheet's place."""
    Allowance().spend(found.sheet.label, rows=len(rows))
    numbers = [found.number, *(number for number, _ in rows)]
    sheet = replace(found.sheet, rows=[list(headings), *(row for _, row in rows)], numbers=numbers)
    return Found(sheet, 0, headings, rewritten=True).read_as(table)


def top_rows(sheet: Sheet) -> Iterator[Found]:
    """Each row near the top that could be the headings."""
    filled = ((number, row) for number, row in enumerate(sheet.rows) if row.count("") < len(row))
    for place, (number, row) in enumerate(islice(filled, HEADING_SEARCH)):
        texts = [read_text(cell) for cell in row[:MOST_COLUMNS]]
        if place == 0 or sum(parse_heading(text).known for text in texts[:100]) > 1 or _is_prose(texts):
            yield Found(sheet, number, texts)


def _is_prose(texts: list[str]) -> bool:
    filled = [text for text in texts if text]
    return len(filled) <= 100 and all(not text[0].isdigit() for text in filled)


def find_table(sheet: Sheet, table: Table) -> Found | None:
    """The sheet read as the given table, from the row that fits it best."""
    options = (row.read_as(table) for row in top_rows(sheet))
    return max(options, key=lambda it: (-len(it.missing), len(it.match.columns)), default=None)


def refined(found: Found, *, only_units: bool = False) -> Found:
    """Settles from the cells what the headings leave open."""
    columns, table = dict(found.match.columns), found.table
    if table is schema.FLAT_LIST and "step" in columns and not only_units:
        # "Operation" heads the step's number in some lists, and its name in others.
        named = not any(cell[0].isdigit() or STEP_PREFIX.match(cell) for cell in found.sample(columns["step"]))
        if named and squash(found.heading("step")) != "step":
            del columns["step"]
    if (
        not only_units
        and is_done_flag(found, "status")
        and not set(map(squash, found.sample(columns["status"]))) <= YES | NO
    ):
        del columns["status"]  # "Completed" heads dates and quantities too
    # "Unit" may be that of a time or of the quantity.
    units = [at for at, text in enumerate(found.headings) if parse_heading(text).unit_of == ""]
    free = [
        at for at, text in enumerate(found.headings) if text and at not in {*columns.values(), *found.chosen_places()}
    ]
    units = [at for at in units if at in free and any(map(read_unit, found.sample(at)[:20]))]
    for name in RUN_TIMES if table and table.has_run_times else ():
        # Under any heading, "min/pc" and "pcs/h" say how the run time is given.
        if name in columns and (rates := [at for at in free if _holds_rates(found.sample(at))]):
            columns.setdefault(name + UNIT, rates[0])
    beside = {at + 1 for name, at in columns.items() if name in TIMES}
    units += [at for at in free if at in beside - set(units) and _holds_units(found.sample(at))]
    for column in table.readable if table else ():
        at = columns.get(column.name)
        if column.kind is Kind.MINUTES and at is not None and not parse_heading(found.headings[at]).unit:
            following = [place for place in units if place > at] or units[-1:]
            if following and (len(units) == 1 or following[0] == at + 1):
                columns.setdefault(column.name + UNIT, following[0])
    return replace(found, match=Match(columns, found.match.rivals))


def _holds_units(cells: list[str]) -> bool:
    """A lone S or M may as well be a size."""
    return any(len(cell) > 1 for cell in cells) and all(map(read_unit, set(cells)))


def _holds_rates(cells: list[str]) -> bool:
    headings = [parse_heading(cell) for cell in set(cells)]
    return any(it.unit and it.per for it in headings) and all(it.unit and not it.duration for it in headings)


def is_done_flag(found: Found, column: str) -> bool:
    """Whether the heading asks "is it finished?", so that yes and no are statuses."""
    return squash(found.heading(column)) in word_set(DONE_FLAGS) or is_finished_status(found.heading(column))


def column_choices(table: Table) -> list[str]:
    """What a heading can be mapped to."""
    endings = {Kind.MOMENT: ("", TIME_OF_DAY), Kind.DEADLINE: ("", TIME_OF_DAY), Kind.MINUTES: ("", UNIT)}
    return [column.name + ending for column in table.readable for ending in endings.get(column.kind, ("",))]


def as_chosen(found: Found, choice: SheetChoice) -> Found:
    if (table := schema.READ.get(choice.table)) is None:
        return replace(found, choice=choice)
    wanted = {squash(heading): column for heading, column in choice.columns.items()}
    chosen = {index: wanted[squash(text)] for index, text in enumerate(found.headings) if squash(text) in wanted}
    usual = refined(found.read_as(table)).match
    columns = {name: index for name, index in usual.columns.items() if index not in chosen}
    rivals = {
        i: name for i, name in usual.rivals.items() if i not in chosen and name in columns.keys() - chosen.values()
    }
    columns |= {name: index for index, name in chosen.items() if name != SKIP and name in column_choices(table)}
    return replace(found, table=table, match=Match(columns, rivals), choice=choice)


def report_columns(found: Found, table: Table, report: Report) -> None:
    label, match, row = found.sheet.label, found.match, found.number
    taken = {*match.columns.values(), *found.set_aside}
    unused = [text for index, text in enumerate(found.headings) if text and index not in taken]
    untimed = bool(table.has_run_times and unused) and not TIMES & match.columns.keys()
    missing = found.missing + ["unit_min"] * untimed
    for name in missing:
        hint = Speller(unused).hint(name, form=" Is it {near}?")
        has = listing(filter(None, found.headings), 12)
        meaning, setting = _NEEDED.get(name, (name.replace("_", " "), ""))
        remedy = (
            f" If one of them does, set {setting} to its heading."
            if setting and unused and table.name in schema.READ
            else ""
        )
        message = f"No column gives the {meaning}. The table {table.name} needs a column {name}, and has only: {has}."
        report.fault(label, row, name, "", message + hint + remedy, MISSING)
    for index, name in match.rivals.items():
        text, used = found.headings[index], found.heading(name)
        if squash(text) != squash(used):
            report.notice(label, f'Both "{used}" and "{text}" could be {name}; "{used}" is used.', warning=True)
        elif found.sample(index) != found.sample(match.columns.get(name, index)):
            message = f"Two columns are headed {text}. Rename or remove one of them."
            report.fault(label, row, text, "", message, "Columns given twice")
    if unused and not missing:
        speller = Speller(
            [
                column.name
                for column in table.columns
                if column.name not in match.columns and _may_be_meant(column, found)
            ]
        )
        hints = "".join(speller.hint(text, cutoff=0.8) for text in unused[:20])
        doubtful = bool(hints) or (table.has_run_times and any(map(_looks_like_time, unused)))
        report.notice(label, f"Columns ignored: {listing(unused, 12)}.{hints}", warning=doubtful)
    if table in (schema.LOTS, schema.OPERATIONS) and any(squash(text).endswith("status") for text in unused):
        message = "Statuses count only in a flat list. Here next_step says what is finished, and all else is planned."
        report.notice(label, message, warning=True)


def _may_be_meant(column: Column, found: Found) -> bool:
    """An ERP's "Operation" is no slip for operator, so a rare column is suggested only among our own headings."""
    return not column.rare or all(found.heading(name) == name for name in found.match.columns)


def _looks_like_time(text: str) -> bool:
    heading = parse_heading(text)
    return (
        bool(heading.unit or heading.per)
        or heading.time_of is not None
        or bool(re.search("temp|rate", heading.names[0]))
    )
