"""The settings of annealing: which aim leads, what counts as a small loss, and how the temperature falls."""

import numpy as np

from scheduling.engine.model.problem import NANO, NEVER, Floats, Problem, Table
from scheduling.engine.model.schedule import Draft
from scheduling.engine.placement.details import arrivals_of
from scheduling.engine.search import aims
from scheduling.engine.search.aims import Goal
from scheduling.engine.search.annealing.trials import BEST, new_annealer, resume_from

POLISH_FROM = 0.9  # from this share of the search on, the next aim is improved while the lead is held

_FIRST_TEMPERATURE = 0.45  # in units: at first, about one poor decision in ten is accepted
_POLISH_TEMPERATURE_SHARE = 0.25  # polishing starts cooler, since it has little time to settle
_FEWEST_CHANGES, _LOTS_PER_FURTHER_CHANGE = 3, 1000  # in a large shop changes seldom meet, and a trial is dear
_CHANGEOVER_WEIGHT_PER_WAITING_STEP = 0.45  # a changeover delays all that waits, but only some of that is pressing
_CHANGEOVER_WEIGHT_FOR_SETUP = 100  # where setup is the aim, almost any delay is accepted
# What one poor decision costs, where that is not one step's time:
_UNIT_OF_A_MAXIMUM = 0.1  # steps: few decisions touch the one lot that decides it
_UNIT_OF_LATE_LOTS = 0.3  # lots
_UNIT_OF_CHANGEOVER = 0.5  # of a mean changeover
_UNIT_OF_SETUP = 0.05  # steps, where only the choice of alternatives changes it


class Cooling:
    """An annealer that begins with a draft, and its settings as a search goes on."""

    def __init__(self, problem: Problem, goal: Goal, start: Draft, stints: Table | None = None) -> None:
        step = max(float((start["end"] - start["start"]).mean()), 1)
        self.problem, self.goal = problem, goal
        self.queue_lengths = _queue_lengths(problem, start)
        self.annealer = new_annealer(problem, goal.aims, _units(problem, step), step)
        resume_from(problem, self.annealer, start, stints=stints)
        self.adjust(0)

    def adjust(self, progress: float) -> None:
        """For when this share of the search is over."""
        annealer, is_polishing = self.annealer, progress >= POLISH_FROM
        open_aims, control = self.goal.open_aims(annealer.scores[BEST]) or [0], annealer.control[0]
        control.lead = open_aims[min(int(is_polishing), len(open_aims) - 1)]
        if annealer.aims[control.lead] == aims.SETUP:
            annealer.state.machines["changeover_weight"] = _CHANGEOVER_WEIGHT_FOR_SETUP
        else:
            annealer.state.machines["changeover_weight"] = 1 + _CHANGEOVER_WEIGHT_PER_WAITING_STEP * self.queue_lengths
        if is_polishing:
            control.temperature = _FIRST_TEMPERATURE * ((1 - progress) / (1 - POLISH_FROM) * _POLISH_TEMPERATURE_SHARE)
        else:
            control.temperature = _FIRST_TEMPERATURE * (1 - progress / POLISH_FROM)
        control.most_changes = _FEWEST_CHANGES + len(self.problem.lots) // _LOTS_PER_FURTHER_CHANGE


def _queue_lengths(problem: Problem, draft: Draft) -> Floats:
    """For each machine, how many steps wait on average while it works."""
    options = problem.options[draft["option"]]
    waits = np.bincount(options["type"], arrivals_of(problem, draft).wait, len(problem.types))
    lengths: Floats = waits / np.bincount(options["type"], options["work"], len(problem.types)).clip(1)
    return lengths[problem.machines["type"]]


def _units(problem: Problem, step: float) -> Floats:
    units, lots = np.full(aims.AIMS, step), problem.lots
    units[aims.TARDINESS] *= _positive_mean(lots["penalty"][lots["due"] != NEVER])
    units[aims.VALUE_FLOW] *= _positive_mean(lots["value"])
    units[[aims.MAKESPAN, aims.WORST_LATENESS]] *= _UNIT_OF_A_MAXIMUM
    units[aims.LATE_LOTS] = _UNIT_OF_LATE_LOTS
    if len(problem.changeovers):
        units[aims.SETUP] = _UNIT_OF_CHANGEOVER * _positive_mean(problem.changeovers / NANO)
    else:
        units[aims.SETUP] *= _UNIT_OF_SETUP
    return units


def _positive_mean(values: Floats) -> float:
    return float(values[values > 0].mean()) if (values > 0).any() else 1.0
