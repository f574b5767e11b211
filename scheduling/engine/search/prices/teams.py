"""The market for people's time. A cell of a type's time also costs the share of each team's that it takes on average.

A team is those who have one skill, or all who are linked by the skills that they share.
"""

from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import inline, kernel, routine
from scheduling.engine.model.calendars import worked
from scheduling.engine.model.problem import WHOLE_PERSON, Floats, Ints, Problem, Row, Table, members_of

_SLOTS_PER_TICK = 4  # in which people and machines count as being there together
_UNLIMITED = 1e9


class Teams(NamedTuple):
    rate: Floats  # [team, type]: how many of its people a working machine takes
    tick_of: Ints  # [type, cell]
    first_cell: Ints  # [type, tick]
    capacity: Floats  # [team, tick], in people
    size: Floats  # for each team, its greatest capacity
    stiffness: Floats
    load: Floats
    multiplier: Floats
    price: Floats


def new_teams(problem: Problem, work: Floats, clock: Floats, tick: float) -> Teams:
    """`work` is each option's with its changeover, and `clock` is the market's."""
    teams, types = _teams_of(problem), len(problem.types)
    ticks = clock.shape[1] if teams else 1
    rate, capacity = np.zeros((len(teams), types)), np.zeros((len(teams), ticks))
    if teams:
        edges = (np.arange(ticks * _SLOTS_PER_TICK + 1) * (tick / _SLOTS_PER_TICK)).astype(np.int64)
        present, working = (_shares_at_work(problem, rows, edges) for rows in (problem.resources, problem.machines))
        type_work = np.bincount(problem.options["type"], work, types).clip(1)
        for index, team in enumerate(teams):
            by_type, by_heads = _demand_on(problem, team, work)
            rate[index] = by_type / type_work
            is_wanted = working[by_type[problem.machines["type"]] > 0].max(axis=0, initial=0)
            there = np.minimum(present[sorted(team)], is_wanted).sum(axis=0)
            capacity[index] = _in_whole_crews(there, by_heads).reshape(ticks, -1).mean(axis=1)
    size = capacity.max(axis=1).clip(1)
    capacity[:, -1] = _UNLIMITED  # it stands for all later time
    tick_of = np.minimum(clock + 0.5, ticks - 1).astype(np.int64)
    first_cell = np.array([np.searchsorted(row, np.arange(ticks + 1)) for row in tick_of])
    return Teams(rate, tick_of, first_cell, capacity, size, np.zeros(len(teams)), *np.zeros((3, *capacity.shape)))


def _teams_of(problem: Problem) -> list[frozenset[int]]:
    skills = list(dict.fromkeys(frozenset(members_of(problem, crew)) for crew in range(len(problem.crews))))
    groups: list[frozenset[int]] = []
    for skill in skills:
        groups = [group for group in groups if not group & skill] + [skill.union(*(it for it in groups if it & skill))]
    return list(dict.fromkeys([*skills, *groups]))


def _demand_on(problem: Problem, team: frozenset[int], work: Floats) -> tuple[Floats, Floats]:
    """The seconds of work that nobody outside a team can do: for each type, and for each size of crew."""
    options, crews, run = problem.options, problem.crews, problem.options["work"] - problem.options["setup"]
    is_ours = [team.issuperset(members_of(problem, crew)) for crew in range(len(crews))]
    needed, heads = (
        np.append(crews["heads"] * (crews["share"] / WHOLE_PERSON) * is_ours, 0),
        np.append(crews["heads"], 1),
    )
    crew = np.append(options["setup_crew"], options["run_crew"])
    seconds = needed[crew] * np.append(work - run, run)
    by_type = np.bincount(np.tile(options["type"], 2), seconds, len(problem.types))
    return by_type.astype(float), np.bincount(heads[crew], seconds).astype(float)


def _in_whole_crews(people: Floats, demand_by_heads: Floats) -> Floats:
    """Of five people only four are of use to work that takes two."""
    usable = people.copy()
    for heads in range(2, len(demand_by_heads)):
        usable -= people % heads * demand_by_heads[heads] / max(demand_by_heads.sum(), 1)
    return usable


def _shares_at_work(problem: Problem, workers: Table, edges: Ints) -> Floats:
    """For each machine or person, the share of the time from each edge to the next in which they work."""
    until = np.zeros((len(workers), len(edges)), np.int64)
    _fill_worked(problem, workers, edges, until)
    shares: Floats = np.diff(until) / np.diff(edges).clip(1)
    return shares


@kernel
def _fill_worked(problem: Problem, workers: Table, edges: Ints, until: Ints) -> None:
    for row in range(len(workers)):
        for at in range(len(edges)):
            until[row, at] = worked(problem, workers[row], edges[at])


@routine
def move_team_multipliers(teams: Teams, settings: Row, pace: float, price: Floats) -> None:
    """`price` is the market's for each type and cell, and follows."""
    for team in range(len(teams.rate)):
        multiplier, dearest = teams.multiplier[team], 0.0
        for tick in range(len(multiplier)):
            dearest = max(dearest, multiplier[tick])
        teams.stiffness[team] = settings.stiffness * (settings.base_price + dearest) / teams.size[team]
        for tick in range(len(multiplier)):
            over = teams.load[team, tick] - settings.usable_people * teams.capacity[team, tick]
            multiplier[tick] = max(multiplier[tick] + pace * teams.stiffness[team] * over, 0)
            _reprice(teams, settings, team, tick, price)


@routine
def book_teams(teams: Teams, settings: Row, kind: int, cell: int, amount: float, price: Floats) -> None:
    for team in range(len(teams.rate)):
        if teams.rate[team, kind]:
            teams.load[team, teams.tick_of[kind, cell]] += amount * teams.rate[team, kind]
            _reprice(teams, settings, team, teams.tick_of[kind, cell], price)


@inline
def _reprice(teams: Teams, settings: Row, team: int, tick: int, price: Floats) -> None:
    over = teams.load[team, tick] + 0.5 - settings.usable_people * teams.capacity[team, tick]
    rise = max(teams.multiplier[team, tick] + teams.stiffness[team] * over, 0) - teams.price[team, tick]
    teams.price[team, tick] += rise
    for kind in range(teams.rate.shape[1] if rise else 0):
        if teams.rate[team, kind]:
            for cell in range(teams.first_cell[kind, tick], teams.first_cell[kind, tick + 1]):
                price[kind, cell] += rise * teams.rate[team, kind]
