"""What grids of skills and rosters share: rows that are people, with cells that may be merged across."""

from collections.abc import Collection

from inventory.tables.cells.text import Cell, read_text, squash
from inventory.tables.recognising import clues
from inventory.tables.recognising.evidence import is_number, share_among
from inventory.tables.recognising.sheets import Found
from inventory.tables.rows.layout import is_labelled_total

Rows = list[tuple[int, list[Cell]]]  # each with its number
LARGEST = 5_000  # rows
_NAME_ORDERS = ("{0} {1}", "{1} {0}", "{1}, {0}", "{1}", "{0}")  # of the first name and the last


def rows_of_grid(top: Found, side: int, people: Collection[str]) -> tuple[Rows, set[int]]:
    """The rows below the headings, with each whole name at `side`, and the columns that the names came from."""
    rows = top.rows_below()
    for number, row in rows:
        for first, last in top.sheet.merged.get(number, ()):
            if side < first < len(row):
                row[first : last + 1] = [row[first]] * len(row[first : last + 1])
    return rows, _join_names(top.headings, rows, side, people)


def _join_names(headings: list[str], rows: Rows, side: int, people: Collection[str]) -> set[int]:
    """A first and a last name are put in the order in which the shop has them."""
    firsts = [at for at, text in enumerate(headings) if clues.FIRST_NAME(text)]
    lasts = [at for at, text in enumerate(headings) if clues.LAST_NAME(text) and at not in firsts]
    if len(firsts) != 1 or len(lasts) != 1 or side not in (places := (firsts[0], lasts[0])):
        return {side}
    named = [row for _, row in rows if all(row[at] not in ("", headings[at]) for at in places)]
    orders = [[order.format(*(read_text(row[at]) for at in places)) for row in named] for order in _NAME_ORDERS]
    for row, name in zip(named, max(orders, key=lambda names: share_among(names, people)), strict=True):
        row[side] = name
    return set(places)


def is_about_the_grid(row: list[Cell], side: int, headings: list[str]) -> bool:
    """The headings again, a total, or a count of people such as "Required"."""
    name = read_text(row[side])
    counts = clues.HEADCOUNT(name) and all(cell == "" or is_number(cell) for cell in row[side + 1 :])
    return bool(name) and (counts or is_labelled_total([name]) or squash(name) == squash(headings[side]) != "")
