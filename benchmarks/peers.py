"""Ordo's problems, given to PyJobShop and job-shop-lib. Neither is given calendars or changeovers."""

import time

import job_shop_lib
import numpy as np
import pyjobshop
from job_shop_lib.dispatching.rules import DispatchingRuleSolver

from scheduling.engine.model.problem import NEVER, Problem
from scheduling.engine.model.schedule import Schedule, time_order
from scheduling.engine.placement.details import draft_of
from scheduling.engine.placement.sequences import follow


def by_pyjobshop(problem: Problem, start: Schedule, key: str, seconds: float, threads: int) -> Schedule:
    """CP-SAT's best from the same start. Machines of one type are one resource, which suits it best."""
    lots, ops, options, machines = problem.lots, problem.ops, problem.options, problem.machines
    dues = np.where(lots["due"] == NEVER, 0, lots["due"])
    unit = int(np.gcd.reduce(np.concatenate([options["work"], ops["release"], machines["free_from"], dues])))
    model, crews = pyjobshop.Model(), np.bincount(machines["type"]).tolist()
    resources = [model.add_machine() if crew == 1 else model.add_renewable(crew) for crew in crews]
    jobs = [
        model.add_job(int(lot.penalty), int(lot.available) // unit, due_date=int(due) // unit)
        for lot, due in zip(lots, dues, strict=True)
    ]
    tasks = [model.add_task(jobs[op.lot]) for op in ops]
    for option in options:
        model.add_mode(tasks[option.op], resources[option.type], int(option.work) // unit, int(crews[option.type] > 1))
    for op in np.flatnonzero(ops["successor"] >= 0):
        model.add_end_before_start(tasks[op], tasks[ops[op].successor])
    hints = [
        pyjobshop.ScheduledTask(int(e.option), [int(options[e.option].type)], int(e.start) // unit, int(e.end) // unit)
        for e in draft_of(problem, start)
    ]
    for machine in machines[machines["free_from"] > 0]:
        busy, kind = int(machine.free_from) // unit, int(machine.type)
        hints.append(pyjobshop.ScheduledTask(len(model.modes), [kind], 0, busy))
        model.add_mode(model.add_task(latest_start=0), resources[kind], busy, int(crews[kind] > 1))
    model.set_objective(**{"weight_makespan" if key == "makespan_min" else "weight_total_tardiness": 1})

    solution = pyjobshop.Solution(model.data(), hints)
    result = model.solve(time_limit=seconds, display=False, num_workers=threads, initial_solution=solution)
    if not result.best.tasks:
        return start
    found = np.array(
        [(task.resources[0], task.start * unit, task.end * unit) for task in result.best.tasks[: len(ops)]]
    )
    return _on_machines(problem, Schedule(machine=found[:, 0], start=found[:, 1], end=found[:, 2]))


def by_job_shop_lib(problem: Problem) -> tuple[Schedule, float]:
    """The schedule of its rule "most work remaining" for a classic job shop, and the seconds that took."""
    routes = [problem.options[lot.first_op : lot.stop_op] for lot in problem.lots]
    jobs = [[job_shop_lib.Operation(int(option.type), int(option.work)) for option in route] for route in routes]
    instance, began = job_shop_lib.JobShopInstance(jobs), time.perf_counter()
    solved = DispatchingRuleSolver("most_work_remaining").solve(instance)
    seconds, found = time.perf_counter() - began, Schedule.blank(len(problem.ops))
    for entry in (entry for lane in solved.schedule for entry in lane):
        op = entry.operation.operation_id
        found.machine[op], found.start[op], found.end[op] = entry.machine_id, entry.start_time, entry.end_time
    return _on_machines(problem, found), seconds


def _on_machines(problem: Problem, by_type: Schedule) -> Schedule:
    """Gives each step the machine of its type that is free first. No start gets later by that."""
    order, free, machine = time_order(problem, by_type), problem.machines["free_from"].copy(), by_type.machine.copy()
    for op in order:
        members = np.flatnonzero(problem.machines["type"] == by_type.machine[op])
        machine[op] = members[free[members].argmin()]
        free[machine[op]] = by_type.end[op]
    return follow(problem, order, machine)
