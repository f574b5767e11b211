"""Checks a schedule from a file against a shop, and words what it violates."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from inventory.tables import Column, Kind, Table, read_table
from inventory.tables.model.names import fold
from inventory.tables.model.records import Shop
from scheduling.engine.check import Breach, Violation, check
from scheduling.engine.figures import Figures, figures_of
from scheduling.engine.model.problem import NONE, RUN_PHASE, STINT, Problem, StintRow, has_stints, members_of
from scheduling.engine.model.problem import Table as Stints
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.all_stints import all_stints
from scheduling.exports.stints import PHASES
from scheduling.translate import Case
from scheduling.translate.assembling import translate_as_pinned
from scheduling.wording import did_you_mean, duration_text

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
STINTS = Table(
    "stints",
    (
        Column("lot", Kind.NAME, required=True),
        Column("step", Kind.WHOLE, required=True),
        Column("phase", Kind.NAME, required=True),
        Column("person", Kind.NAME),
        Column("start", Kind.MOMENT, required=True),
        Column("end", Kind.MOMENT, required=True),
    ),
)
_OF_STINTS = {
    Breach.STINTS_ASTRAY: "does not start and end with its stints, or they overlap or have the run before the setup",
    Breach.WRONG_SETUP: "needs {length} of setup, which its stints do not add up to",
    Breach.WRONG_RUN: "needs a run of {length}, which its stints do not add up to",
    Breach.WRONG_CREW: "has the wrong number of people from {moment}, or not the one to whom it is given",
    Breach.UNSKILLED: "is done by {resource}, who lacks the skill",
    Breach.ABSENT: "has a stint from {moment} outside the working time of {resource}",
    Breach.OVERBOOKED: "needs {resource} at {moment}, when other work has that",
    Breach.WORKS_WHILE_CLOSED: "has a stint from {moment} outside the working time of {machine}",
    Breach.BROKEN_OFF: "is broken off at {moment}, though {machine} and its people work on",
    Breach.PAUSED: "has a gap at {moment} in a run that must be unbroken",
    Breach.IDLES: "idles from {moment}, though it needs nobody",
}


def verify_schedule(
    shop: Shop, path: Path, settings: Mapping[str, str] | None = None, stints: Path | None = None
) -> tuple[Sequence[str], Figures]:
    """What the schedule violates, a sentence each, and its figures if that is nothing. Raises `InputError`."""
    case = translate_as_pinned(shop)
    schedule, rows = Schedule.blank(len(case.problem.ops)), dict[int, str]()
    found = [str(pin) for pin in case.unkept_pins if pin.lot in case.lot_index]
    lot_named, machine_named = _speller(case.lot_index), _speller(case.machine_index)
    for row in read_table([path], SCHEDULE, time_zone=shop.time_zone, settings=settings):
        lot, step, machine = lot_named(row.values["lot"]), row.values["step"], machine_named(row.values["machine"])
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
    if stints:
        schedule = _with_stints(case, schedule, _stints_in(shop, case, stints, settings, found))
    elif len(case.problem.crews):
        return [*found, "This shop has people, so the schedule can only be checked together with its stints."], {}
    elif has_stints(case.problem) and not found and len(rows) == len(case.problem.ops):
        schedule = _with_stints(case, schedule, schedule.stints)
        if (schedule.option != NONE).all():
            schedule = replace(schedule, stints=all_stints(case.problem, schedule))
    ranks = np.argsort(np.argsort([lot.name for lot in case.lots]))
    violations = check(case.problem, schedule, ties=ranks[case.problem.ops["lot"]])
    if stints and (schedule.stints["person"] == NONE).all() and Breach.WRONG_CREW in {it.breach for it in violations}:
        return [*found, f"{stints.name}: this work needs people, and there is no column person that names any."], {}
    for violation in violations:
        if violation.op not in rows:
            found.append(f"{path.name}: {case.op_name(violation.op)} is missing.")
        elif violation.breach is not Breach.MISSING:
            found.append(f"{rows[violation.op]}: {case.op_name(violation.op)} {_cause(case, schedule, violation)}.")
    return found, {} if found else figures_of(case.problem, schedule)


def _speller(names: Iterable[str]) -> Callable[[str], str]:
    """Gives a name as the shop spells it, if it differs only in case or spaces."""
    exact = set(names)
    folded = {fold(name): name for name in exact}
    return lambda name: name if name in exact else folded.get(fold(name), name)


def _stints_in(shop: Shop, case: Case, path: Path, settings: Mapping[str, str] | None, found: list[str]) -> Stints:
    """In order of step and time. What is wrong with a row is added to `found`."""
    stints, lot_named, person_named = [], _speller(case.lot_index), _speller(case.person_index)
    for row in read_table([path], STINTS, time_zone=shop.time_zone, settings=settings):
        lot, step, phase = lot_named(row.values["lot"]), row.values["step"], row.values["phase"]
        person = person_named(row.values.get("person") or "")
        op, where = case.find_op(lot, step), f"{row.file}, row {row.row}"
        if op is None:
            found.append(f"{where}: lot {lot}, step {step} is not open work.")
        elif phase.lower() not in PHASES:
            found.append(f"{where}: the phase is {' or '.join(PHASES)}, not {phase}.")
        elif person and person not in case.person_index:
            found.append(f"{where}: there is no person {person}.{did_you_mean(person, case.people)}")
        else:
            start, end = (case.seconds(row.values[name]) for name in ("start", "end"))
            stints.append(StintRow(op, PHASES.index(phase.lower()), case.person_index.get(person, NONE), start, end))
    return np.array(sorted(stints, key=lambda stint: (stint.op, stint.start)), STINT)


def _with_stints(case: Case, schedule: Schedule, stints: Stints) -> Schedule:
    """No file says which alternative a step takes. Of those on its machine's type, it is the one that fits best."""
    problem, chosen = case.problem, np.full(len(schedule.machine), NONE, np.int64)
    edges = np.searchsorted(stints["op"], np.arange(len(chosen) + 1))
    for op in np.flatnonzero(schedule.machine != NONE).tolist():
        row, kind = problem.ops[op], problem.machines[schedule.machine[op]].type
        options = [each for each in range(row.first_option, row.stop_option) if problem.options[each].type == kind]
        chosen[op] = min(options, key=partial(_misfit, problem, stints[edges[op] : edges[op + 1]]), default=NONE)
    return replace(schedule, option=chosen, stints=stints)


def _misfit(problem: Problem, stints: Stints, option: int) -> tuple[int, int]:
    """How many of a step's rows have the wrong person for an option, and by how much its run differs."""
    way, runs = problem.options[option], stints[stints["phase"] == RUN_PHASE]
    able = [members_of(problem, crew) or [NONE] for crew in (way.setup_crew, way.run_crew)]
    strangers = sum(stint.person not in able[stint.phase] for stint in stints)
    run = sum(end - start for start, end in set(runs[["start", "end"]].tolist()))
    return strangers, abs(run - int(way.work - way.setup))


def _cause(case: Case, schedule: Schedule, violation: Violation) -> str:
    op, moment = case.problem.ops[violation.op], case.clock(violation.moment)
    machine, state = case.machines[schedule.machine[violation.op]].name, "running" if op.running else "pinned"
    if violation.breach in _OF_STINTS:
        resource = case.resources[violation.other] if violation.other != NONE else ""
        length = duration_text(violation.moment)
        return _OF_STINTS[violation.breach].format(machine=machine, moment=moment, resource=resource, length=length)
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
