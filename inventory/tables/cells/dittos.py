"""Ditto marks, which stand for the cell above."""

from collections.abc import Container

from inventory.tables.cells.text import Cell

_WORDS: tuple[str, ...] = (
    "ditto",
    "dito",
    "dto",
    "dto.",
    "do.",
    "idem",
    "id.",
    "same",
    "same as above",
    "as above",
    "wie oben",
    "s.o.",
)
_WORDS += ("j.w.", "jw.", "dtto", "dtto.", "c.s.", "come sopra", "ídem", "igual", "то же")
DITTOS = frozenset(
    (
        *(
            '"',
            '""',
            "''",
            "〃",
            "„",
            "“",
            "”",
            "″",
            "’’",
            "´´",
            ",,",
            "»",
            "^",
            "↑",
            "↓",
            "⇑",
            "⇓",
            "//",
            "-//-",
            "-||-",
        ),
        *(f"{dash}{gap}{mark}{gap}{dash}" for dash in "-–—" for gap in ("", " ") for mark in ('"', "''", "„", "”")),
        *(spelling for word in _WORDS for spelling in (word, word.capitalize(), word.upper())),
    )
)


def fill_dittos(rows: list[list[Cell]], except_at: Container[int] = ()) -> list[int]:
    """Replaces each row that has a mark, and gives their places. With nothing above it, a mark is a name."""
    changed = []
    for place in range(1, len(rows)):
        row, above = rows[place], rows[place - 1]
        if not DITTOS.isdisjoint(row):
            marks = [at for at, cell in enumerate(row[: len(above)]) if cell in DITTOS and at not in except_at]
            if marks := [at for at in marks if above[at] not in DITTOS]:
                rows[place] = [above[at] if at in marks else cell for at, cell in enumerate(row)]
                changed.append(place)
    return changed
