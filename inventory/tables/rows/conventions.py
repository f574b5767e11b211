"""Settles how an upload writes its numbers and dates, from the evidence in all its files."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from inventory.tables.cells.moments import orders_shown
from inventory.tables.cells.numerals import MARKS, mark_by_grouping, marks_shown
from inventory.tables.cells.text import Cell
from inventory.tables.model.declaring import MOMENTS, NUMERIC, Column, Kind
from inventory.tables.rows.layout import Body

_DATED = (*MOMENTS, Kind.DATE)


class Conventions:
    def __init__(self, bodies: Sequence[Body], settings: Mapping[str, str], other_dates: Iterable[Cell] = ()) -> None:
        self.settings = settings
        self.zone = ZoneInfo(settings.get("time_zone", "UTC"))
        self.now: datetime | None = None  # the snapshot's moment, once it is known
        self._bodies = bodies
        self._marks = {
            (id(body), column.name): marks_shown(set(body.cells(column.name)))
            for body in bodies
            for column in _present(body, NUMERIC)
        }
        self._orders = {
            id(body): orders_shown({cell for column in _present(body, _DATED) for cell in body.cells(column.name)})
            for body in bodies
        }
        self._all_orders = orders_shown(other_dates).union(*self._orders.values())

    def date_order(self, body: Body | None = None) -> str:
        """The order, or "" when nothing settles it. Files that disagree are each taken at their own word."""
        shown = self._orders.get(id(body)) or self._all_orders
        return self.settings.get("date_order") or _only(shown)

    def mixes_date_orders(self, body: Body) -> bool:
        return len(self._orders[id(body)]) > 1 and "date_order" not in self.settings

    def decimal_mark(self, body: Body, column: Column) -> str:
        """The mark to assume in a number like 1,250, or "" when nothing settles it. The nearest evidence counts."""
        sheet, told = body.found.sheet, MARKS.get(self.settings.get("decimal_mark", ""), "")
        if own := self._marks[id(body), column.name]:
            return _only(own) or told
        if told:
            return told
        cells = set(body.cells(column.name))
        in_file = self._shown_by(other for other in self._bodies if other.found.sheet.file == sheet.file)
        has_comma = any(isinstance(cell, str) and "," in cell for cell in cells)
        if sheet.delimiter == "," and not has_comma and "," not in in_file:
            return "."  # the clean form
        alike = self._shown_by(other for other in self._bodies if other.found.sheet.delimiter == sheet.delimiter)
        grouping = "" if column.kind is Kind.MINUTES else mark_by_grouping(cells)  # times do have three decimals
        if in_file:
            return _only(in_file) if grouping in ("", _only(in_file)) else ""
        return grouping or _only(alike)

    def _shown_by(self, bodies: Iterable[Body]) -> set[str]:
        return {mark for it in bodies for column in _present(it, NUMERIC) for mark in self._marks[id(it), column.name]}


def _present(body: Body, kinds: Sequence[Kind]) -> list[Column]:
    return [c for c in body.table.readable if c.kind in kinds and c.name in body.found.match.columns]


def _only(options: set[str]) -> str:
    return next(iter(options)) if len(options) == 1 else ""
