"""Puts a shop's pins into its problem, and words the reason for each that cannot be kept."""

from collections.abc import Iterable
from dataclasses import replace

from inventory.tables.model.records import Pin
from scheduling.engine.model.calendars import horizon_of
from scheduling.engine.model.problem import NONE
from scheduling.engine.placement.pins import Obstacle, Unkept, reserve
from scheduling.engine.placement.state import Precedent
from scheduling.engine.placement.timing import option_on
from scheduling.translate.case import Case, UnkeptPin


def with_pins(case: Case, pins: Iterable[Pin]) -> Case:
    """The case with the pins as they are asked for, less those that make no sense for their step."""
    ops, unkept = case.problem.ops.copy(), list(case.unkept_pins)
    for pin in pins:
        op = case.find_op(pin.lot, pin.step)
        if op is None:
            held = any(lot.name == pin.lot for lot in case.held)
            unkept.append(UnkeptPin(pin.lot, pin.step, "the lot is held" if held else "that step is not open work"))
            continue
        machine = case.machine_index[pin.machine] if pin.machine else NONE
        start = case.seconds(pin.start) if pin.start else None
        if ops[op].running:
            if machine not in (NONE, ops[op].machine) or start not in (None, ops[op].fixed_start):
                reason = f"it is running on {case.machines[ops[op].machine].name} and goes on there first"
                unkept.append(UnkeptPin(pin.lot, pin.step, reason))
            continue
        if machine != NONE and option_on(case.problem, op, machine) == NONE:
            unkept.append(UnkeptPin(pin.lot, pin.step, f"{pin.machine} is not of a type that can do this step"))
        else:
            ops[op].machine = machine
        if pin.not_before:
            ops[op].release = max(ops[op].release, case.seconds(pin.not_before))
        if pin.person and not _is_given_to(case, op, pin.person):
            unkept.append(UnkeptPin(pin.lot, pin.step, f"{pin.person} has no skill that this step needs"))
        if start is not None and start < 0:
            unkept.append(UnkeptPin(pin.lot, pin.step, f"{case.clock(start)} is before the moment of the snapshot"))
        elif start is not None:
            ops[op].fixed_start = start
    return replace(case, problem=case.problem._replace(ops=ops), unkept_pins=tuple(unkept))


def _is_given_to(case: Case, op: int, person: str) -> bool:
    problem = case.problem
    options = problem.options[problem.ops[op].first_option : problem.ops[op].stop_option]
    crews = [crew for crew in (*options["setup_crew"], *options["run_crew"]) if crew != NONE]
    return any(problem.crews[crew].required == case.person_index.get(person) for crew in crews)


def with_reservations(case: Case, like: Precedent | None = None) -> Case:
    """The case with room kept for its pinned starts, less those that cannot be kept."""
    problem, unkept = reserve(case.problem, like)
    ops = case.problem.ops
    worded = [UnkeptPin(case.lots[ops[pin.op].lot].name, int(ops[pin.op].step), _reason(case, pin)) for pin in unkept]
    return replace(case, problem=problem, unkept_pins=(*case.unkept_pins, *worded))


def _reason(case: Case, pin: Unkept) -> str:
    wanted = case.clock(case.problem.ops[pin.op].fixed_start)
    if pin.obstacle is Obstacle.NOT_THERE:
        return f"the lot cannot be there at {wanted}, only at {case.clock(pin.moment)}"
    machine = case.machines[pin.machine].name
    if pin.obstacle is Obstacle.CLOSED:
        return f"{machine} is not working at {wanted}"
    if pin.obstacle is Obstacle.NOT_FREE:
        return f"{machine} is not free at {wanted}, only from {case.clock(pin.moment)}"
    if pin.obstacle is Obstacle.UNSTAFFED:
        soonest = f", only from {case.clock(pin.moment)}" if pin.moment < horizon_of(case.problem) else ""
        return f"the people, tools or unbroken time that it needs on {machine} are not there at {wanted}{soonest}"
    state = "running" if case.problem.ops[pin.other].running else "pinned"
    return f"from {wanted} it would overlap {case.op_name(pin.other)}, which is {state} on {machine}"
