"""When a step may start and must end, forwards and backwards. Nothing else in the engine works that out.

These are the rules for one step beside its neighbours. `people/` has those for a step that needs more than its
machine, and `state` applies both to a whole shop.
"""

from typing import NamedTuple

from scheduling.engine.compiling import as_int64, inline
from scheduling.engine.model.calendars import latest_start, span_from
from scheduling.engine.model.problem import NANO, NONE, Problem, Row


class Placement(NamedTuple):
    """One way and time to run a step."""

    option: int
    machine: int
    start: int
    end: int
    changeover: int  # working seconds


@inline
def placement(option: int, machine: int, start: int, end: int, changeover: int) -> Placement:
    """Numba takes tuples whose numbers differ in width for different types."""
    return Placement(as_int64(option), as_int64(machine), as_int64(start), as_int64(end), as_int64(changeover))


# From one step of a lot to the next


@inline
def lag_after(option: Row) -> int:
    """The least clock time from the end of a step to the start of its successor."""
    return option.transfer


@inline
def arrival_after(option: Row, end: int) -> int:
    """When the successor may start, if a step ends at `end`."""
    return end + lag_after(option)


@inline
def end_before(option: Row, next_start: int) -> int:
    """When a step must end, if its successor is to start at `next_start`."""
    return next_start - lag_after(option)


# From one step on a machine to the next


@inline
def changeover(problem: Problem, machine: Row, family: int, option: Row) -> int:
    """The seconds added to an option's work on a machine that is set up for `family`."""
    return _rounded_changeover(problem, machine, family, option, option.spare)


@inline
def setup_seconds(problem: Problem, machine: Row, family: int, option: Row) -> int:
    """The part of the work and its changeover that is setup. The run is what is left."""
    setup = option.setup + _rounded_changeover(problem, machine, family, option, option.setup_spare)
    return min(setup, option.work + changeover(problem, machine, family, option))


@inline
def _rounded_changeover(problem: Problem, machine: Row, family: int, option: Row, spare: int) -> int:
    seconds = changeover_if_waiting(problem, machine, family, option, spare)
    return 0 if seconds and problem.ops[option.op].running else seconds


@inline
def changeover_if_waiting(problem: Problem, machine: Row, family: int, step: Row, spare: int) -> int:
    """For a step that is not running. Only its `family` is read, so a candidate in a queue will do for its option."""
    if machine.families == 0:
        return 0
    nanoseconds = _matrix_entry(problem, machine, family, step)
    return 0 if nanoseconds <= spare else (nanoseconds - spare - 1) // NANO + 1


@inline
def rough_changeover(problem: Problem, machine: Row, family: int, option: int) -> int:
    """The same to within a second, for backward passes. Nothing if the option is NONE."""
    if machine.families == 0 or option == NONE:
        return 0
    return _matrix_entry(problem, machine, family, problem.options[option]) // NANO


@inline
def _matrix_entry(problem: Problem, machine: Row, family: int, option: Row) -> int:
    return problem.changeovers[machine.matrix + family * machine.families + option.family]


@inline
def free_after(problem: Problem, placed: Placement) -> int:
    """When a machine can begin the work that follows a step.

    Two steps in one instant would leave it open which family the machine is set up for afterwards. So where changeovers
    apply, one of no length holds its machine for a second.
    """
    machine = problem.machines[placed.machine]
    return max(placed.end + (1 if placed.start == placed.end and machine.families > 0 else 0), machine.free_from)


# One step, forwards


@inline
def option_on(problem: Problem, op: int, machine: int) -> int:
    """The first option by which a step runs on a machine, or NONE where it may not."""
    row = problem.ops[op]
    if row.machine == NONE or row.machine == machine:
        for option in range(row.first_option, row.stop_option):
            if problem.options[option].type == problem.machines[machine].type:
                return option
    return NONE


@inline
def ready_at(op: Row, arrival: int, free: int) -> int:
    """From when a step can go on a machine. One that is running simply goes on."""
    return op.fixed_start if op.running else max(arrival, free)


@inline
def place(problem: Problem, option: int, machine: int, family: int, ready: int) -> Placement:
    """An option on a machine that is set up for `family`, as soon as possible from `ready` on."""
    row, way = problem.machines[machine], problem.options[option]
    added = changeover(problem, row, family, way)
    start, end = span_from(problem, row, ready, way.work + added)
    return placement(option, machine, start, end, added)


@inline
def place_behind(problem: Problem, earlier: Placement, option: int, ready: int) -> Placement:
    """The same directly behind other work, whose machine must be free by `ready`."""
    return place(problem, option, earlier.machine, problem.options[earlier.option].family, ready)


def place_running(problem: Problem, op: int) -> Placement:
    row = problem.ops[op]
    return place(problem, row.first_option, row.machine, 0, row.fixed_start)


def place_cautiously(problem: Problem, option: int, machine: int, ready: int) -> Placement:
    """With room for the longest changeover, for when it is not yet known what will run before."""
    families = range(max(problem.machines[machine].families, 1))
    return max((place(problem, option, machine, family, ready) for family in families), key=lambda p: (p.start, p.end))


@inline
def leaves_room(problem: Problem, placed: Placement, reservation: Row) -> bool:
    """Whether work so placed lets its machine's next reservation be kept."""
    if free_after(problem, placed) > reservation.latest_start:
        return False
    kept = place_behind(problem, placed, reservation.option, reservation.latest_start)
    moved = kept.start != reservation.latest_start and problem.ops[reservation.op].fixed_start != NONE
    return not moved and free_after(problem, kept) <= reservation.latest_end


# One step, backwards


@inline
def start_by(problem: Problem, option: Row, machine: Row, end: int, extra: int) -> int:
    """The last moment at which an option can start, to be done by `end` with `extra` working seconds besides."""
    return latest_start(problem, machine, end, option.work + extra)


def start_cautiously_by(problem: Problem, option: int, machine: int, end: int) -> int:
    """The same with room for the longest changeover, and for the second that `free_after` may add."""
    row, way = problem.machines[machine], problem.options[option]
    longest = max((_matrix_entry(problem, row, family, way) for family in range(row.families)), default=0)
    return start_by(problem, way, row, end - int(row.families > 0), -(-int(longest) // NANO))
