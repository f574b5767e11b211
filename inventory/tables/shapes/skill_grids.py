"""Skills as a grid of crosses, or as a list beside each person, as a row for each person and skill."""

import re
from dataclasses import dataclass, replace

from inventory.tables.cells.text import NO, YES, Cell, read_text, shown, squash
from inventory.tables.model import schema
from inventory.tables.model.faults import Question, Report, listing
from inventory.tables.model.names import fold
from inventory.tables.recognising import clues
from inventory.tables.recognising.evidence import TICKS, Context, filled, mostly, number_in, share_among
from inventory.tables.recognising.sheets import Found, rewritten, top_rows
from inventory.tables.recognising.vocabulary import ALIASES, table_named
from inventory.tables.rows.layout import is_labelled_total

_CROSSES = TICKS | frozenset("×✗✘✕✖☒✅●•■*+")
_EMPTY = ("", "-", "–", "—", "☐", ".")
_HIGHEST_LEVEL = 5
_ROWS_TRIED = 6  # as the grid's top
_LARGEST = 5_000  # rows
_UNCLEAR = "Values that cannot be read"


@dataclass(frozen=True, slots=True)
class _Grid:
    found: Found
    side: int  # the column of names
    marked: list[int]  # the columns of crosses
    rows: list[tuple[int, list[Cell]]]

    @property
    def down(self) -> list[Cell]:
        return [row[self.side] for _, row in self.rows]

    @property
    def across(self) -> list[Cell]:
        return [self.found.headings[at] for at in self.marked]


def unfold_skills(found: Found, context: Context, report: Report) -> list[Found] | None:
    sheet = found.sheet
    if len(sheet.rows) > _LARGEST:
        return None
    names = (sheet.title, sheet.name, sheet.file.rpartition("/")[2].rpartition(".")[0])
    named = any(table_named(f"{name}.name")[0] == "skills" for name in names)
    tops = [row for row in top_rows(sheet) if sum(map(bool, row.headings)) > 1][:_ROWS_TRIED]
    grid = next(filter(None, (_grid_under(top, context) for top in tops)), None)
    if grid is None or not (named or _is_about_skills(grid, context)):
        return _listed_beside_people(found) if found.table is schema.PEOPLE and not found.missing else None
    if (people_down := _has_people_down(grid, context)) is None:
        _ask_which_way(grid, report)
    rows = [
        (number, [row[grid.side], grid.found.headings[at]][:: -1 if people_down is False else 1])
        for number, row, at in _crossed(grid, context, report)
    ]
    skills = rewritten(grid.found, ["person", "skill"], rows, schema.SKILLS)
    side, top = ("skills", "people") if people_down is False else ("people", "skills")
    report.notice(sheet.label, f"Read as a grid with {side} down the side and {top} across the top.")
    people = _people_of(grid, found) if people_down else None
    read = {grid.side, *grid.marked, *(grid.found.read_as(schema.PEOPLE).match.columns.values() if people else ())}
    if unread := [text for at, text in enumerate(grid.found.headings) if text and at not in read]:
        report.notice(sheet.label, f"Not read, since they hold no crosses: {listing(unread, 12)}.", warning=True)
    return [people, replace(skills, sheet=replace(skills.sheet, part="its skills"))] if people else [skills]


def _level(cell: Cell) -> int | None:
    """0 for no, 1 for a cross, and a number for itself. None for what is no mark."""
    text = shown(cell).strip("\ufe0f")
    if text in _CROSSES or (squash(text) in YES and text.isalpha()):
        return 1
    if text in _EMPTY or (squash(text) in NO and text.isalpha()):
        return 0
    number = number_in(cell)
    return int(number) if number is not None and number in range(_HIGHEST_LEVEL + 1) else None


def _is_mark(cell: Cell) -> bool:
    return _level(cell) is not None


def _grid_under(top: Found, context: Context) -> _Grid | None:
    cells = [filled(top, at) for at in range(len(top.headings))]
    texts = [at for at, column in enumerate(cells) if column and not mostly(_is_mark, column)]
    if not texts:
        return None
    known = context.known
    headed = top.read_as(schema.PEOPLE).match.columns.get("person")
    side = max(texts, key=lambda at: (share_among(cells[at], known.people) >= 0.5, at == headed, -at))
    rows = [(number, row) for number, row in top.rows_below() if _is_of_grid(row, side, top)]
    marked, names_last = [], any(fold(text) in known.types for text in top.headings[:side])
    for at, text in enumerate(top.headings):
        own = list({row[at]: None for _, row in rows if row[at] != ""})
        surely = fold(text) in known.types or fold(text) in known.people
        # Before the names, a column of small numbers is more likely to count the rows than to give levels.
        before = at < side and names_last and (surely or all(number_in(cell) is None for cell in own))
        has_marks = surely or not own or mostly(_is_mark, own)
        if (at > side or before) and text and not is_labelled_total([text]) and has_marks:
            marked.append(at)
    crossed = any(_level(row[at]) for _, row in rows for at in marked)
    return _Grid(top, side, marked, rows) if crossed else None


def _is_of_grid(row: list[Cell], side: int, top: Found) -> bool:
    """Not a total, the headings again, or a note below the grid."""
    name, alone = read_text(row[side]), len(row) - row.count("") == 1
    again = [read_text(cell) for cell in row[: len(top.headings)]] == top.headings
    return bool(name) and not again and not is_labelled_total([name]) and not (alone and re.search("[=:]", name))


def _is_about_skills(grid: _Grid, context: Context) -> bool:
    """Under any name: people on one side, and machine types or skills on the other."""
    known, corner = context.known, grid.found.headings[grid.side]
    work = {*known.types, *known.skills}
    if share_among(grid.across, work) and (clues.PERSON(corner) or share_among(grid.down, known.people) >= 0.5):
        return True
    if squash(corner) == "name" and share_among(grid.across, work) >= 0.5 and not share_among(grid.down, known.parts):
        return all(_level(row[at]) in (0, 1) for _, row in grid.rows for at in grid.marked)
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


def _crossed(grid: _Grid, context: Context, report: Report) -> list[tuple[int, list[Cell], int]]:
    label, least = grid.found.sheet.label, context.settings.get("skill_level")
    cells = [(number, row, at, _level(row[at])) for number, row in grid.rows for at in grid.marked]
    for number, row, at, level in cells:
        if level is None:
            message = "It is not clear whether this means that the person has the skill. Write x, or leave it blank."
            report.fault(label, number, grid.found.headings[at], shown(row[at]), message, _UNCLEAR)
    highest = max(level or 0 for *_, level in cells)
    if highest > 1 and not least:
        text = f"The skills have levels up to {highest}. From which level can a person do the work alone?"
        question = Question("skill_level", text, tuple((str(it), f"Level {it}") for it in range(1, highest + 1)))
        report.ask(question, label, grid.found.number, "", "", f"{text} Set skill_level to it.")
    counts = int(least or 1) if highest > 1 else 1
    return [
        (number, row, at)
        for number, row, at, level in cells
        if level and (level >= counts or number_in(row[at]) is None)
    ]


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
        if skill not in _EMPTY
    ]
    skills = rewritten(found, ["person", "skill"], rows, schema.SKILLS)
    people = replace(found, set_aside=frozenset({listed}))
    return [people, replace(skills, sheet=replace(skills.sheet, part="its skills"))]
