"""Delimited text to a sheet of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from inventory.tables.cells.text import Cell, Sheet, squash
from inventory.tables.model.faults import Fault, InputError
from inventory.tables.model.limits import Allowance
from inventory.tables.recognising.vocabulary import KNOWN_HEADINGS

DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]+")
_TEXT_FORMULA = re.compile(r'\A="([^"]*)"\Z')
_SEP_LINE = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)


def read_delimited(file: str, text: str, allowance: Allowance) -> Sheet:
    if declared := _SEP_LINE.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _find_delimiter(text[:65_536])
    allowance.spend(file, cells=text.count(delimiter))
    text = text.replace("\0", "").rstrip("\x1a")
    rows = _split(file, text, delimiter)
    if '="' in text:  # some exports keep leading zeros by writing ="00042"
        rows = [[_TEXT_FORMULA.sub(r"\1", str(cell)) for cell in row] for row in rows]
    return Sheet(file, "", rows, delimiter)


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in _LINE.finditer(text))


def _find_delimiter(sample: str) -> str:
    """The delimiter that shows the most known headings in one row, or else the most rows of one width."""

    def score(delimiter: str) -> tuple[int, int]:
        try:
            rows = list(islice(csv.reader(_lines(sample), delimiter=delimiter), 60))
        except csv.Error:
            return 0, 0
        rows = [row for row in rows if len(row) > 1]
        known = max((sum(squash(cell[:80]) in KNOWN_HEADINGS for cell in row[:200]) for row in rows), default=0)
        return known if known > 1 else 0, max(Counter(map(len, rows)).values(), default=0)

    return max(DELIMITERS, key=score)


def _split(file: str, text: str, delimiter: str, *, strict: bool = True) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    try:
        for row in reader:
            # Read leniently, a stray quotation mark would swallow the rows that follow it.
            if not strict and any(delimiter in cell and ("\n" in cell or "\r" in cell) for cell in row):
                raise csv.Error
            rows.append([cell.strip() for cell in row])
    except csv.Error as error:
        if strict and "expected after" in str(error):
            return _split(file, text, delimiter, strict=False)
        message = "A quotation mark opens in this row and never closes, or a cell is far too long."
        raise InputError([Fault(file, len(rows) + 1, "", "", message, "Files that cannot be read")]) from None
    return rows
