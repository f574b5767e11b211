"""Checks a schedule from a file against a shop, and words what it violates."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from inventory.tables import Column, Kind, Table, read_table
from inventory.tables.model.records import Shop
from scheduling.engine.check import Breach, Violation, check
from scheduling.engine.figures import Figures, figures_of
from scheduling.engine.model.problem import NONE
from scheduling.engine.model.schedule import Schedule
from scheduling.translate import Case
from scheduling.translate.assembling import translate_as_pinned

SCHEDULE = Table(
    "schedule",
    (
        Column("lot", Kind.NAME, required=True),
        Column("step", Kind.WHOLE, required=True),
        Column("machine", Kind.NAME, required=True),
        Column("start", Kind.MOMENT, required=True),
        Column("end", Kind.MOMENT, required=True),
    ),
)


def verify_schedule(shop: Shop, path: Path, settings: Mapping[str, str] | None = None) -> tuple[Sequence[str], Figures]:
    """What the schedule violates, a sentence each, and its figures if that is nothing. Raises `InputError`."""
    case = translate_as_pinned(shop)
    schedule, rows = Schedule.blank(len(case.problem.ops)), dict[int, str]()
    found = [str(pin) for pin in case.unkept_pins if pin.lot in case.lot_index]
    for row in read_table([path], SCHEDULE, time_zone=shop.time_zone, settings=settings):
        lot, step, machine = (row.values[name] for name in ("lot", "step", "machine"))
        op, where = case.find_op(lot, step), f"{row.file}, row {row.row}"
        if op is None:
            found.append(f"{where}: lot {lot}, step {step} is not open work.")
        elif op in rows:
            found.append(f"{where}: lot {lot}, step {step} is scheduled twice.")
        else:
            rows[op] = where
            if machine not in case.machine_index:
                found.append(f"{where}: there is no machine {machine}.")
            schedule.machine[op] = case.machine_index.get(machine, NONE)
            schedule.start[op], schedule.end[op] = (case.seconds(row.values[name]) for name in ("start", "end"))
    ranks = np.argsort(np.argsort([lot.name for lot in case.lots]))
    for violation in check(case.problem, schedule, ties=ranks[case.problem.ops["lot"]]):
        if violation.op not in rows:
            found.append(f"{path.name}: {case.op_name(violation.op)} is missing.")
        elif violation.breach is not Breach.MISSING:
            found.append(f"{rows[violation.op]}: {case.op_name(violation.op)} {_cause(case, schedule, violation)}.")
    return found, {} if found else figures_of(case.problem, schedule)


def _cause(case: Case, schedule: Schedule, violation: Violation) -> str:
    op, moment = case.problem.ops[violation.op], case.clock(violation.moment)
    machine, state = case.machines[schedule.machine[violation.op]].name, "running" if op.running else "pinned"
    other = case.op_name(violation.other) if violation.other != NONE else ""
    match violation.breach:
        case Breach.WRONG_TYPE:
            return f"cannot run on {machine}"
        case Breach.PINNED_MACHINE:
            return f"is {state} on {case.machines[op.machine].name}, not on {machine}"
        case Breach.PINNED_START:
            return f"is {state}, and must start at {moment}"
        case Breach.TOO_EARLY:
            return f"starts before the lot arrives at {moment}" + (f" from {other}" if other else "")
        case Breach.NOT_FREE:
            return f"starts before {machine} is free at {moment}"
        case Breach.OVERLAP:
            return f"overlaps {other} on {machine}"
        case Breach.CLOSED:
            return f"starts outside the working time of {machine}"
        case Breach.WRONG_END:
            return f"should end at {moment}"
        case _:
            return "ends years after all of the shop's work could, too late to be checked"
