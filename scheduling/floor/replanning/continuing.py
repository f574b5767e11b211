"""From the published plan to the problem of a replan: what corresponds, what is kept, and what is frozen."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from inventory.tables.model.records import HistoryEntry, Pin, Shop
from scheduling.engine.model.problem import NONE, Ints
from scheduling.engine.model.schedule import Schedule, time_order
from scheduling.engine.repair.keeping import keep_sequence
from scheduling.translate import Case, translate

KEPT_NAME, KEPT_TITLE = "keep the sequence", "Keep the sequence, shift the times"


class Reference(NamedTuple):
    """For each operation of a later case, what the plan said, in that case's machines and time."""

    machine: Ints  # NONE: the plan lacks the operation
    start: Ints
    turn: Ints


def op_names(case: Case) -> list[tuple[str, int]]:
    ops = case.problem.ops
    return [(case.lots[lot].name, step) for lot, step in zip(ops["lot"].tolist(), ops["step"].tolist(), strict=True)]


def as_history(case: Case, schedule: Schedule) -> list[HistoryEntry]:
    rows = zip(op_names(case), schedule.machine.tolist(), schedule.start.tolist(), schedule.end.tolist(), strict=True)
    return [
        HistoryEntry(lot, step, case.machines[at].name, case.moment(start), case.moment(end))
        for (lot, step), at, start, end in rows
    ]


def reference_to(planned: Case, plan: Schedule, case: Case) -> Reference:
    index = {name: op for op, name in enumerate(op_names(planned))}
    old = np.array([index.get(name, NONE) for name in op_names(case)], np.int64)
    machines = np.array([case.machine_index.get(machine.name, NONE) for machine in planned.machines], np.int64)
    return Reference(
        np.append(machines[plan.machine], NONE)[old],
        np.append(plan.start + case.seconds(planned.as_of), 0)[old],
        np.append(np.argsort(time_order(planned.problem, plan)), 0)[old],
    )


def kept(case: Case, reference: Reference) -> Schedule:
    return keep_sequence(case.problem, reference.machine, reference.turn)


def frozen(shop: Shop, planned: Case, plan: Schedule, seconds: float) -> Shop:
    """Pins the work that starts so soon: at its planned time, or as much later as the events have made it."""
    case = translate(shop)
    reference = reference_to(planned, plan, case)
    shifted = keep_sequence(case.problem, reference.machine, reference.turn, reference.start.clip(0))
    soon = (shifted.start < seconds) & (reference.machine != NONE) & (case.problem.ops["running"] == 0)
    pins, names = {(pin.lot, pin.step): pin for pin in shop.pins}, op_names(case)
    for op in np.flatnonzero(soon).tolist():
        start = case.moment(shifted.start[op]).astimezone(shop.as_of.tzinfo)
        pins[names[op]] = Pin(*names[op], case.machines[shifted.machine[op]].name, start)
    return replace(shop, pins=tuple(pins.values()))
