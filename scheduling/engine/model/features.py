"""What a problem uses beyond a classic job shop, whose lots and machines may become available late.

Each search method and each bound lists the features that it supports, by name, and is skipped for a problem that has
another. So a new feature is supported by nothing until somebody says so.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import TypeAlias

import numpy as np

from scheduling.engine.model.problem import NONE, Problem


class Feature(Enum):
    ALTERNATIVES = auto()
    ASSEMBLIES = auto()
    CALENDARS = auto()
    CHANGEOVERS = auto()
    FIXED_MACHINES = auto()  # of a step that is running or pinned
    FIXED_STARTS = auto()  # likewise
    PEOPLE = auto()
    STEP_RELEASES = auto()  # a step other than its lot's first has an earliest start
    TOOLS = auto()
    TRANSFERS = auto()
    UNBROKEN_RUNS = auto()


Features: TypeAlias = frozenset[Feature]

# Those of a shop in which a step needs only its machine and its whole lot. Add nothing here: name a new feature beside
# it, wherever that is supported.
MACHINE_SHOP = (
    Feature.ALTERNATIVES,
    Feature.ASSEMBLIES,
    Feature.CALENDARS,
    Feature.CHANGEOVERS,
    Feature.FIXED_MACHINES,
    Feature.FIXED_STARTS,
    Feature.STEP_RELEASES,
    Feature.TRANSFERS,
)
STAFFED_SHOP = (*MACHINE_SHOP, Feature.PEOPLE, Feature.TOOLS, Feature.UNBROKEN_RUNS)  # add nothing here either

_IS_USED: dict[Feature, Callable[[Problem], object]] = {
    Feature.ALTERNATIVES: lambda problem: len(problem.options) > len(problem.ops),
    Feature.ASSEMBLIES: lambda problem: (problem.lots["feeds"] != NONE).any(),
    Feature.CALENDARS: lambda problem: len(problem.intervals),
    Feature.CHANGEOVERS: lambda problem: len(problem.changeovers),
    Feature.FIXED_MACHINES: lambda problem: (problem.ops["machine"] != NONE).any(),
    Feature.FIXED_STARTS: lambda problem: (problem.ops["fixed_start"] != NONE).any(),
    Feature.PEOPLE: lambda problem: len(problem.crews),
    Feature.STEP_RELEASES: lambda problem: np.delete(problem.ops["release"], problem.lots["first_op"]).any(),
    Feature.TOOLS: lambda problem: (problem.options["stop_tool"] > problem.options["first_tool"]).any(),
    Feature.TRANSFERS: lambda problem: problem.options["transfer"].any(),
    Feature.UNBROKEN_RUNS: lambda problem: problem.options["unbroken"].any(),
}


def features_of(problem: Problem) -> Features:
    return frozenset(feature for feature, is_used in _IS_USED.items() if is_used(problem))


def supporting(*features: Feature) -> Callable[[Problem], bool]:
    """The test of whether a problem uses nothing but these."""

    def supports(problem: Problem) -> bool:
        return features_of(problem) <= set(features)

    return supports
