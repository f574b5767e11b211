"""What the engine is given and what it returns.

A `Problem` is a few tables of numbers. Times are whole seconds from the moment of the inventory. A reference to a row
of another table is its index, and `NONE` where there is none. Ranges run from `first_…` up to, not including,
`stop_…`. In a kernel a field is `problem.ops[op].lot`; in NumPy a column is `problem.ops["lot"]`.
"""

import hashlib
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Table: TypeAlias = NDArray[Any]
Row: TypeAlias = Any
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

NONE = -1
NEVER = 2**50
MINUTE = 60
DAY = 86_400
NANO = 10**9


def record(**fields: str) -> np.dtype[Any]:
    """The type of a table whose rows have these attributes, compiled or not."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


LOT = record(
    first_op="i4",
    stop_op="i4",
    feeds="i4",
    depth="i4",  # how many assemblies lie between this lot and a finished product
    available="i8",
    due="i8",  # NEVER: never late
    priority_due="i8",  # the due date that rules see, which every lot has
    penalty="f8",  # for a day late
    weight="f8",  # the penalty that rules see: a component without a due date has its assembly's
    value="f8",
    importance="f8",
)

OP = record(
    lot="i4",
    successor="i4",  # the lot's next step, or after its last the first of the lot that it feeds
    first_predecessor="i4",
    stop_predecessor="i4",
    first_option="i4",
    stop_option="i4",
    machine="i4",  # the only machine allowed: it is pinned or running there
    running="i4",
    step="i8",
    release="i8",  # it starts no earlier
    fixed_start="i8",  # NONE unless it is running or pinned to a start
    head="i8",  # the lot's work before this step and after it, each step on its fastest type
    tail="i8",
)

OPTION = record(
    op="i4",
    type="i4",
    family="i4",  # the lot's family as this type's changeover matrix numbers it; 0 is any family that it omits
    spare="i4",  # nanoseconds by which `work` was rounded up; a changeover uses them first
    work="i8",  # setup and pieces, without changeover
    setup="i8",
    transfer="i8",
)

MACHINE = record(
    type="i4",
    family="i4",
    calendar="i4",  # where its buckets begin in `Problem.buckets`; NONE: round the clock
    last_bucket="i4",
    matrix="i8",  # where its type's matrix begins in `Problem.changeovers`
    families="i8",  # the side of that matrix; 0: no changeovers
    free_from="i8",
)

TYPE = record(first_member="i4", stop_member="i4")

INTERVAL = record(start="i8", end="i8", worked="i8")  # `worked`: working seconds from time 0 to `start`

# Room that is kept for an operation with a pinned start, or for one that must precede it. Sorted by machine and time.
RESERVATION = record(op="i4", option="i4", machine="i4", latest_start="i8", latest_end="i8")

# Where the plan that a replan would replace has an operation; `machine` is NONE where it has not.
REFERENCE = record(machine="i8", start="i8")


class Problem(NamedTuple):
    lots: Table
    ops: Table  # by lot, then by step
    predecessors: Ints
    options: Table  # the alternatives of each operation
    machines: Table
    types: Table
    members: Ints  # the machines of each type
    changeovers: Ints  # nanoseconds, at [matrix + from_family * families + to_family]
    intervals: Table  # working time
    buckets: Ints  # an index into `intervals`; see `calendars`
    reservations: Table
    reference: Table = np.zeros(0, REFERENCE)  # empty unless this is a replan


class Schedule(NamedTuple):
    """Where and when each operation of a problem runs."""

    machine: Ints
    start: Ints
    end: Ints

    @classmethod
    def blank(cls, size: int) -> "Schedule":
        return cls(np.full(size, NONE, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64))

    def copy(self) -> "Schedule":
        return Schedule(self.machine.copy(), self.start.copy(), self.end.copy())

    def fingerprint(self) -> str:
        """Equal for two schedules of a problem exactly when they are the same."""
        return hashlib.sha256(self.machine.tobytes() + self.start.tobytes()).hexdigest()[:32]


def ops_in_order(problem: Problem) -> Ints:
    """Every operation, each after its predecessors."""
    return np.argsort(-problem.lots["depth"][problem.ops["lot"]], kind="stable")


def machines_for(problem: Problem, op: int) -> list[int]:
    """The machines of the types that can do an operation, whatever it is pinned to."""
    row = problem.ops[op]
    kinds = problem.options["type"][row.first_option : row.stop_option]
    return np.flatnonzero(np.isin(problem.machines["type"], kinds)).tolist()


def predecessors(problem: Problem, op: int) -> list[int]:
    row = problem.ops[op]
    return problem.predecessors[row.first_predecessor : row.stop_predecessor].tolist()


def least_work(problem: Problem) -> Ints:
    """The work of each operation on its fastest type."""
    return least_of_options(problem, "work")


def least_of_options(problem: Problem, column: str) -> Ints:
    if not len(problem.ops):
        return np.zeros(0, np.int64)
    least: Ints = np.minimum.reduceat(problem.options[column], problem.ops["first_option"])
    return least
