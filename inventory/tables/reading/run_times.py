"""Folds the run times that ERP systems give, for a whole lot or for a base quantity, into `unit_min`."""

import re
from collections.abc import Mapping, Sequence
from datetime import time, timedelta
from decimal import Decimal

from inventory.tables.cells.durations import divided
from inventory.tables.cells.text import Cell, shown, squash, word_set
from inventory.tables.checks.problems import RANGE
from inventory.tables.model import schema
from inventory.tables.model.faults import Question, Report, listing
from inventory.tables.model.records import ZERO
from inventory.tables.recognising import clues
from inventory.tables.recognising.headings import UNIT, parse_heading
from inventory.tables.recognising.sheets import RUN_TIMES, TIMES
from inventory.tables.rows.values import Values

_ROUNDING = Decimal("0.6")  # minutes: hours are often shown to two decimals
_MOST = 0.8  # of the rows; a few totals may have been typed over
_LONG_STEP = {True: 24 * 60, False: 60 * 60}  # minutes of work, by whether a piece takes an hour or more
_LONG_CYCLE = 20  # minutes; as a whole number under "mm:ss", this is more likely to have been typed as 0:20
_SAP = word_set("system status, systemstatus, statut système, status del sistema")


def fold_run_times(
    values: Values, quantities: Sequence[Decimal | None], settings: Mapping[str, str], report: Report
) -> None:
    """`quantities` gives each row's lot size. A part's routing has none, so its time per lot joins the setup."""
    columns = values.columns
    if values.has("run_min") and not _settle_by_total(values, quantities, report):
        _settle_basis(values, settings, report)
    _doubt_other_basis(values, settings, report)
    _settle_clocks(values, quantities, settings, report)
    _take_setup_out_of_total(values, settings, report)
    if in_days := [
        values.body.found.heading(name) for name, unit in values.units.items() if unit == "d" and name in TIMES
    ]:
        message = f"A day in {listing(in_days)} was read as 24 hours of work. Give hours if it means a working day."
        report.notice(values.body.label, message, warning=True)
    if values.has("base_quantity"):
        pairs = zip(columns["unit_min"], columns["base_quantity"], strict=True)
        columns["unit_min"] = [divided(minutes, base) if minutes and base else minutes for minutes, base in pairs]
    if values.has("unit_min") and values.has("lot_min"):
        _compare_run_times(values, quantities, report)
    for index, minutes in enumerate(columns["lot_min"]):
        # With both times given, the one for the lot is only their product.
        if not minutes or columns["unit_min"][index]:
            continue
        if minutes < 0:
            column = "lot_min" if values.has("lot_min") else "run_min"
            values.fault(report, index, column, "A time cannot be negative.", RANGE)
        elif (quantity := quantities[index]) and quantity > 0:
            columns["unit_min"][index] = divided(minutes, quantity)
        else:
            columns["setup_min"][index] = (columns["setup_min"][index] or ZERO) + minutes
    if values.body.table is schema.ROUTINGS and values.has("lot_min") and not values.has("unit_min"):
        message = f'"{values.body.found.heading("lot_min")}" was read as a time for the whole lot, whatever its size.'
        report.notice(values.body.label, message, warning=True)


def _compare_run_times(values: Values, quantities: Sequence[Decimal | None], report: Report) -> None:
    """A time for the lot is passed over as the product of the time per piece, so it had better be that."""
    body, rows = values.body, []
    times = zip(*(values.columns[name] for name in ("lot_min", "unit_min", "setup_min", "transfer_min")), strict=True)
    for number, pieces, (total, each, setup, move) in zip(body.numbers, quantities, times, strict=True):
        if total and each and pieces:
            rest, slack = total - each * pieces, _ROUNDING + total / 20
            if not -slack <= rest <= (setup or ZERO) + (move or ZERO) + slack:
                rows.append(number)
    if rows:
        total, each = body.found.heading("lot_min"), body.found.heading("unit_min")
        message = f'"{total}" is not the quantity times "{each}" (row {listing(rows)}). "{each}" is used.'
        report.notice(body.label, message, warning=True)


def _doubt_other_basis(values: Values, settings: Mapping[str, str], report: Report) -> None:
    """Minutes for a pallet or a metre are neither for a piece nor for the lot, unless the planner says so."""
    columns, found = values.columns, values.body.found
    name = next(filter(values.has, RUN_TIMES), "")
    basis = parse_heading(found.heading(name)).per_other
    if not basis or values.has("base_quantity") or (name == "run_min" and "duration_per" in settings):
        return
    if name == "lot_min" and settings.get("duration_per") == "piece":
        columns["unit_min"], columns["lot_min"] = columns["lot_min"], columns["unit_min"]
    elif any(columns["unit_min"]) or (any(columns["lot_min"]) and "duration_per" not in settings):
        read = "one piece. If it is for more, head it like min/100 pcs"
        read = read if any(columns["unit_min"]) else "the whole lot. If it is for one piece, set duration_per to piece"
        message = f'"{found.heading(name)}" gives a time per "{basis}", which was read as {read}.'
        report.notice(values.body.label, message, warning=True)


def _settle_by_total(values: Values, quantities: Sequence[Decimal | None], report: Report) -> bool:
    """A total that equals setup plus run is not a run time, but shows whether the run is for one piece or for all."""
    columns, found = values.columns, values.body.found
    if not values.has("lot_min") or values.has("unit_min") or values.has("base_quantity"):
        return False
    cells = zip(
        *(columns[name] for name in ("lot_min", "run_min", "setup_min", "transfer_min")), quantities, strict=True
    )
    rows = [
        (total, run, setup or ZERO, move or ZERO, pieces) for total, run, setup, move, pieces in cells if total and run
    ]

    def fitting(per_piece: bool) -> int:
        rests = (
            (total - run * ((pieces or 1) if per_piece else 1), total, setup, move)
            for total, run, setup, move, pieces in rows
        )
        return sum(
            min(abs(rest - setup), abs(rest - setup - move)) <= _ROUNDING + total / 100
            for rest, total, setup, move in rests
        )

    for_lot, for_piece = fitting(False), fitting(True)
    if not any(setup or move for _, _, setup, move, _ in rows) or max(for_lot, for_piece) <= _MOST * len(rows):
        return False
    columns["lot_min"] = [None] * len(columns["lot_min"])
    columns["lot_min" if for_lot >= for_piece else "unit_min"] = columns["run_min"]
    basis = "the whole lot" if for_lot >= for_piece else "one piece"
    message = f'"{found.heading("run_min")}" was read as the time for {basis}: with the setup, it adds up to'
    report.notice(values.body.label, f'{message} "{found.heading("lot_min")}".')
    values.checked_only.add("lot_min")
    return True


def _take_setup_out_of_total(values: Values, settings: Mapping[str, str], report: Report) -> None:
    columns, heading = values.columns, values.body.found.heading("lot_min")
    if not values.has("lot_min") or "lot_min" in values.checked_only or settings.get("total_time") == "run_only":
        return
    named = clues.TOTAL(heading) and (not clues.RUN(heading) or "total_time" in settings)
    if not (named or values.body.found.total_has_setup):
        return
    times = zip(columns["lot_min"], columns["setup_min"], columns["unit_min"], strict=True)
    rests = {row: total - setup for row, (total, setup, each) in enumerate(times) if total and setup and not each}
    if rests and (min(rests.values()) >= 0 or "total_time" in settings):
        for row, rest in rests.items():
            columns["lot_min"][row] = max(rest, ZERO)
        message = f'"{heading}" was read as setup and run together. If it is the run alone, set total_time to run_only.'
        report.notice(values.body.label, message, warning="total_time" not in settings)
    elif rests:
        message = f'"{heading}" is less than the setup in some rows, so it was read as the run alone.'
        report.notice(values.body.label, f"{message} If it is both, set total_time to with_setup.", warning=True)


def _settle_clocks(
    values: Values, quantities: Sequence[Decimal | None], settings: Mapping[str, str], report: Report
) -> None:
    """2:30 for one piece is more often minutes and seconds than hours, whatever a spreadsheet makes of it."""
    name = "unit_min" if values.has("unit_min") else "run_min"
    body, minutes, meant = values.body, values.columns["unit_min"], settings.get("piece_clock")
    heading, cells = body.found.heading(name), body.cells(name)
    said = parse_heading(heading).unit or (body.below(name).unit if values.has(name) else "")
    clocks = {cell: _reads_as_hours(cell, said) for cell in set(cells)}
    rows = [row for row, cell in enumerate(cells) if clocks[cell] and minutes[row]]
    if not rows or False in clocks.values() or meant == "h:mm" or (said in ("h", "h:mm") and not meant):
        return
    row = max(rows, key=lambda row: minutes[row] * (quantities[row] or 1))
    whole_hours = any(minutes[row] >= 60 for row in rows)
    work = minutes[row] * (quantities[row] or 1)
    written = "{}:{:02}".format(*divmod(int(minutes[row]), 60))
    lead = f'In "{heading}", {written} for one piece may be minutes and seconds, or hours and minutes.'
    advice = "Set piece_clock to mm:ss or h:mm."
    says_minutes = said == "min" and squash(heading) != "unitmin"
    if meant or (said == "mm:ss" and whole_hours):
        for row in rows:
            minutes[row] = divided(minutes[row], Decimal(60))
            if row < len(values.first_rows[name]):
                values.first_rows[name][row] = minutes[row]
        report.notice(body.label, f'"{heading}" was read as minutes and seconds, though it is written as hours.')
    elif says_minutes or (work > _LONG_STEP[whole_hours] if quantities[row] else whole_hours):
        options = (("mm:ss", "Minutes and seconds"), ("h:mm", "Hours and minutes"))
        report.ask(
            Question("piece_clock", f"{lead} Which is it?", options),
            body.label,
            body.numbers[row],
            heading,
            written,
            f"{lead} {advice}",
        )
    elif said != "mm:ss" or minutes[row] >= _LONG_CYCLE:
        report.notice(body.label, f"{lead} It was read as hours and minutes. {advice}", warning=True)


def _reads_as_hours(cell: Cell, unit: str) -> bool | None:
    """False for a time whose seconds show that it was typed in full, and None for what is no clock."""
    if isinstance(cell, time | timedelta):
        return (cell.second if isinstance(cell, time) else cell.seconds % 60) == 0
    clock = re.fullmatch(r"\d+:\d\d(:\d\d.*)?", cell) if isinstance(cell, str) else None
    if clock is None or (unit == "mm:ss" and not clock[1]):
        return None
    return clock[1] in (None, ":00")


def _settle_by_unit_cells(values: Values) -> bool:
    """A column beside the times says for each row how it is given: "min/pc", "pcs/h", or hours and no more."""
    said = [parse_heading(shown(cell)) for cell in values.body.cells("run_min" + UNIT)]
    if not any(it.per for it in said):
        return False
    for row, (minutes, it) in enumerate(zip(values.columns["run_min"], said, strict=True)):
        values.columns[it.per or "lot_min"][row] = minutes
    return True


def _settle_basis(values: Values, settings: Mapping[str, str], report: Report) -> None:
    body, columns = values.body, values.columns
    heading = body.found.heading("run_min")
    from_sap = "beaze" in squash(heading) or any(squash(text) in _SAP for text in body.found.headings)
    if values.has("unit_min") or values.has("lot_min"):
        used = body.found.heading("unit_min" if values.has("unit_min") else "lot_min")
        report.notice(body.label, f'"{heading}" was ignored: "{used}" gives the run time.', warning=True)
        return
    if _settle_by_unit_cells(values):
        return
    # What is estimated in hours is the work of a job, as a quote has it.
    estimate = clues.ESTIMATED(heading) and values.units.get("run_min") == "h"
    usual = "piece" if body.table is schema.ROUTINGS or values.has("base_quantity") else "lot" if from_sap else ""
    told = {"unit_min": "piece", "lot_min": "lot"}.get(body.below("run_min").per)
    basis = told or (usual if body.table is schema.ROUTINGS else settings.get("duration_per", usual))
    if not basis and estimate:
        columns["lot_min"] = columns["run_min"]
        message = f'"{heading}" was read as the time for the whole lot. If it is for one, set duration_per to piece.'
        report.notice(body.label, message, warning=True)
    elif basis:
        columns["unit_min" if basis == "piece" else "lot_min"] = columns["run_min"]
        report.notice(
            body.label, f'"{heading}" was read as the time for {"one piece" if basis == "piece" else "the whole lot"}.'
        )
    elif any(columns["run_min"]) or values.faulty["run_min"]:
        text = f'Is "{heading}" the time for one piece or for the whole lot?'
        question = Question("duration_per", text, (("piece", "One piece"), ("lot", "The whole lot")))
        report.ask(question, body.label, body.found.number, heading, "", f"{text} Set duration_per to piece or lot.")


def for_other_quantity(minutes: Decimal, own: Decimal, quantity: Decimal) -> Decimal:
    """The time per piece at which a lot's quantity takes as long as the step's own."""
    return divided(minutes * own, quantity)


def for_the_rest(minutes: Decimal, quantity: Decimal, done: Decimal) -> Decimal:
    """The time per piece at which a whole lot takes as long as the pieces that are not yet done."""
    return divided(minutes * max(quantity - done, ZERO), quantity)
