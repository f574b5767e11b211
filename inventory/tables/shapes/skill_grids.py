"""Skills as a grid of crosses, or as a list beside each person, as a row for each person and skill."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

from inventory.tables.cells.text import Cell, read_text, squash, word_set
from inventory.tables.checks.problems import TWICE
from inventory.tables.model import schema
from inventory.tables.model.faults import Question, Report, listing
from inventory.tables.model.names import fold
from inventory.tables.recognising import clues
from inventory.tables.recognising.evidence import Context, filled, is_number, mostly, number_in, share_among
from inventory.tables.recognising.sheets import Found, rewritten, top_rows
from inventory.tables.recognising.vocabulary import ALIASES, table_named
from inventory.tables.rows.layout import is_labelled_total
from inventory.tables.shapes.grid_rows import LARGEST, Rows, is_about_the_grid, rows_of_grid
from inventory.tables.shapes.skill_marks import Box, level_of, mark_of, with_the_skill

_ROWS_TRIED = 6  # as the grid's top
_LEGEND = word_set("legend, key, legende, leyenda, legenda")
_EMPTY = "Empty cells"
_SHORT = 2  # characters of a mark that no heading vouches for


@dataclass(frozen=True, slots=True)
class _Grid:
    found: Found
    side: int  # the column of names
    names: set[int]  # those that they came from: a first and a last name
    marked: list[int]  # the columns of crosses
    sure: int  # how many headings are types or people
    rows: Rows
    later: Rows  # the headings of further blocks
    nameless: Rows

    @property
    def down(self) -> list[Cell]:
        return [row[self.side] for _, row in self.rows]

    @property
    def across(self) -> list[Cell]:
        return [self.found.headings[at] for at in self.marked]


def unfold_skills(found: Found, context: Context, report: Report) -> list[Found] | None:
    sheet = found.sheet
    if len(sheet.rows) > LARGEST:
        return None
    names = (sheet.title, sheet.name, sheet.file.rpartition("/")[2].rpartition(".")[0])
    named = any(table_named(f"{name}.name")[0] == "skills" for name in names)
    tops = [row for row in top_rows(sheet) if sum(map(bool, row.headings)) > 1][:_ROWS_TRIED]
    grids = list(filter(None, (_grid_under(top, context, named=named) for top in tops)))
    # Of two rows of headings, one has only their groups.
    grid = max((it for it in grids if it.found.row <= grids[0].found.row + 1), key=lambda it: it.sure, default=None)
    if grid and grid.sure and not share_among(grid.down, context.known.parts):
        named |= any(map(clues.SKILLS, names))
    if grid is None or not (named or _is_about_skills(grid, context)):
        return _listed_beside_people(found) if found.table is schema.PEOPLE and not found.missing else None
    if (people_down := _has_people_down(grid, context)) is None:
        _ask_which_way(grid, report)
    _refuse_stray_marks(grid, report)
    boxes = list(_boxes(grid))
    if people_down:
        _refuse_namesakes(grid, boxes, report)
    rows: Rows = [
        (box.number, [box.top, box.side] if people_down is False else [box.side, box.top])
        for box in with_the_skill(boxes, grid.found, context.settings, report)
    ]
    skills = rewritten(grid.found, ["person", "skill"], rows, schema.SKILLS)
    side, top = ("skills", "people") if people_down is False else ("people", "skills")
    report.notice(sheet.label, f"Read as a grid with {side} down the side and {top} across the top.")
    people = _people_of(grid, found) if people_down else None
    read = {*grid.names, *grid.marked, *(grid.found.read_as(schema.PEOPLE).match.columns.values() if people else ())}
    if unread := [text for at, text in enumerate(grid.found.headings) if text and at not in read]:
        report.notice(sheet.label, f"Not read, since they hold no crosses: {listing(unread, 12)}.", warning=True)
    return [people, replace(skills, sheet=replace(skills.sheet, part="its skills"))] if people else [skills]


def _is_mark(cell: Cell) -> bool:
    return level_of(cell) is not None


def _grid_under(top: Found, context: Context, *, named: bool) -> _Grid | None:
    known, headings = context.known, top.headings
    sure = {at for at, text in enumerate(headings) if fold(text) in known.types or fold(text) in known.people}
    cells = [filled(top, at) for at in range(len(headings))]
    below = ["" if _is_mark(cell) else cell for at in sure for cell in top.cells(at) if cell != ""]
    if share_among(below, {*known.types, *known.people}) > 0.5:
        return None  # these are no headings, but a row of names like those below
    texts = [at for at, column in enumerate(cells) if column and at not in sure and not mostly(_is_mark, column)]
    if not texts:
        return None
    headed = top.read_as(schema.PEOPLE).match.columns.get("person")
    worded = {at for at in texts if not mostly(is_number, cells[at])}
    side = max(texts, key=lambda at: (share_among(cells[at], known.people) >= 0.5, at == headed, at in worded, -at))
    rows, names = rows_of_grid(top, side, known.people)
    rows = list(takewhile(lambda it: not _is_legend(it[1]), rows))
    later = [it for it in rows if any(_is_heading(it[1][at], context) for at in sure)]
    nameless = [(number, row) for number, row in rows if row[side] == "" and any(row)]
    rows = [it for it in rows if _is_of_grid(it[1], side, top) and it not in later]
    own = {at: list({row[at]: None for _, row in rows if row[at] != ""}) for at in range(len(headings))}
    usual = {mark_of(cell) for at in sure for cell in own[at]}
    crosses_only = bool(usual) and not any(map(is_number, usual))
    names_last = any(at < side for at in sure)

    def is_marked(at: int) -> bool:
        numbers = [number for cell in own[at] if (number := number_in(cell)) is not None]
        if at in sure or not headings[at] or is_labelled_total([headings[at]]):
            return at in sure
        if (at < side and (numbers or not names_last)) or (crosses_only and max(numbers, default=0) > 1):
            return False  # a running number, or a count
        short = named and not sure and all(len(mark_of(cell)) <= _SHORT for cell in own[at])
        return short or mostly(_is_mark, own[at]) or usual.issuperset(map(mark_of, own[at]))

    marked = [at for at in own if at not in names and is_marked(at)]
    levels = {level_of(cell) for at in marked for cell in own[at]}
    if not (levels - {0, None} or (None in levels and (named or sure))):
        return None
    return _Grid(top, side, names, marked, len(sure), rows, later, nameless)


def _is_heading(cell: Cell, context: Context) -> bool:
    return not _is_mark(cell) and len(name := fold(read_text(cell))) > 1 and name in context.known.types


def _is_legend(row: list[Cell]) -> bool:
    """The title of what explains the marks, below the grid."""
    return squash(read_text(next(filter(None, row), ""))) in _LEGEND and len(row) - row.count("") == 1


def _is_of_grid(row: list[Cell], side: int, top: Found) -> bool:
    name, alone = read_text(row[side]), len(row) - row.count("") == 1
    is_note = (alone and re.search("[=:]", name)) or name.startswith("```")
    return bool(name) and not is_note and not is_about_the_grid(row, side, top.headings)


def _is_about_skills(grid: _Grid, context: Context) -> bool:
    """Under any name: people on one side, and machine types or skills on the other."""
    known, corner = context.known, grid.found.headings[grid.side]
    work = {*known.types, *known.skills}
    cells = [row[at] for _, row in grid.rows for at in grid.marked if row[at] != ""]
    if mostly(lambda cell: is_number(cell) and level_of(cell) is None, cells):
        return False  # the hours that they booked
    if share_among(grid.across, work) and (clues.PERSON(corner) or share_among(grid.down, known.people) >= 0.5):
        return True
    if squash(corner) == "name" and share_among(grid.across, work) >= 0.5 and not share_among(grid.down, known.parts):
        return all(level_of(row[at]) in (0, 1) for _, row in grid.rows for at in grid.marked)
    return share_among(grid.across, known.people) >= 0.5 and share_among(grid.down, work) > 0


def _has_people_down(grid: _Grid, context: Context) -> bool | None:
    known = context.known
    if told := context.settings.get("skill_grid"):
        return told == "people_down"
    for down, across in ((grid.down, grid.across), (grid.across, grid.down)):
        shares = [share_among(side, names) for side in (down, across) for names in (known.people, known.types)]
        if (shares[0] or shares[3]) and shares[0] + shares[3] > 2 * (shares[1] + shares[2]):
            return down == grid.down
    side = re.split(r"[/\\|\n]", grid.found.headings[grid.side])[0]
    if squash(side) in ("skill", "type", "machine", *ALIASES["skill"], *ALIASES["type"]):
        return False
    return True if clues.PERSON(side) or squash(side) == "name" else None


def _ask_which_way(grid: _Grid, report: Report) -> None:
    down, across = (listing(map(read_text, names), 3) for names in (grid.down, grid.across))
    question = Question("skill_grid", "Which of these are people?", (("people_down", down), ("people_across", across)))
    message = (
        f"Nothing shows whether the people are down the side ({down}) or across the top ({across}). "
        "Set skill_grid to people_down or people_across."
    )
    report.ask(question, grid.found.sheet.label, grid.found.number, "", "", message)


def _boxes(grid: _Grid) -> Iterator[Box]:
    for number, row in grid.rows:
        headings = next((it for above, it in reversed(grid.later) if above < number), grid.found.headings)
        yield from (Box(number, row[grid.side], read_text(headings[at]), row[at]) for at in grid.marked)


def _refuse_stray_marks(grid: _Grid, report: Report) -> None:
    """A second row or column for each name has what is wanted, or what is so. Numbers at the edge are totals."""
    top = grid.found

    def counts(cell: Cell, *, at_edge: bool) -> bool:
        return bool(level_of(cell)) and not (at_edge and is_number(cell))

    for number, row in grid.nameless:
        if any(counts(row[at], at_edge=number > grid.rows[-1][0]) for at in grid.marked):
            message = "The row has marks, but no name. Keep one row for each name, with the skills as they are now."
            report.fault(top.sheet.label, number, top.headings[grid.side], "", message, _EMPTY)
    for at in range(grid.side + 1, len(top.headings)):
        marks = [number for number, row in grid.rows if counts(row[at], at_edge=at > grid.marked[-1])]
        if marks and not top.headings[at]:
            message = f"Column {at + 1} has marks, but no heading. Give every column of marks a heading of its own."
            report.fault(top.sheet.label, marks[0], "", "", message, _EMPTY)


def _refuse_namesakes(grid: _Grid, boxes: list[Box], report: Report) -> None:
    """Two people of one name would become one, with the skills of both."""
    marked = {box.number for box in boxes if box.cell != ""}
    seen: dict[tuple[str, str], Cell] = {}
    twice = {
        box.number: read_text(box.side)
        for box in boxes
        if box.number in marked and seen.setdefault((fold(read_text(box.side)), box.top), box.cell) != box.cell
    }
    for number, name in twice.items():
        message = f"{name} has two rows. Make them one, or give two people names that differ."
        report.fault(grid.found.sheet.label, number, grid.found.headings[grid.side], name, message, TWICE)


def _people_of(grid: _Grid, found: Found) -> Found | None:
    """A grid is the table of people too, if it is named so or gives their calendars."""
    calendar = grid.found.read_as(schema.PEOPLE).match.columns.get("calendar")
    places = [grid.side] if calendar in (None, grid.side) or calendar in grid.marked else [grid.side, calendar or 0]
    if len(places) == 1 and found.table is not schema.PEOPLE:
        return None
    rows = [(number, [row[at] for at in places]) for number, row in grid.rows]
    return rewritten(grid.found, ["person", "calendar"][: len(places)], rows, schema.PEOPLE)


def _listed_beside_people(found: Found) -> list[Found] | None:
    columns = found.read_as(schema.SKILLS).match.columns
    if "skill" not in columns:
        return None
    person, listed = found.match.columns["person"], columns["skill"]
    rows: list[tuple[int, list[Cell]]] = [
        (number, [row[person], skill])
        for number, row in found.rows_below()
        if row[listed] != found.headings[listed]
        for skill in dict.fromkeys(name.strip() for name in re.split("[,;\n]", read_text(row[listed])))
        if mark_of(skill)
    ]
    skills = rewritten(found, ["person", "skill"], rows, schema.SKILLS)
    people = replace(found, set_aside=frozenset({listed}))
    return [people, replace(skills, sheet=replace(skills.sheet, part="its skills"))]
