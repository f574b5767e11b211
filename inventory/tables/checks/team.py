"""The checks on crews, tools, overtime, efficiency and shifts that do not come every week."""

from collections.abc import Iterator

from inventory.tables.checks.problems import IMPOSSIBLE, RANGE, Problem
from inventory.tables.model import limits
from inventory.tables.model.records import Shop


def team_problems(shop: Shop) -> Iterator[Problem]:
    for check in (_crews, _overtime, _rotations, _efficiencies, _tool_names):
        yield from check(shop)


def _crews(shop: Shop) -> Iterator[Problem]:
    for table in ("types", "routings", "operations"):
        for column in ("crew", "setup_crew"):
            for index, record in enumerate(getattr(shop, table)):
                if (crew := getattr(record, column)) and 1 < crew <= limits.CREW and crew % 1:
                    message = (
                        f"A {column} of {crew} is not possible. Above 1 it is a whole number of people, "
                        "and below 1 a share of one person: 0.5 tends two machines."
                    )
                    yield Problem(table, index, column, str(crew), message, RANGE)


def _overtime(shop: Shop) -> Iterator[Problem]:
    for index, extra in enumerate(shop.overtime):
        if extra.machine and extra.person:
            message = f"This overtime is for both machine {extra.machine} and {extra.person}. Give each a row."
            yield Problem("overtime", index, "person", extra.person, message, IMPOSSIBLE)
        elif not (extra.machine or extra.person):
            message = "This overtime is for nobody. Name a machine or a person."
            yield Problem("overtime", index, "machine", "", message, IMPOSSIBLE, rests_on=("person",))


def _rotations(shop: Shop) -> Iterator[Problem]:
    for index, shift in enumerate(shop.shifts):
        weeks = shift.every_weeks
        if weeks == 0:
            message = "every_weeks must be 1 or more. Leave it blank for a shift that comes every week."
            yield Problem("shifts", index, "every_weeks", "0", message, RANGE)
        elif weeks > 1 and shift.valid_from is None:
            message = f"A shift that comes every {weeks} weeks needs its first day, valid_from, to say in which weeks."
            yield Problem("shifts", index, "every_weeks", str(weeks), message, IMPOSSIBLE, rests_on=("valid_from",))


def _efficiencies(shop: Shop) -> Iterator[Problem]:
    for index, machine in enumerate(shop.machines):
        if 0 <= machine.efficiency < limits.LEAST_EFFICIENCY:
            message = f"Efficiency is in per cent, and at least {limits.LEAST_EFFICIENCY}: write 85, not 0.85."
            yield Problem("machines", index, "efficiency", str(machine.efficiency), message, RANGE)


def _tool_names(shop: Shop) -> Iterator[Problem]:
    for index, tool in enumerate(shop.tools):
        if "," in tool.name:
            message = "A tool's name cannot hold a comma, since a step lists its tools with commas between."
            yield Problem("tools", index, "tool", tool.name, message, RANGE)
