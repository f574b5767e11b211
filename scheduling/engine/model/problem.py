"""What the engine is given.

A `Problem` is a few tables of numbers. Times are whole seconds from the moment of the snapshot. A reference to a row
of another table is its index, and `NONE` where there is none. Ranges run from `first_…` up to, not including,
`stop_…`. In a kernel a field is `problem.ops[op].lot`; in NumPy a column is `problem.ops["lot"]`. An `op` is one step
of one lot.

Each table's row is declared once, as a class by which rows are built. A field's default is also what it gets in a
problem that was stored before the field existed.
"""

from typing import Annotated, Any, NamedTuple, TypeAlias, get_type_hints

import numpy as np
from numpy.typing import NDArray

Table: TypeAlias = NDArray[Any]
Row: TypeAlias = Any
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Int32: TypeAlias = Annotated[int, "i4"]

NONE = -1
NEVER = 2**50
MINUTE = 60
DAY = 86_400
NANO = 10**9
WHOLE_PERSON = 10**15  # shares of a person are counted in these parts
SETUP_PHASE, RUN_PHASE = range(2)

_COLUMN_TYPES = {int: "i8", Int32: "i4", float: "f8"}


def record(**fields: str) -> np.dtype[Any]:
    """The type of a table whose rows have these attributes, compiled or not."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def record_of(row: type) -> np.dtype[Any]:
    """The type of a table of such rows."""
    return record(**{name: _COLUMN_TYPES[kind] for name, kind in get_type_hints(row, include_extras=True).items()})


class LotRow(NamedTuple):
    first_op: Int32
    stop_op: Int32
    feeds: Int32 = NONE
    depth: Int32 = 0  # how many assemblies lie between this lot and a finished product
    available: int = 0
    due: int = NEVER  # never late
    priority_due: int = NEVER  # the due date that rules see, which every lot has
    penalty: float = 1  # for a day late
    weight: float = 1  # the penalty that rules see: a component without a due date has its assembly's
    value: float = 0
    importance: float = 0


class OpRow(NamedTuple):
    lot: Int32
    successor: Int32 = NONE  # the lot's next step, or after its last the first of the lot that it feeds
    first_predecessor: Int32 = 0
    stop_predecessor: Int32 = 0
    first_option: Int32 = 0
    stop_option: Int32 = 0
    machine: Int32 = NONE  # the only machine allowed: it is pinned or running there
    running: Int32 = False
    person: Int32 = NONE  # who is at a running step now, if that is known
    step: int = 0  # its number in the routing
    release: int = 0  # it starts no earlier
    fixed_start: int = NONE  # where it is running or pinned to a start
    head: int = 0  # the lot's work before this step and after it, each step on its fastest type
    tail: int = 0


class OptionRow(NamedTuple):
    op: Int32
    type: Int32
    family: Int32 = 0  # the lot's family as this type's changeover matrix numbers it; 0 is any family that it omits
    spare: Int32 = 0  # nanoseconds that can be added to `work` before it takes a second more; for a changeover
    work: int = 0  # setup and pieces, without changeover
    setup: int = 0
    transfer: int = 0
    has_stints: Int32 = False  # it needs people or tools or is unbroken, so its machine alone does not time it
    setup_spare: Int32 = 0  # as `spare`, for `setup`
    setup_crew: Int32 = NONE  # NONE: nobody
    run_crew: Int32 = NONE
    first_tool: Int32 = 0  # its range in `Problem.resource_lists`
    stop_tool: Int32 = 0
    unbroken: Int32 = False  # the run has no gap


class ResourceRow(NamedTuple):
    """A person or a kind of tool. The people come first."""

    capacity: int  # `WHOLE_PERSON`, or the count of the tool
    calendar: Int32 = NONE  # as a machine's
    last_bucket: Int32 = 0
    scarcity: Int32 = 0  # a rank by how much work hangs on the person's skills; the lowest is asked first


class CrewRow(NamedTuple):
    """Who can do a setup or a run, and how many of them it takes."""

    skill: Int32
    first_member: Int32  # its range in `Problem.resource_lists`
    stop_member: Int32
    heads: Int32 = 1
    share: int = WHOLE_PERSON  # of each
    required: Int32 = NONE  # the one to whom a planner gave the step


class StintRow(NamedTuple):
    """One person's part in an unbroken stretch of setup or of run. Tables of them are in order of step, then time."""

    op: int
    phase: int
    person: int  # NONE: the machine works alone
    start: int
    end: int


class MachineRow(NamedTuple):
    type: Int32
    family: Int32 = 0
    calendar: Int32 = NONE  # where its buckets begin in `Problem.buckets`; NONE: round the clock
    last_bucket: Int32 = 0
    matrix: int = 0  # where its type's matrix begins in `Problem.changeovers`
    families: int = 0  # the side of that matrix; 0: no changeovers
    free_from: int = 0


class TypeRow(NamedTuple):
    first_member: Int32
    stop_member: Int32


class IntervalRow(NamedTuple):
    start: int
    end: int
    worked: int  # working seconds from time 0 to `start`


class ReservationRow(NamedTuple):
    """Room that is kept for a step with a pinned start, or for one that must precede it."""

    op: Int32
    option: Int32
    machine: Int32
    latest_start: int
    latest_end: int
    changeover: int = 0  # in its reserved stints, if it has any


class ReferenceRow(NamedTuple):
    """Where the plan that a replan would replace has a step."""

    machine: int = NONE  # it has not
    start: int = 0


LOT = record_of(LotRow)
OP = record_of(OpRow)
OPTION = record_of(OptionRow)
MACHINE = record_of(MachineRow)
TYPE = record_of(TypeRow)
INTERVAL = record_of(IntervalRow)
RESERVATION = record_of(ReservationRow)
REFERENCE = record_of(ReferenceRow)
RESOURCE = record_of(ResourceRow)
CREW = record_of(CrewRow)
STINT = record_of(StintRow)


class Problem(NamedTuple):
    lots: Table
    ops: Table  # by lot, then by step
    predecessors: Ints
    options: Table  # the alternatives of each step
    machines: Table
    types: Table
    members: Ints  # the machines of each type
    changeovers: Ints = np.zeros(0, np.int64)  # nanoseconds, at [matrix + from_family * families + to_family]
    intervals: Table = np.zeros(0, INTERVAL)  # working time
    buckets: Ints = np.zeros(0, np.int64)  # an index into `intervals`; see `calendars`
    reservations: Table = np.zeros(0, RESERVATION)  # by machine, then by time
    reference: Table = np.zeros(0, REFERENCE)  # for each step, if this is a replan
    resources: Table = np.zeros(0, RESOURCE)
    crews: Table = np.zeros(0, CREW)
    resource_lists: Ints = np.zeros(0, np.int64)  # the members of each crew, and the tools of each option
    reserved_stints: Table = np.zeros(0, STINT)  # of the reservations, and of the running steps beside them


ROWS: dict[str, Any] = {
    "lots": LotRow,
    "ops": OpRow,
    "options": OptionRow,
    "machines": MachineRow,
    "types": TypeRow,
    "intervals": IntervalRow,
    "reservations": ReservationRow,
    "reference": ReferenceRow,
    "resources": ResourceRow,
    "crews": CrewRow,
    "reserved_stints": StintRow,
}


def has_stints(problem: Problem) -> bool:
    return bool(problem.options["has_stints"].any())


def members_of(problem: Problem, crew: int) -> list[int]:
    """The people who can be in a crew; none if it is NONE."""
    if crew == NONE:
        return []
    return problem.resource_lists[problem.crews[crew].first_member : problem.crews[crew].stop_member].tolist()


def tools_of(problem: Problem, option: int) -> list[int]:
    return problem.resource_lists[problem.options[option].first_tool : problem.options[option].stop_tool].tolist()


def tool_uses(problem: Problem, options: Ints) -> tuple[Ints, Ints]:
    """For each tool that any of these options holds: the place in `options`, and the tool."""
    rows, entries = spread(problem.options["first_tool"][options], problem.options["stop_tool"][options])
    return rows, problem.resource_lists[entries]


def spread(firsts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """For each index in any of these ranges: the number of its range, and the index."""
    counts = (stops - firsts).astype(np.int64)
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (firsts - (np.cumsum(counts) - counts))[owners]


def ops_in_order(problem: Problem) -> Ints:
    """Every step, each after its predecessors."""
    return np.argsort(-problem.lots["depth"][problem.ops["lot"]], kind="stable")


def machines_for(problem: Problem, op: int) -> list[int]:
    """The machines of the types that can do a step, whatever it is pinned to."""
    row = problem.ops[op]
    kinds = problem.options["type"][row.first_option : row.stop_option]
    return np.flatnonzero(np.isin(problem.machines["type"], kinds)).tolist()


def with_work(problem: Problem, work: Ints) -> Problem:
    """The problem in which each option takes this work. A run that grows may pause, or it might fit nowhere."""
    options = problem.options.copy()
    options["unbroken"] &= work <= options["work"]
    options["work"] = work
    return problem._replace(options=options)


def machines_per_type(problem: Problem) -> Ints:
    counts: Ints = problem.types["stop_member"] - problem.types["first_member"]
    return counts


def leading_to(problem: Problem, ops: list[int]) -> list[int]:
    """All that must precede any of `ops`."""
    found, waiting = set[int](), list(ops)
    while waiting:
        new = set(predecessors(problem, waiting.pop())) - found
        found |= new
        waiting += new
    return sorted(found)


def predecessors(problem: Problem, op: int) -> list[int]:
    row = problem.ops[op]
    return problem.predecessors[row.first_predecessor : row.stop_predecessor].tolist()


def least_work(problem: Problem) -> Ints:
    """The work of each step on its fastest type."""
    return least_of_options(problem, "work")


def least_of_options(problem: Problem, column: str) -> Ints:
    if not len(problem.ops):
        return np.zeros(0, np.int64)
    least: Ints = np.minimum.reduceat(problem.options[column], problem.ops["first_option"])
    return least
