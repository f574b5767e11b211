"""An ERP's one list of operations, read into lots and their own operations."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from inventory.tables.cells.statuses import State
from inventory.tables.checks.problems import IMPOSSIBLE
from inventory.tables.model import schema
from inventory.tables.model.faults import Report, count, listing
from inventory.tables.model.names import fold
from inventory.tables.reading.assemblies import split_assemblies
from inventory.tables.reading.drafts import Draft, build_records
from inventory.tables.reading.priorities import add_penalties
from inventory.tables.reading.run_times import fold_run_times, for_other_quantity, for_the_rest
from inventory.tables.reading.statuses import read_states
from inventory.tables.reading.step_numbers import BOTH_DONE, number_apart
from inventory.tables.recognising.sheets import RUN_TIMES, TIMES
from inventory.tables.rows.values import Values

_CLOSED = (State.FINISHED, State.DROPPED)
_SAME_ON_EVERY_ROW = ("part", "order", "importance", "penalty", "next_step", "feeds")
_EMPTY = "Empty cells"


def add_flat_list(values: Values, draft: Draft, settings: Mapping[str, str], report: Report) -> None:
    reader = _FlatList(values, settings, report)
    lots = [lot for rows in split_assemblies(reader.rows_by_lot(), values, report) if (lot := reader.read_lot(rows))]
    for lot in lots:
        if fold(lot["feeds"]) in reader.gone:
            lot["feeds"] = ""
    lot_columns = {column.name: [lot[column.name] for lot in lots] for column in schema.LOTS.columns}
    add_penalties(lot_columns, [lot["priority"] for lot in lots], values, settings, report)
    built = build_records(schema.LOTS, lot_columns)
    draft.add("lots", ((record, (values, lots[index]["origin"])) for index, record in built))
    fold_run_times(values, reader.quantities, settings, report)
    reader.remark_on_missing_times()
    reader.take_off_pieces_ahead()
    reader.spread_own_quantities()
    steps = build_records(schema.OPERATIONS, values.columns | {"lot": reader.owners})
    draft.add("operations", ((record, (values, index)) for index, record in steps))
    reader.report_remarks()
    if not any(values.columns["part"]):
        report.notice(values.body.label, "No column gives the parts, so each lot is taken for a part of its own.")


class _FlatList:
    def __init__(self, values: Values, settings: Mapping[str, str], report: Report) -> None:
        finished, self.alternatives = settings.get("finished_statuses"), settings.get("same_step") == "alternatives"
        self.values, self.columns, self.report = values, values.columns, report
        self.states = read_states(values, "status", finished, report)
        self.lot_states = read_states(values, "lot_status", finished, report)
        self.owners = [""] * len(self.states)  # blank for a row that gives no operation
        self.quantities: list[Decimal | None] = [None] * len(self.states)
        self.ahead: list[int] = []  # the rows of later steps that some pieces have passed already
        self.unlike: dict[int, Decimal] = {}  # the rows whose own quantity is not their lot's, with the lot's
        self.open: list[int] = []
        self.gone: set[str] = set()
        self.remarks: dict[str, list[str]] = {}

    def rows_by_lot(self) -> list[list[int]]:
        """A row without a lot belongs to the lot above it."""
        lots: dict[str, list[int]] = {}
        current: list[int] | None = None
        part = ""
        for index, name in enumerate(self.columns["lot"]):
            own_part = self.columns["part"][index]
            if name:
                current, part = lots.setdefault(fold(name), []), own_part
            elif index in self.values.faulty["lot"]:
                current = []
            if current is None or (not name and own_part and fold(own_part) != fold(part)):
                self.values.fault(self.report, index, "lot", "The row names no lot, and continues none.", _EMPTY)
            else:
                current.append(index)
        return list(lots.values())

    def read_lot(self, rows: list[int]) -> dict[str, Any] | None:
        name = self.columns["lot"][rows[0]]
        steps = self._steps(rows)
        lot = {column: self._agreed(rows, column) for column in _SAME_ON_EVERY_ROW}
        numbers = self.columns["step"]
        doubled = not self.alternatives and len({numbers[row] for row in steps}) < len(steps)
        if doubled and (renumbered := number_apart(steps, self.values)):
            lot["next_step"] = renumbered.get(lot["next_step"], lot["next_step"])
            self._remark(BOTH_DONE, name)
        still_open = [row for row in steps if not self._is_closed(row, rows, lot["next_step"])]
        if not still_open or any(self.lot_states[row] in _CLOSED for row in rows):
            self._leave_out(name, rows, "its order is finished or cancelled" if steps else "an order with no steps")
            return None
        now = still_open[0]
        done = [row for row in steps if numbers[row] < numbers[now] and self.states[row] is not State.DROPPED]
        quantity = self._quantity(now, rows)
        for row in (*done, *still_open):
            self.owners[row], self.quantities[row] = name, quantity
        self.open += still_open
        self._keep_own_quantities(name, still_open, quantity)
        self._skip([row for row in steps if not self.owners[row]], "cancelled, or finished out of turn")
        if any(self.states[row] is State.FINISHED for row in steps if numbers[row] > numbers[now]):
            self._remark("A step is finished while an earlier one is open, and the earlier one is planned", name)
        if ahead := [row for row in still_open if numbers[row] > numbers[now] and self.columns["quantity_done"][row]]:
            self.ahead += ahead
            self._remark("Pieces are confirmed at a later step, whose time per piece is cut to match the rest", name)
        pieces_done = self.columns["quantity_done"][now]
        held = any(State.HELD in (self.states[r], self.lot_states[r]) or self.columns["on_hold"][r] for r in rows)
        return lot | {
            "lot": name,
            "part": lot["part"] or name,
            "quantity": quantity,
            "due": self._due(name, rows),
            "available_from": self._first([now, *rows[:1]], "available_from"),
            "next_step": numbers[now] if done and lot["next_step"] is None else lot["next_step"],
            "quantity_done": min(pieces_done, quantity) if pieces_done and quantity else pieces_done,
            "running_on": self._first([now, *rows[:1]], "running_on"),
            "remaining_min": self._first([now, *rows[:1]], "remaining_min"),
            "on_hold": held,
            "priority": self._first([now, *rows], "priority"),
            "origin": now if self.columns["quantity"][now] is not None else rows[0],
        }

    def _keep_own_quantities(self, name: str, rows: list[int], quantity: Decimal | None) -> None:
        """A step may work on more pieces than the lot has, or on fewer after scrap."""
        own = self.columns["quantity"]
        if (
            quantity
            and quantity > 0
            and (unlike := [row for row in rows if own[row] != quantity and (own[row] or 0) > 0])
        ):
            for row in unlike:
                self.quantities[row], self.unlike[row] = own[row], quantity
            others = listing(dict.fromkeys(own[row] for row in unlike), 3)
            self._remark(
                "The rows give several quantities, and each step takes the time of its own",
                f"{name}: {quantity}, then {others}",
            )

    def spread_own_quantities(self) -> None:
        minutes = self.columns["unit_min"]
        for row, quantity in self.unlike.items():
            if minutes[row]:
                minutes[row] = for_other_quantity(minutes[row], self.columns["quantity"][row], quantity)

    def remark_on_missing_times(self) -> None:
        """A step with no time at all is found in any shop. Here a blank run time can be told from a 0."""
        given = [self.values.body.cells(name) for name in (*RUN_TIMES, "fixed_min") if self.values.has(name)]
        blank = [
            row for row in self.open if self.columns["setup_min"][row] and given and all(it[row] == "" for it in given)
        ]
        for name in dict.fromkeys(self.owners[row] for row in blank):
            self._remark("An open step has a setup but no run time", name)

    def take_off_pieces_ahead(self) -> None:
        """A lot knows the pieces done at its next step only, so a later step's come off that step's time."""
        for row in self.ahead:
            quantity, done = self.quantities[row], self.columns["quantity_done"][row]
            for minutes in (self.columns["unit_min"], self.columns["fixed_min"]):
                if minutes[row] and quantity and quantity > 0 < done:
                    minutes[row] = for_the_rest(minutes[row], quantity, done)

    def _steps(self, rows: list[int]) -> list[int]:
        """The rows that are operations, in the order of their steps. Without numbers they become 10, 20, …"""
        numbers, types, faulty = self.columns["step"], self.columns["type"], self.values.faulty
        for row in rows:
            timed = any(self.columns[name][row] for name in TIMES)
            if types[row] or row in faulty["type"]:
                continue
            if numbers[row] is not None or (
                timed and (self.states[row] is not State.UNSTATED or not self.values.has("step"))
            ):
                if self.states[row] not in _CLOSED:
                    self.values.fault(self.report, row, "type", "The step names no work center.", _EMPTY)
                else:
                    self._skip([row], "finished, with no work center")
            elif row != rows[0]:
                self._skip([row], "a total")
                if timed and not self._is_sum(row, rows):
                    self._remark("A row with a time but no work center is left out", self.columns["lot"][rows[0]])
            elif timed:
                self._skip([row], "the time of an order, not of a step")
        steps = [row for row in rows if types[row]]
        if all(numbers[row] is None for row in steps):
            for place, row in enumerate(steps, 1):
                numbers[row] = 10 * place
        for row in steps:
            if numbers[row] is None and row not in faulty["step"]:
                self.values.fault(self.report, row, "step", "Other rows of this lot have a step, but not this.", _EMPTY)
        return sorted((row for row in steps if numbers[row] is not None), key=numbers.__getitem__)

    def _is_sum(self, total: int, rows: list[int]) -> bool:
        """Of its lot's steps, or of the whole list's."""
        times, types = [self.columns[name] for name in ("setup_min", *RUN_TIMES)], self.columns["type"]

        def adds_up(steps: Iterable[int]) -> bool:
            steps = [row for row in steps if types[row]]
            return all(abs(it[total] - sum(it[row] or 0 for row in steps)) < 1 for it in times if it[total])

        return adds_up(rows) or (total == len(types) - 1 and adds_up(range(total)))

    def _is_closed(self, row: int, rows: list[int], next_step: int | None) -> bool:
        if next_step is not None and self.columns["step"][row] < next_step <= max(
            self.columns["step"][r] or 0 for r in rows
        ):
            return True
        if self.states[row] is not State.UNSTATED or not (done := self.columns["quantity_done"][row]):
            return self.states[row] in _CLOSED
        quantity = self._first([row, *rows], "quantity")
        return bool(quantity) and done >= quantity

    def _first(self, rows: list[int], column: str) -> Any:
        found = self.columns[column]
        return next((found[row] for row in rows if found[row] not in (None, "")), found[rows[0]])

    def _agreed(self, rows: list[int], column: str) -> Any:
        first = self._first(rows, column)
        for row in rows if self.values.has(column) else ():
            other = self.columns[column][row]
            if other not in (None, "", first) and fold(str(other)) != fold(str(first)):
                message = f"An earlier row of this lot has the {column} {first}."
                self.values.fault(self.report, row, column, message, IMPOSSIBLE)
        return first

    def _quantity(self, now: int, rows: list[int]) -> Decimal | None:
        quantity = self._first([now, *rows], "quantity")
        if quantity is None and self.values.faulty["quantity"].isdisjoint(rows):
            self.values.fault(self.report, rows[0], "quantity", "No row of this lot gives its quantity.", _EMPTY)
        return quantity

    def _due(self, name: str, rows: list[int]) -> Any:
        dates = {self.columns["due"][row] for row in rows} - {None}
        if len(dates) > 1:
            self._remark("The rows give several due dates, and the latest is used", name)
        return max(dates, default=None)

    def _leave_out(self, name: str, rows: list[int], reason: str) -> None:
        self.gone.add(fold(name))
        self._skip(rows, reason)
        if reason == "an order with no steps":
            alone = len(rows) == 1 and sum(cell != "" for cell in self.values.body.rows[rows[0]]) == 1
            title = ". If that is a title, the rows below it are planned like all others" * alone
            self._remark(f"Left out, for lack of steps{title}", name)

    def _skip(self, rows: list[int], reason: str) -> None:
        body = self.values.body
        for row in rows:
            if not any(numbers[-1:] == [body.numbers[row]] for numbers in body.skipped.values()):
                body.skipped[reason].append(body.numbers[row])

    def _remark(self, text: str, lot: str) -> None:
        self.remarks.setdefault(text, []).append(lot)

    def report_remarks(self) -> None:
        for text, lots in self.remarks.items():
            self.report.notice(
                self.values.body.label, f"{text}: {count(len(lots), 'lot')} ({listing(lots)}).", warning=True
            )
