"""The rows of `Problem.resources` and `crews`: whom and what each way of doing a step needs besides its machine."""

import math
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from inventory.tables.model.records import ONE, MachineType, Shop, Step
from scheduling.engine.model.problem import (
    CREW,
    NONE,
    RESOURCE,
    WHOLE_PERSON,
    CrewRow,
    Ints,
    ResourceRow,
    Table,
    spread,
)


class Need(NamedTuple):
    skill: str
    size: Decimal  # 0: nobody


class Needs(NamedTuple):
    """Fields of an `OptionRow`."""

    has_stints: bool = False
    setup_crew: int = NONE
    run_crew: int = NONE
    first_tool: int = 0
    stop_tool: int = 0
    unbroken: bool = False


class NoWay(Exception):
    """What a way of doing a step needs, and the shop lacks."""


class Team:
    """It numbers the crews and the lists of tools as steps ask for them."""

    def __init__(self, shop: Shop) -> None:
        self.people = {person.name: index for index, person in enumerate(shop.people)}
        self.tools = {tool.name: index for index, tool in enumerate(shop.tools, len(self.people))}
        self.counts = {tool.name: tool.count for tool in shop.tools}
        self.types = {kind.name: kind for kind in shop.types}
        self.able: dict[str, list[int]] = defaultdict(list)
        for person, skill in sorted(
            {(self.people[it.person], it.skill) for it in shop.skills if it.person in self.people}
        ):
            self.able[skill].append(person)
        self.able = dict(self.able)
        self.skills = {skill: index for index, skill in enumerate(sorted(self.able))}
        self.crews: dict[CrewRow, int] = {}
        self.lists: list[int] = []
        self._ranges: dict[tuple[int, ...], tuple[int, int]] = {}
        self._known: dict[tuple[object, ...], Needs] = {}

    def wanted(self, way: Step) -> tuple[Need, Need]:
        """By its setup and by its run."""
        kind = self.types.get(way.type) or MachineType(way.type)
        operator = way.operator or kind.operator or (way.type if way.type in self.able else "")
        crew = next(size for size in (way.crew, kind.crew, ONE) if size is not None)
        setup_crew = next(size for size in (way.setup_crew, kind.setup_crew, crew or ONE) if size is not None)
        setup, run = Need(way.setter or kind.setter or operator, setup_crew), Need(operator, crew)
        return setup._replace(size=setup.size * bool(setup.skill and self.people)), run._replace(
            size=run.size * bool(run.skill and self.people)
        )

    def can_do(self, person: str, way: Step) -> bool:
        """Whether a person has the skill for a way's run, or for its setup if it runs alone."""
        setup, run = self.wanted(way)
        main = run if run.size else setup
        return bool(main.size) and self.people.get(person) in self.able.get(main.skill, ())

    def skills_for(self, ways: Iterable[Step]) -> list[str]:
        """Those with which somebody can take part in a step: for its run, and then for its setup."""
        return list(dict.fromkeys(need.skill for way in ways for need in self.wanted(way)[::-1] if need.size))

    def needs(self, way: Step, *, sets_up: bool, runs: bool, is_running: bool, person: str = "") -> Needs:
        """Raises `NoWay`. `person` is to do whatever of it they have the skill for."""
        key = (
            way.type,
            way.tools,
            way.operator,
            way.crew,
            way.setter,
            way.setup_crew,
            way.unbroken,
            sets_up,
            runs,
            is_running,
            person,
        )
        if key not in self._known:
            setup, run = self.wanted(way)
            tools = [tool for tool in dict.fromkeys(way.tools) if tool in self.tools]
            if not is_running and (lacking := [tool for tool in tools if not self.counts[tool]]):
                raise NoWay(f"needs the tool {lacking[0]}, and there is none")
            kind = self.types.get(way.type) or MachineType(way.type)
            unbroken = (kind.unbroken if way.unbroken is None else way.unbroken) and runs and not is_running
            crews = self._crew(setup, person) if sets_up else NONE, self._crew(run, person) if runs else NONE
            has_stints = bool(tools) or unbroken or crews != (NONE, NONE)
            self._known[key] = Needs(has_stints, *crews, *self._range([self.tools[tool] for tool in tools]), unbroken)
        return self._known[key]

    def tables(self, options: Table) -> dict[str, Table]:
        """The problem's, without calendars yet."""
        rows = [ResourceRow(WHOLE_PERSON)] * len(self.people) + [ResourceRow(count) for count in self.counts.values()]
        resources, crews, lists = (
            np.array(rows, RESOURCE),
            np.array(list(self.crews), CREW),
            np.array(self.lists, np.int64),
        )
        resources["scarcity"] = _scarcity(options, crews, lists, len(resources))
        return {"resources": resources, "crews": crews, "resource_lists": lists}

    def _crew(self, need: Need, person: str) -> int:
        if not need.size:
            return NONE
        able, heads = self.able.get(need.skill, []), math.ceil(need.size)
        if len(able) < heads:
            wanted = "somebody" if heads == 1 else f"{heads} people"
            there = f"only {len(able)} can do it" if able else "nobody has it"
            raise NoWay(f"needs {wanted} with the skill {need.skill}, and {there}")
        required = self.people[person] if self.people.get(person) in able else NONE
        share = max(int(min(need.size, ONE) * WHOLE_PERSON), 1)
        return self.crews.setdefault(
            CrewRow(self.skills[need.skill], *self._range(able), heads, share, required), len(self.crews)
        )

    def _range(self, resources: list[int]) -> tuple[int, int]:
        key = tuple(resources)
        if key not in self._ranges:
            self._ranges[key] = (len(self.lists), len(self.lists) + len(key)) if key else (0, 0)
            self.lists += key
        return self._ranges[key]


def _scarcity(options: Table, crews: Table, lists: Ints, size: int) -> Ints:
    """Ranks people by the work that falls to them, if each skill's is shared evenly among those who have it."""
    seconds = np.bincount(options["setup_crew"] + 1, options["setup"], len(crews) + 1)[1:]
    seconds += np.bincount(options["run_crew"] + 1, options["work"] - options["setup"], len(crews) + 1)[1:]
    each = seconds * crews["heads"] * (crews["share"] / WHOLE_PERSON) / (crews["stop_member"] - crews["first_member"])
    crew, entry = spread(crews["first_member"], crews["stop_member"])
    ranks: Ints = np.unique(np.bincount(lists[entry], each[crew], size).round(), return_inverse=True)[1]
    return ranks
