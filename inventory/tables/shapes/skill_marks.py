"""Which of the marks in a grid give the skill: crosses and ticks, levels, and whatever else an office uses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from inventory.tables.cells.text import NO, YES, Cell, shown, squash
from inventory.tables.model.faults import Question, Report, listing
from inventory.tables.recognising.evidence import TICKS, day_in, number_in
from inventory.tables.recognising.sheets import Found
from inventory.tables.team.entries import read_codes

_TICKS = TICKS | {"✅"}
_LETTERS = frozenset("xXхХ×")  # Latin and Cyrillic
_BALLOTS = frozenset("✗✘✕✖☒")  # beside a tick, these usually say no
_CROSSES = _TICKS | _LETTERS | _BALLOTS | frozenset("●•■*+")
_EMPTY = ("", "-", "–", "—", "☐", ".")
_HIGHEST_LEVEL = 5
_MOST_MARKS = 30  # to choose from


@dataclass(frozen=True, slots=True)
class Box:
    """One cell of a grid."""

    number: int  # of its row
    side: Cell
    top: str
    cell: Cell


def mark_of(cell: Cell) -> str:
    """As it is named in the setting skill_marks, which has commas between. All dates are one mark."""
    text = shown(cell)[:40].strip("\ufe0f").replace(",", ".")
    return "date" if len(text) > 5 and day_in(cell) else "" if text in _EMPTY else text


def level_of(cell: Cell) -> int | None:
    """0 for no, 1 for a cross, and a number for itself. None for any other mark."""
    text = mark_of(cell)
    if text in _CROSSES or (squash(text) in YES and text.isalpha()):
        return 1
    if not text or (squash(text) in NO and text.isalpha()):
        return 0
    number = number_in(cell)
    return int(number) if number is not None and number in range(_HIGHEST_LEVEL + 1) else None


def with_the_skill(boxes: Sequence[Box], top: Found, settings: Mapping[str, str], report: Report) -> list[Box]:
    levels = {cell: level_of(cell) for cell in {box.cell for box in boxes}}
    marks = set(map(mark_of, levels))
    unclear = {cell for cell, level in levels.items() if level is None}
    if marks & _TICKS:
        negative = _BALLOTS if 0 in levels.values() else _BALLOTS | _LETTERS
        unclear |= {cell for cell in levels if mark_of(cell) in negative}
    kinds = {mark.casefold() for mark in marks if level_of(mark) == 1}
    if len(kinds) > 1 and kinds & _explained(top):  # "x = trained, 1 = in training"
        unclear |= {cell for cell, level in levels.items() if level}
    if unclear:
        return _as_told(boxes, unclear, top, settings.get("skill_marks", ""), report)
    if marks & _TICKS and marks & _LETTERS:
        report.notice(top.sheet.label, "Both ticks and x were read as having the skill.", warning=True)
    highest, least = max(level or 0 for level in levels.values()), settings.get("skill_level")
    if highest > 1 and not least:
        text = f"The skills have levels up to {highest}. From which level can a person do the work alone?"
        question = Question("skill_level", text, tuple((str(it), f"Level {it}") for it in range(1, highest + 1)))
        report.ask(question, top.sheet.label, top.number, "", "", f"{text} Set skill_level to it.")
    enough = int(least or 1) if highest > 1 else 1
    counting = {cell for cell, level in levels.items() if level and (level >= enough or number_in(cell) is None)}
    return [box for box in boxes if box.cell in counting]


def _explained(top: Found) -> set[str]:
    """The marks to which a note on the sheet gives a meaning."""
    notes = (cell for row in top.sheet.rows for cell in row if isinstance(cell, str) and "=" in cell)
    return {code.casefold() for note in notes for code in read_codes(note)}


def _as_told(boxes: Sequence[Box], unclear: set[Cell], top: Found, answer: str, report: Report) -> list[Box]:
    """An answer that names none of the grid's marks was for another grid."""
    named = {cell: mark_of(cell) for cell in dict.fromkeys(box.cell for box in boxes)}
    marks = list({mark.casefold(): mark for mark in named.values() if mark}.values())
    told = {mark_of(text.strip()).casefold() for text in answer.split(",")} - {""}
    if counting := [mark for mark in marks if mark.casefold() in told]:
        others = [mark for mark in marks if mark not in counting]
        message = f"As skill_marks says, these give the skill: {listing(counting, 12)}."
        report.notice(top.sheet.label, message + f" These do not: {listing(others, 12)}." * bool(others))
        return [box for box in boxes if named[box.cell].casefold() in told]
    text = "Which marks mean that a person can do the work alone?"
    question = Question("skill_marks", text, tuple((mark, mark) for mark in marks[:_MOST_MARKS]), several=True)
    first = next(box for box in boxes if box.cell in unclear)
    message = (
        f"It is not clear whether this means that the person has the skill. The grid has {listing(marks, 12)}. "
        "Set skill_marks to those that do, with commas between."
    )
    report.ask(question, top.sheet.label, first.number, first.top, shown(first.cell), message)
    return [box for box in boxes if named[box.cell]]
