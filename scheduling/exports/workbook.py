"""A schedule as a formatted workbook."""

import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

import numpy as np
import xlsxwriter

from scheduling.analysis.orders import order_dates
from scheduling.engine.figures import ALL_FIGURES, figures_of
from scheduling.engine.model.problem import DAY, NONE
from scheduling.engine.model.schedule import Schedule, machine_order
from scheduling.exports.crews import people_by_op, people_text, tools_text
from scheduling.exports.rows import OperationRow, operation_rows
from scheduling.exports.stints import stint_rows
from scheduling.translate import Case
from scheduling.wording import figure_text

_MOMENT = "yyyy-mm-dd hh:mm"
_WIDTHS = {"step": 7, "quantity": 10, "setup_min": 11, "work_min": 11, "late_min": 11, "figure": 30, "note": 90}
_BY_PERSON = ("person", "start", "end", "machine", "phase", "lot", "step", "part", "order")
_SHEET_ROWS = 1_048_575  # Excel's limit, less the header


def schedule_workbook(case: Case, schedule: Schedule, title: str = "Schedule") -> bytes:
    """Sheets by machine, by lot, by person and by order, the figures, and what was not planned as asked."""
    rows, buffer = operation_rows(case, schedule), io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        # The same schedule gives the same bytes, so the file is dated by the inventory.
        book.set_properties({"title": title, "created": case.as_of.replace(tzinfo=None)})
        fields, lines = _with_people_and_tools(case, schedule, rows)
        _add_operations(book, "By machine", fields, [lines[op] for op in machine_order(schedule).tolist()], "machine")
        _add_operations(book, "By lot", fields, lines, "lot")
        if case.people:
            _add_people(book, case, schedule)
        if orders := order_dates(case, schedule):
            dates = [(o.order, o.promised, o.planned, round(o.late_seconds / DAY, 2), len(o.held)) for o in orders]
            _add_sheet(book, "By order", ("order", "promised", "planned", "days_late", "lots_held"), dates)
        figures = [
            (ALL_FIGURES[k].title, figure_text(k, v), k, v) for k, v in figures_of(case.problem, schedule).items()
        ]
        about = [("Schedule", title), ("Planned as of", case.moment(0)), ("Time zone", case.time_zone)]
        _add_sheet(book, "Figures", ("figure", "reads", "key", "value"), [*figures, (), *about])
        notes = [(lot.name, f"Not planned. {lot.reason}") for lot in case.held]
        if notes := notes + [(pin.lot, str(pin)) for pin in case.unkept_pins]:
            _add_sheet(book, "Notes", ("lot", "note"), notes)
    return buffer.getvalue()


def _with_people_and_tools(
    case: Case, schedule: Schedule, rows: list[OperationRow]
) -> tuple[list[str], list[tuple[object, ...]]]:
    """The headings and the rows, with a column for each of the two that the shop has."""
    crews, ops, columns = people_by_op(case, schedule.stints), range(len(rows)), {}
    if case.people:
        columns["people"] = [people_text(crews.get(op, {})) for op in ops]
    if case.tools:
        columns["tools"] = [tools_text(case, schedule, op) for op in ops]
    return [*OperationRow._fields, *columns], [
        (*row, *more) for row, *more in zip(rows, *columns.values(), strict=True)
    ]


def _add_people(book: Any, case: Case, schedule: Schedule) -> None:
    stints = schedule.stints[schedule.stints["person"] != NONE]
    rows = stint_rows(case, schedule, stints[np.lexsort((stints["start"], stints["person"]))])
    for page, begin in enumerate(range(0, max(len(rows), 1), _SHEET_ROWS)):
        lines = ([_unambiguous(getattr(row, it)) for it in _BY_PERSON] for row in rows[begin : begin + _SHEET_ROWS])
        _add_sheet(book, f"By person {page + 1}" if page else "By person", _BY_PERSON, lines)


def _add_operations(book: Any, name: str, header: list[str], rows: list[tuple[object, ...]], first: str) -> None:
    fields = (first, *(field for field in header if field != first))
    places = [header.index(field) for field in fields]
    for page, begin in enumerate(range(0, max(len(rows), 1), _SHEET_ROWS)):
        lines = ([_unambiguous(row[place]) for place in places] for row in rows[begin : begin + _SHEET_ROWS])
        sheet = _add_sheet(book, f"{name} {page + 1}" if page else name, fields, lines)
        late = {
            "type": "cell",
            "criteria": ">",
            "value": 0,
            "format": book.add_format({"font_color": "#b42318", "bold": True}),
        }
        sheet.conditional_format(1, fields.index("late_min"), _SHEET_ROWS, fields.index("late_min"), late)


def _unambiguous(value: object) -> object:
    """A date cell holds no offset, so the hour that happens twice when the clocks go back is written as text."""
    if isinstance(value, datetime) and value.replace(fold=1 - value.fold).utcoffset() != value.utcoffset():
        return value.isoformat()
    return value


def _add_sheet(book: Any, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Any:
    sheet, moment = book.add_worksheet(name), book.add_format({"num_format": _MOMENT, "align": "left"})
    sheet.write_row(0, 0, header, book.add_format({"bold": True, "bg_color": "#eef1f5", "bottom": 1}))
    widths = [_WIDTHS.get(column, 17) for column in header]
    line = 0
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            if isinstance(value, datetime):
                sheet.write_datetime(line, column, value.replace(tzinfo=None), moment)
            elif isinstance(value, int | float | Decimal):
                sheet.write_number(line, column, float(value))
            elif isinstance(value, str) and value:
                sheet.write_string(line, column, value)
                widths[column] = max(widths[column], min(len(value) + 2, 45))
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, line, len(header) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    return sheet
