"""A sheet of raw cells, whatever it came in, and the text that a cell stands for."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import StrEnum

Cell = str | int | float | date | datetime | time | timedelta

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff\ud800-\udfff\ufffe\uffff]")
_GUARDED = re.compile(r"'+[=+\-@]")
_NEEDS_GUARD = re.compile(r"'*[=+\-@]")
_ERROR = re.compile(r"#(N/A|NV|REF!|BEZUG!|VALUE!|WERT!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!|FORMULA!|#{3,})")


class CellError(ValueError):
    """A cell does not hold what its column needs. The message says why."""


class Mark(StrEnum):
    """How a workbook sets a row apart."""

    STRUCK = "struck out"
    PARTLY_STRUCK = "partly struck out"
    HIDDEN = "hidden"
    FOLDED = "hidden by a filter or a closed group"


@dataclass(frozen=True, slots=True)
class Sheet:
    file: str
    name: str  # of a workbook's sheet; blank for a text file
    rows: list[list[Cell]]  # from row 1; text is stripped, and a blank cell is ""
    delimiter: str = ""  # blank for a workbook
    hidden: bool = False
    marks: Mapping[int, Mark] = field(default_factory=dict)  # by a row's number
    merged: Mapping[int, Sequence[tuple[int, int]]] = field(default_factory=dict)  # likewise: first and last column
    numbers: Sequence[int] = ()  # of the rows, where they were cut or unfolded from a larger sheet
    part: str = ""  # which of a sheet's several tables it is
    title: str = ""  # above that table

    def number(self, place: int) -> int:
        """Of the row at this place, as the spreadsheet counts it."""
        return self.numbers[place] if self.numbers and place >= 0 else place + 1

    @property
    def label(self) -> str:
        within = ", ".join(filter(None, (self.name, self.part)))
        return f"{self.file} [{within}]" if within else self.file


def shown(cell: Cell) -> str:
    """The cell as its author sees it: 42, never 42.0."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return format(Decimal(f"{cell:.15g}"), "f")
    return str(cell)


def read_text(cell: Cell) -> str:
    """The name or text in a cell, without invisible characters or the guard that `guard` adds."""
    text = shown(cell)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\r\n", "\n").replace("\r", "\n").strip()
    return text[1:] if _GUARDED.match(text) else text


def guard(text: str) -> str:
    """Keeps a spreadsheet from taking text for a formula. Text that looks guarded is guarded again, to survive."""
    return "'" + text if _NEEDS_GUARD.match(text) else text


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith("#") and _ERROR.fullmatch(cell) is not None


def words(text: str) -> list[str]:
    """The words of a heading, in small letters and without accents."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)).casefold()
    return re.findall(r"[^\W_]+", "".join(letter for letter in text if not unicodedata.combining(letter)))


def squash(text: str) -> str:
    return "".join(words(text))


def word_set(text: str) -> frozenset[str]:
    """Of words or phrases with commas between, each as `squash` leaves it."""
    return frozenset(squash(name) for name in text.split(",") if name.strip())


YES = word_set("yes, y, true, 1, x, ja, j, wahr, oui, vrai, sí, verdadero, da, adevărat, tak, ano, sim, evet, igen, да")
NO = word_set("no, n, false, 0, nein, falsch, non, faux, falso, nu, fals, nie, ne, nee, nej, nei, não, hayır, nem, нет")
