"""The letters that a roster has for its shifts and absences, by its own legend and the setting roster_codes."""

import re
from collections.abc import Collection, Iterator

from inventory.tables.cells.text import Cell, Sheet, read_text
from inventory.tables.model.faults import Report, listing
from inventory.tables.model.names import fold
from inventory.tables.recognising.clues import Clue
from inventory.tables.recognising.evidence import HOURS, Context
from inventory.tables.team.entries import is_entry, read_codes

_LONGEST_CODE = 4
_SHIFT = Clue(
    r"(early|late|night|day|morning|afternoon|evening)s?$, .*shift$, .*schicht$, .*dienst$, fruh$, spat$, nacht$, "
    r"tag$, matin$, apres midi$, soir$, nuit$, manana$, tarde$, noche$, turno, zmiana"
)


class Codes:
    def __init__(self, sheet: Sheet, context: Context) -> None:
        self.label, self.context = sheet.label, context
        self.legend: set[int] = set()  # the numbers of its rows
        self.meanings: dict[str, str] = {}
        self.used: dict[str, str] = {}
        texts = [[read_text(cell) for cell in row if cell != ""] for row in sheet.rows]
        in_grid = {fold(text) for row in texts if len(row) > 2 for text in row[1:]}
        for place, row in enumerate(texts):
            for code, text in self._explained(row, in_grid):
                self.legend.add(sheet.number(place))
                self.meanings[fold(code)] = self._meaning(text)
        told = read_codes(context.settings.get("roster_codes", ""))
        self.meanings |= {fold(code): text for code, text in told.items()}

    def _explained(self, row: list[str], in_grid: Collection[str]) -> Iterator[tuple[str, str]]:
        """A legend has "E = 6-14" in a cell, or a row with only a letter of the grid and its meaning."""
        is_code = 1 < len(row) <= 3 and len(row[0]) <= _LONGEST_CODE and fold(row[0]) in in_grid
        if is_code and fold(row[0]) not in self.context.known.people:
            yield row[0], " ".join(row[1:]).lstrip("= ")
            return
        for text in row:
            written = re.sub(r"^\w{5,}: +", "", text[:500])  # "Legend: "
            codes = read_codes(re.sub(r"\b([^\W\d]\w?):", r"\1=", written))
            yield from ((code, meaning) for code, meaning in codes.items() if len(code) <= _LONGEST_CODE)

    def _meaning(self, text: str) -> str:
        """Of "Early (6-14)" the hours count, but not of "Doctor 8-10". Blank for what says no more than the letter."""
        if fold(text) in self.context.known.calendars:
            return text
        spans, name = [span[0] for span in HOURS.finditer(text)], HOURS.sub("", text).strip(" ():,")
        is_shift = not name or fold(name) in self.context.known.calendars or _SHIFT(name)
        return spans[0] if len(spans) == 1 and is_shift and not re.search(r"\d", name) else text * is_entry(text)

    def written_out(self, cell: Cell) -> Cell:
        if meaning := self.meanings.get(fold(code := read_text(cell))):
            self.used[code] = meaning
        return meaning or cell

    def report(self, report: Report) -> None:
        if self.used:
            read = listing((f"{code} as {meaning}" for code, meaning in self.used.items()), 12)
            report.notice(self.label, f"In the roster, these were read: {read}.")
