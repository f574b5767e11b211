"""A schedule, laid out once so that any window of it can be cut quickly."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scheduling.analysis.orders import OrderDate, order_dates
from scheduling.analysis.staffing import Staffing
from scheduling.charts.lanes import Lanes, Pieces, by_person, by_tool
from scheduling.engine.figures import completions, lateness
from scheduling.engine.model.calendars import working_spans
from scheduling.engine.model.problem import NEVER, NONE, Ints
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.details import Arrivals, Details, arrivals_of, details_of, draft_of
from scheduling.translate import Case

Mask = NDArray[np.bool_]
RESOURCE_KINDS = ("person", "tool")
ROW_KINDS = ("machine", "lot", "order", *RESOURCE_KINDS)


class Timeline:
    def __init__(self, case: Case, schedule: Schedule) -> None:
        self.case = case
        self.schedule = schedule
        self.origin = int(case.as_of.timestamp())  # of engine time, in seconds since 1970
        self.lot: Ints = case.problem.ops["lot"].astype(np.int64)  # of each operation
        self.lateness = lateness(case.problem, schedule)
        self.completion = completions(case.problem, schedule)
        self._layouts: dict[str, tuple[list[str], Ints, Ints]] = {}
        self._groups: dict[str, tuple[list[str], Ints]] = {}
        self._lanes: dict[str, Lanes] = {}

    @cached_property
    def details(self) -> Details:
        return details_of(self.case.problem, self.schedule)

    @cached_property
    def orders(self) -> tuple[OrderDate, ...]:
        return tuple(order_dates(self.case, self.schedule))

    @cached_property
    def types(self) -> Ints:
        """The type of the machine that each operation runs on."""
        return self.case.problem.machines["type"][self.schedule.machine].astype(np.int64)

    @cached_property
    def arrivals(self) -> Arrivals:
        return arrivals_of(self.case.problem, draft_of(self.case.problem, self.schedule))

    @cached_property
    def transfer(self) -> Ints:
        return self.arrivals.onward - self.schedule.end

    @cached_property
    def arrival(self) -> Ints:
        """When each step's lot, with all its components, is at the machine."""
        return np.minimum(self.arrivals.here.clip(0), self.schedule.start)

    @cached_property
    def staffing(self) -> Staffing:
        return Staffing(self.case, self.schedule)

    @cached_property
    def waits(self) -> tuple[Ints, Ints, Ints]:
        """See `Staffing.waits`."""
        return self.staffing.waits(self.arrival if len(self.schedule.stints) else self.schedule.start)

    def on_machine(self, machine: int) -> Ints:
        """A machine's operations in order of time."""
        ops = np.flatnonzero(self.schedule.machine == machine)
        return ops[np.lexsort((self.schedule.end[ops], self.schedule.start[ops]))]

    def worked(self, machine: int, moments: Ints) -> Ints:
        """A machine's working seconds from time 0 to each moment."""
        spans = np.vstack([[0, 0], working_spans(self.case.problem, machine, 0, int(moments.max(initial=0)))])
        totals = np.cumsum(spans[:, 1] - spans[:, 0])
        at = np.searchsorted(spans[:, 0], moments, "right") - 1
        return totals[at] - np.maximum(spans[at, 1] - moments, 0)

    @cached_property
    def running(self) -> Mask:
        return self.case.problem.ops["running"] != 0

    @cached_property
    def pinned(self) -> Mask:
        ops = self.case.problem.ops
        return ~self.running & ((ops["machine"] != NONE) | (ops["fixed_start"] != NONE))

    @property
    def groups(self) -> dict[str, Ints]:
        """A number for each lot's family and order, NONE where it has none."""
        return {kind: self.grouped_by(kind)[1] for kind in ("family", "order")}

    def grouped_by(self, kind: str) -> tuple[list[str], Ints]:
        """The names of the families or orders, and each lot's number among them: NONE where it has none."""
        if kind not in self._groups:
            own = [getattr(lot, kind, "") for lot in self.case.lots]
            numbers = {name: number for number, name in enumerate(sorted(set(own) - {""}))}
            self._groups[kind] = list(numbers), np.array([numbers.get(name, NONE) for name in own], np.int64)
        return self._groups[kind]

    def ops_of(self, lot: int) -> Ints:
        row = self.case.problem.lots[lot]
        return np.arange(row["first_op"], row["stop_op"])

    @property
    def resource_kinds(self) -> list[str]:
        """Those of `RESOURCE_KINDS` by which it can be drawn."""
        kinds = zip(RESOURCE_KINDS, (self.case.people, self.case.tools), strict=True)
        return [kind for kind, names in kinds if names and len(self.schedule.option)]

    def lanes(self, kind: str) -> Lanes:
        if kind not in self._lanes:
            staffing = self.staffing
            self._lanes[kind] = by_person(staffing) if kind == "person" else by_tool(staffing, self.pieces("machine"))
        return self._lanes[kind]

    def pieces(self, kind: str) -> Pieces:
        if kind in RESOURCE_KINDS:
            return self.lanes(kind).pieces
        return Pieces(np.arange(len(self.lot)), self.schedule.start, self.schedule.end, self.details.setup_end)

    def layout(self, kind: str) -> tuple[list[str], Ints, Ints]:
        """The names of the rows, the row of each of the `pieces`, and those by row and start."""
        if kind not in self._layouts:
            names, row = self._rows(kind)
            self._layouts[kind] = names, row, np.lexsort((self.pieces(kind).start, row))
        return self._layouts[kind]

    def matching(self, text: str, kind: str = "machine") -> Mask:
        """The pieces whose lot, part, order, machine, machine type, person or tool contains the text."""
        text, staffing = text.casefold(), self.staffing
        lots = np.array([text in words for words in self._lot_words], bool)
        machines = np.array([text in f"{m.name}\n{m.type}".casefold() for m in self.case.machines], bool)
        resources = np.array([*(text in name.casefold() for name in self.case.resources), False], bool)
        ops = lots[self.lot] | machines[self.schedule.machine]
        if kind != "person":
            ops[staffing.stints["op"][resources[staffing.stints["person"]]]] = True
        if kind != "tool":
            ops[staffing.holders[resources[staffing.held]]] = True
        if kind not in RESOURCE_KINDS:
            return ops
        lanes = self.lanes(kind)
        return ops[lanes.pieces.op] | resources[lanes.owner[lanes.row]]

    def due(self, lot: int) -> int | None:
        due = int(self.case.problem.lots["due"][lot])
        return None if due == NEVER else due

    @cached_property
    def _lot_words(self) -> list[str]:
        return [f"{lot.name}\n{lot.part}\n{lot.order}".casefold() for lot in self.case.lots]

    def _rows(self, kind: str) -> tuple[list[str], Ints]:
        if kind == "machine":
            return [machine.name for machine in self.case.machines], self.schedule.machine
        if kind in RESOURCE_KINDS:
            return [self.case.resources[owner] for owner in self.lanes(kind).owner], self.lanes(kind).row
        # By due date, which is the same in every variant, so that compared charts have the same rows.
        lots, by_due = self.case.lots, np.argsort(self.case.problem.lots["due"], kind="stable").tolist()
        if kind == "order":  # a row for each lot, since the lots of an order are worked on at the same time
            first = {lots[lot].order: rank for rank, lot in reversed(list(enumerate(by_due)))} | {"": len(lots)}
            by_due.sort(key=lambda lot: first[lots[lot].order])
        return [lots[lot].name for lot in by_due], np.argsort(np.array(by_due, np.int64))[self.lot]
