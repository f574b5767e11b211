"""What a column shows when it is read beside each row's lot, step, quantity and work center."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby, pairwise

from inventory.tables.cells.text import NO, YES, Cell, read_text, shown, squash
from inventory.tables.model.names import fold
from inventory.tables.recognising.evidence import ROWS_LOOKED_AT, TICKS, Context, day_in, number_in
from inventory.tables.recognising.sheets import Found

_MOST_STATES = 5
_LONGEST_STATE = 20  # characters
_LONGEST_SIGN = 4  # initials, or a cross

Row = list[Cell]


class Patterns:
    def __init__(self, found: Found, context: Context) -> None:
        self.found, self.context, self.has = found, context, found.match.columns

    @cached_property
    def rows(self) -> list[Row]:
        """Those that are neither titles nor repeated headings."""
        at = self.has.get("type", self.has.get("part", 0))
        return [row for _, row in self.found.rows_below(ROWS_LOOKED_AT) if row[at] not in ("", self.found.headings[at])]

    @cached_property
    def lots(self) -> list[list[Row]]:
        """Each lot's rows, in the order of its steps. A row without a lot belongs to the lot above it."""
        lots: dict[Cell, list[Row]] = defaultdict(list)
        name: Cell = ""
        for row in self.rows:
            name = row[self.has.get("lot", self.has.get("part", 0))] or name
            lots[name].append(row)
        if (step := self.has.get("step")) is None:
            return list(lots.values())
        return [sorted(rows, key=lambda row: number_in(row[step]) or 0) for rows in lots.values()]

    def marks_some_rows(self, at: int) -> bool:
        """A yes or a tick in some rows, and a no or nothing in the others."""
        said = {cell if cell in TICKS else squash(shown(cell)) for cell in {row[at] for row in self.rows}}
        marks = said & (YES | TICKS)
        return bool(marks) and marks != said and said - marks <= NO | {""} and said != {"1", ""}

    def follows_progress(self, at: int) -> bool:
        """Work is done from the first step on, so a lot passes through a few states and never returns to one."""
        cells = {row[at] for row in self.rows}
        if "" in cells and all(day_in(cell) or len(shown(cell)) <= _LONGEST_SIGN for cell in cells):
            runs = [[filled for filled, _ in groupby(row[at] != "" for row in rows)] for rows in self.lots]
            return [True, False] in runs and all(run == sorted(set(run), reverse=True) for run in runs)
        if len(cells) > _MOST_STATES or any(len(shown(cell)) > _LONGEST_STATE or day_in(cell) for cell in cells):
            return False
        states = [[cell for cell, _ in groupby(row[at] for row in rows)] for rows in self.lots]
        changes = {pair for run in states for pair in pairwise(run)}
        one_way = all(len(set(run)) == len(run) for run in states) and not any(it[::-1] in changes for it in changes)
        # Unlike a name or a number of the step, the state in which lots end also comes twice in a row.
        lasting = {a[at] for rows in self.lots for a, b in pairwise(rows) if a[at] == b[at]}
        waiting = any(after in lasting and before != "" for before, after in changes)
        return one_way and waiting and not self._goes_with_center(at)

    def _goes_with_center(self, at: int) -> bool:
        pairs = {(row[self.has["type"]], row[at]) for row in self.rows}
        return len(pairs) == len({center for center, _ in pairs})

    def goes_with_lot(self, at: int) -> bool:
        return all(len({row[at] for row in rows} - {""}) <= 1 for rows in self.lots)

    def counts_pieces(self, at: int) -> bool:
        """Never above the quantity, and nothing or all of it in some rows: pieces that are done, or still to do."""
        pairs = list(self._beside_quantity(at))
        if not pairs or any(not 0 <= count <= size or count % 1 for count, size in pairs):
            return False
        untouched = any(count in (0, size) and size > 1 for count, size in pairs)
        return untouched and any(count > 1 for count, _ in pairs) and any(count < size for count, size in pairs)

    def _beside_quantity(self, at: int) -> Iterator[tuple[float, float]]:
        for rows in self.lots if "quantity" in self.has else ():
            size = None
            for row in rows:
                size = number_in(row[self.has["quantity"]]) or size
                if size:
                    yield float(number_in(row[at]) or 0), float(size)

    def orders_steps_otherwise(self, at: int) -> bool:
        """Numbers such as 10, 20, 30 or 1, 2, 3 for each lot, which do not rise from row to row."""
        lots = [[number_in(row[at]) or 0 for row in rows] for rows in self.lots if len(rows) > 1]
        counting = all(
            any(sorted(numbers) == list(range(by, by * len(numbers) + 1, by)) for by in (1, 10)) for numbers in lots
        )
        return counting and any(numbers != sorted(numbers) for numbers in lots)

    def names_other_centers(self, at: int) -> bool:
        types = self.context.known.types
        pairs = {(row[at], row[self.has["type"]]) for row in self.rows}
        named = [[types.get(fold(read_text(cell))) for cell in pair] for pair in pairs]
        return any(other and own and other != own for other, own in named)
