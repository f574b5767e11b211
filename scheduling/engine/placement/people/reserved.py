"""What a problem has reserved for its pins, and why a pin gets nothing."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from scheduling.engine.model.problem import NONE, Problem, Table
from scheduling.engine.model.schedule import Draft, blank_draft


class Obstacle(Enum):
    CLOSED = auto()  # outside the machine's working time
    NOT_FREE = auto()  # before the machine is free for this plan
    OCCUPIED = auto()  # by `other`, which is running or pinned
    NOT_THERE = auto()  # the lot cannot arrive before `moment`
    UNSTAFFED = auto()  # the people, the tools or the unbroken time for it are not there before `moment`


@dataclass(frozen=True)
class Unkept:
    op: int
    obstacle: Obstacle
    machine: int = NONE
    other: int = NONE
    moment: int = 0


def reserved_draft(problem: Problem) -> Draft:
    """The running and the reserved steps. Only those that have stints have their right ends."""
    draft, kept, ops = blank_draft(len(problem.ops)), problem.reservations, problem.ops
    running = np.flatnonzero(ops["running"])
    for field, of_running, of_kept in (
        ("machine", "machine", "machine"),
        ("option", "first_option", "option"),
        ("start", "fixed_start", "latest_start"),
    ):
        draft[field][running], draft[field][kept["op"]] = ops[of_running][running], kept[of_kept]
    draft["changeover"][kept["op"]], draft["end"] = kept["changeover"], draft["start"]
    np.maximum.at(draft["end"], problem.reserved_stints["op"], problem.reserved_stints["end"])
    return draft


def placements_reserved(problem: Problem) -> tuple[Draft, Table]:
    """The entries of the steps that have stints, and those stints."""
    draft = reserved_draft(problem)
    return draft[
        (draft["machine"] != NONE) & (problem.options["has_stints"][draft["option"]] != 0)
    ], problem.reserved_stints


def with_stints_of(ops: Table, preferred: Table, others: Table) -> Table:
    """Stints in order of step: from `preferred` for the steps that `ops` marks, and else from `others`."""
    stints = np.concatenate([preferred[ops[preferred["op"]]], others[~ops[others["op"]]]])
    ordered: Table = stints[np.argsort(stints["op"], kind="stable")].view(preferred.dtype)
    return ordered
