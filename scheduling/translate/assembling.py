"""Puts a shop's problem together."""

from dataclasses import replace

import numpy as np

from inventory.tables.model.records import Lot, Part, Shop
from scheduling.engine.model.calendars import next_open
from scheduling.engine.model.problem import Problem, machines_per_type
from scheduling.translate.case import Case, PlannedLot
from scheduling.translate.lots import held_lots, lots_to_plan
from scheduling.translate.machines import park_of
from scheduling.translate.operations import Impossible, lay_out
from scheduling.translate.out_of_time import lots_out_of_time
from scheduling.translate.pins import with_pins, with_reservations
from scheduling.translate.refusals import refusal
from scheduling.translate.team import Team
from scheduling.translate.working_time import LONGEST_PLAN_YEARS, YEAR, clock_spans, horizon_for, with_calendars


def translate(shop: Shop) -> Case:
    """The problem of a shop that has passed its checks. Raises `InputError` for one that is too large to plan."""
    return _without_impossible_lots(shop)[1]


def translate_as_pinned(shop: Shop) -> Case:
    """The same with every pinned start as it is asked for: a problem to check a schedule against, not to build one."""
    return _without_impossible_lots(shop)[0]


def _without_impossible_lots(shop: Shop) -> tuple[Case, Case]:
    """As it is pinned, and with its reservations."""
    impossible = dict[str, str]()
    while True:
        try:
            pinned = _assembled(shop, impossible)
        except Impossible as error:
            impossible |= error.reasons
            continue
        reserved = with_reservations(pinned)
        if not (out_of_time := lots_out_of_time(reserved)):
            return pinned, reserved
        impossible |= out_of_time


def _assembled(shop: Shop, impossible: dict[str, str]) -> Case:
    parts, held = {part.name: part for part in shop.parts}, held_lots(shop, impossible)
    park, planned, team = park_of(shop, parts), lots_to_plan(shop, parts, held), Team(shop)
    work = lay_out(shop, park, parts, planned, team)
    problem = Problem(
        **work._asdict(),
        **team.tables(work.options),
        machines=park.machines,
        types=park.types,
        members=park.members,
        changeovers=park.changeovers,
    )
    case = Case(
        problem=problem,
        as_of=shop.as_of,
        time_zone=shop.time_zone,
        lots=tuple(_labelled(source, lot, parts.get(lot.part) or Part(lot.part)) for source, lot in planned),
        machines=shop.machines,
        types=park.type_names,
        downtime=tuple(stop for stop in shop.downtime if stop.end > shop.as_of),
        held=tuple(held.values()),
        people=tuple(team.people),
        tools=tuple(team.tools),
        skills=tuple(team.skills),
    )
    return with_pins(replace(case, problem=_timed(shop, case)), shop.pins)


def _labelled(source: str, lot: Lot, part: Part) -> PlannedLot:
    return PlannedLot(
        name=lot.name,
        source=source,
        part=lot.part,
        description=part.description,
        family=part.family,
        order=lot.order,
        quantity=lot.quantity,
        quantity_done=lot.quantity_done,
    )


def _timed(shop: Shop, case: Case) -> Problem:
    problem = case.problem
    spans = clock_spans(shop, problem)
    loads = np.bincount(problem.options["type"], spans, len(problem.types)) / machines_per_type(problem)
    if loads.max(initial=0) > LONGEST_PLAN_YEARS * YEAR:
        longest = problem.ops[
            problem.options[np.where(problem.options["type"] == loads.argmax(), spans, 0).argmax()].op
        ]
        cause = f"The work on {case.types[loads.argmax()]} would take more than {LONGEST_PLAN_YEARS} years."
        raise refusal(case.lots[longest.lot].name, f"{cause} This lot's step {longest.step} is the longest.")
    problem = with_calendars(shop, problem, horizon_for(shop, problem, spans))
    for op in np.flatnonzero(problem.ops["running"]):
        row = problem.ops[op]
        row.fixed_start = next_open(problem, problem.machines[row.machine], 0)
    return problem
