"""Folds the run times that ERP systems give, for a whole lot or for a base quantity, into `unit_min`."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from inventory.tables import schema
from inventory.tables.cells import squash
from inventory.tables.durations import round_down
from inventory.tables.faults import Question, Report
from inventory.tables.problems import RANGE
from inventory.tables.records import ZERO
from inventory.tables.values import Values
from inventory.tables.vocabulary import word_set

_SAP = word_set("system status, systemstatus, statut système, status del sistema")


def fold_run_times(
    values: Values, quantities: Sequence[Decimal | None], settings: Mapping[str, str], report: Report
) -> None:
    """`quantities` gives each row's lot size. A part's routing has none, so its time per lot joins the setup."""
    columns = values.columns
    if values.has("run_min"):
        _settle_basis(values, settings, report)
    if values.has("base_quantity"):
        pairs = zip(columns["unit_min"], columns["base_quantity"], strict=True)
        columns["unit_min"] = [_share(minutes, base) if minutes and base else minutes for minutes, base in pairs]
    for index, minutes in enumerate(columns["lot_min"]):
        # With both times given, the one for the lot is only their product.
        if not minutes or columns["unit_min"][index]:
            continue
        if minutes < 0:
            column = "lot_min" if values.has("lot_min") else "run_min"
            values.fault(report, index, column, "A time cannot be negative.", RANGE)
        elif (quantity := quantities[index]) and quantity > 0:
            columns["unit_min"][index] = _share(minutes, quantity)
        else:
            columns["setup_min"][index] = (columns["setup_min"][index] or ZERO) + minutes
    if values.body.table is schema.ROUTINGS and values.has("lot_min") and not values.has("unit_min"):
        message = f'"{values.body.found.heading("lot_min")}" was read as a time for the whole lot, whatever its size.'
        report.notice(values.body.label, message, warning=True)


@lru_cache(maxsize=65_536)
def _share(minutes: Decimal, pieces: Decimal) -> Decimal:
    return round_down(Fraction(minutes) / Fraction(pieces))


def _settle_basis(values: Values, settings: Mapping[str, str], report: Report) -> None:
    body, columns = values.body, values.columns
    heading = body.found.heading("run_min")
    from_sap = "beaze" in squash(heading) or any(squash(text) in _SAP for text in body.found.headings)
    if values.has("unit_min") or values.has("lot_min"):
        used = body.found.heading("unit_min" if values.has("unit_min") else "lot_min")
        report.notice(body.label, f'"{heading}" was ignored: "{used}" gives the run time.', warning=True)
        return
    usual = "piece" if body.table is schema.ROUTINGS or values.has("base_quantity") else "lot" if from_sap else ""
    told = {"unit_min": "piece", "lot_min": "lot"}.get(body.below("run_min").per)
    if basis := told or (usual if body.table is schema.ROUTINGS else settings.get("duration_per", usual)):
        columns["unit_min" if basis == "piece" else "lot_min"] = columns["run_min"]
        report.notice(
            body.label, f'"{heading}" was read as the time for {"one piece" if basis == "piece" else "the whole lot"}.'
        )
    elif any(columns["run_min"]) or values.faulty["run_min"]:
        text = f'Is "{heading}" the time for one piece or for the whole lot?'
        question = Question("duration_per", text, (("piece", "One piece"), ("lot", "The whole lot")))
        report.ask(question, body.label, body.found.row + 1, heading, "", f"{text} Set duration_per to piece or lot.")


def for_the_rest(minutes: Decimal, quantity: Decimal, done: Decimal) -> Decimal:
    """The time per piece at which a whole lot takes as long as the pieces that are not yet done."""
    return _share(minutes * max(quantity - done, ZERO), quantity)
