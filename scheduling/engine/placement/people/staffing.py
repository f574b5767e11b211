"""Times a step that needs people or tools, or is unbroken, stint by stint; and books what it then takes."""

from scheduling.engine.compiling import inline, kernel
from scheduling.engine.model.calendars import latest_start, span_from, stretch_from
from scheduling.engine.model.problem import NEVER, NONE, RUN_PHASE, SETUP_PHASE, Problem, Row, Table
from scheduling.engine.on_demand import on_demand
from scheduling.engine.placement.people.bookings import Bookings, change_booking, clash_until
from scheduling.engine.placement.people.crews import (
    TOO_LATE,
    can_go_together,
    first_moment,
    pick_member,
    weigh_members,
    wish_for,
)
from scheduling.engine.placement.timing import Placement, changeover, placement, setup_seconds

ANY_END = 8 * NEVER


@inline
def place_staffed(
    problem: Problem, bookings: Bookings, option: int, machine: int, family: int, ready: int, end_by: int
) -> Placement:
    """As `timing.place`, with the people and tools that are free. It ends `TOO_LATE` if it cannot by `end_by`.

    A step that is booked stays where it is. Backwards all times are negated, and the run comes before the setup.
    """
    way = problem.options[option]
    if bookings.steps[way.op].option != NONE:
        return booked_placement(bookings, way.op)
    start, end = _work_out(problem, bookings, option, machine, family, ready, end_by)
    return placement(option, machine, start, end, changeover(problem, problem.machines[machine], family, way))


@inline
def booked_placement(bookings: Bookings, op: int) -> Placement:
    step = bookings.steps[op]
    return placement(step.option, step.machine, step.start, step.end, step.changeover)


@inline
def book(problem: Problem, bookings: Bookings, placed: Placement, family: int) -> None:
    """Takes the people and tools of what `place_staffed` gave for a machine that is set up for `family`."""
    op, notes = problem.options[placed.option].op, bookings.notes[0]
    step = bookings.steps[op]
    if step.option != NONE:
        return
    is_drafted = notes.option == placed.option and notes.machine == placed.machine and notes.family == family
    if not (is_drafted and notes.start == placed.start and notes.end == placed.end):
        _work_out(problem, bookings, placed.option, placed.machine, family, placed.start, ANY_END)
    step.first_stint, step.stop_stint = notes.booked, notes.drafted
    notes.booked = notes.drafted
    _enter(problem, bookings, op, placed)


@kernel
def book_reserved(problem: Problem, bookings: Bookings, placements: Table, stints: Table) -> None:
    """Books steps as they are given, before anything else is. Both tables are in order of step."""
    notes = bookings.notes[0]
    for index in range(len(placements)):
        row = placements[index]
        op = problem.options[row.option].op
        bookings.steps[op].first_stint = notes.booked
        while notes.booked < len(stints) and stints[notes.booked].op == op:
            bookings.stints[notes.booked] = stints[notes.booked]
            notes.booked += 1
        bookings.steps[op].stop_stint = notes.booked
        _enter(problem, bookings, op, placement(row.option, row.machine, row.start, row.end, row.changeover))


@inline
def _enter(problem: Problem, bookings: Bookings, op: int, placed: Placement) -> None:
    step = bookings.steps[op]
    step.option, step.machine, step.person = placed.option, placed.machine, NONE
    step.start, step.end, step.changeover = placed.start, placed.end, placed.changeover
    change_booking(problem, bookings, op, 1)


@on_demand
def restaff(problem: Problem, bookings: Bookings, op: int, family: int, start: int, end_by: int, keep: bool) -> bool:
    """Whether a booked step can go from `start` to `end_by` behind work of another family. If `keep`, it then does."""
    step, notes = bookings.steps[op], bookings.notes[0]
    option, machine = step.option, step.machine
    row, way = problem.machines[machine], problem.options[option]
    if step.start == start and step.changeover == changeover(problem, row, family, way):
        booked_setup = setup_in(problem, way, bookings.stints, step.first_stint, step.stop_stint)
        if booked_setup == setup_seconds(problem, row, family, way):
            return bool(step.end <= end_by)
    change_booking(problem, bookings, op, -1)
    step.option = NONE
    placed = place_staffed(problem, bookings, option, machine, family, start, end_by)
    is_possible = placed.start == start and placed.end <= end_by
    if is_possible and keep:
        count = notes.drafted - notes.booked
        if count > step.stop_stint - step.first_stint:
            step.first_stint, notes.booked = notes.booked, notes.drafted
        for index in range(count):
            bookings.stints[step.first_stint + index] = bookings.stints[notes.drafted - count + index]
        step.stop_stint = step.first_stint + count
        _enter(problem, bookings, op, placed)
    else:
        step.option = option
        change_booking(problem, bookings, op, 1)
    return is_possible


@inline
def setup_in(problem: Problem, option: Row, stints: Table, first: int, stop: int) -> int:
    """The seconds of setup in a step's stints."""
    seconds = 0
    for index in range(first, stop):
        if stints[index].phase == SETUP_PHASE:
            seconds += stints[index].end - stints[index].start
    return seconds if option.setup_crew == NONE else seconds // problem.crews[option.setup_crew].heads


@on_demand
def crew_free_from(problem: Problem, bookings: Bookings, machine: int, crew: int, moment: int) -> int:
    """The first moment from this one on at which a crew could be at a machine, for however short a time."""
    return first_moment(problem, bookings, problem.machines[machine], crew, moment, 1, ANY_END)[0]


@inline
def tools_free_from(problem: Problem, bookings: Bookings, option: Row, start: int, length: int) -> int:
    """The first moment from `start` on at which all of an option's tools are free for so long."""
    entry = option.first_tool
    while entry < option.stop_tool:
        free = _tool_clash(problem, bookings, entry, start, start + length)
        entry, start = entry + 1 if free == start else option.first_tool, free
    return start


@inline
def _tool_clash(problem: Problem, bookings: Bookings, entry: int, start: int, end: int) -> int:
    tool = problem.resource_lists[entry]
    return clash_until(bookings.levels, bookings.resources[tool], problem.resources[tool].capacity - 1, start, end)


@on_demand
def _work_out(
    problem: Problem, bookings: Bookings, option: int, machine: int, family: int, ready: int, end_by: int
) -> tuple[int, int]:
    """A step's start and end. Its stints are drafted behind those that are booked."""
    row, way, notes = problem.machines[machine], problem.options[option], bookings.notes[0]
    work, setup = way.work + changeover(problem, row, family, way), setup_seconds(problem, row, family, way)
    is_running = problem.ops[way.op].running and not notes.backwards
    notes.drafted = notes.booked
    start = end = ready
    while work:
        if not is_running:
            ready = tools_free_from(problem, bookings, way, ready, work)
        if way.unbroken and way.setup_crew == NONE and way.run_crew == NONE and not notes.backwards:
            ready = _just_before_the_run(problem, row, ready, setup, work - setup)
        end = _draft_stints(problem, bookings, row, way, ready, setup, work - setup, end_by)
        if end == TOO_LATE:
            notes.option = NONE
            return TOO_LATE, TOO_LATE
        if is_running:
            break
        start, step = bookings.stints[notes.booked].start, bookings.steps[way.op]
        if start > ready and step.first_wish < step.stop_wish and bookings.wishes[step.first_wish].start == start:
            ready = start  # once more from there, since `book` must find the same stints again
            continue
        ready = start
        for entry in range(way.first_tool, way.stop_tool):
            ready = max(ready, _tool_clash(problem, bookings, entry, start, end))
        if ready == start:
            break
    notes.option, notes.machine, notes.family = option, machine, family
    notes.start, notes.end = start, end
    return start, end


@inline
def _just_before_the_run(problem: Problem, machine: Row, ready: int, setup: int, run: int) -> int:
    """A step that needs nobody never idles, so its setup waits with its unbroken run."""
    begins = _room_for_run(problem, machine, span_from(problem, machine, ready, setup)[1], run, False)
    return max(ready, latest_start(problem, machine, begins, setup))


@inline
def _room_for_run(problem: Problem, machine: Row, ready: int, run: int, backwards: bool) -> int:
    opens, closes = stretch_from(problem, machine, ready, backwards)
    while closes - opens < run:
        opens, closes = stretch_from(problem, machine, closes, backwards)
    return opens


@inline
def _draft_stints(
    problem: Problem, bookings: Bookings, machine: Row, way: Row, ready: int, setup: int, run: int, end_by: int
) -> int:
    """Returns the end of the last."""
    notes, step = bookings.notes[0], bookings.steps[way.op]
    notes.drafted = notes.booked
    notes.phase += 1  # so that nobody counts as having set it up
    moment, to_do, wish = ready, setup + run, step.stop_wish if notes.backwards else step.first_wish
    if wish < step.stop_wish and setup_in(problem, way, bookings.wishes, wish, step.stop_wish) != setup:
        wish = step.stop_wish
    for turn in range(2):
        phase = RUN_PHASE - turn if notes.backwards else SETUP_PHASE + turn
        index, whole = (way.setup_crew, setup) if phase == SETUP_PHASE else (way.run_crew, run)
        is_unbroken, left, first = phase == RUN_PHASE and way.unbroken != 0, whole, notes.drafted
        to_do -= whole
        notes.phase += 1
        while left:
            if is_unbroken and left == whole:
                moment = _room_for_run(problem, machine, moment, whole, notes.backwards != 0)
            # A step that has begun as it was planned also waits as it was planned, for people who are wanted elsewhere.
            has_begun = notes.drafted > notes.booked or problem.ops[way.op].running != 0
            is_wished = wish < step.stop_wish and bookings.wishes[wish].phase == phase
            wanted = max(moment, bookings.wishes[wish].start) if is_wished and has_begun else moment
            is_in_time = is_wished and wanted == bookings.wishes[wish].start
            if is_in_time and _is_team_free(problem, bookings, machine, index, wish, step.stop_wish, left):
                start, closes = stretch_from(problem, machine, wanted, False)
            else:
                start, closes = first_moment(problem, bookings, machine, index, wanted, left, end_by - left - to_do)
            if wish < step.stop_wish and not (is_wished and start == bookings.wishes[wish].start):
                wish = step.stop_wish
                if wanted > moment:
                    continue
            if start == TOO_LATE:
                return TOO_LATE
            if is_unbroken and start > moment:
                notes.drafted, left, moment = first, whole, start
                notes.phase += 2 * (left != whole)
                continue
            moment, wish = _draft_stint(problem, bookings, way.op, phase, index, start, min(start + left, closes), wish)
            left -= moment - start
    return moment


@inline
def _is_team_free(
    problem: Problem, bookings: Bookings, machine: Row, index: int, wish: int, stop_wish: int, left: int
) -> bool:
    is_team = index != NONE and problem.crews[index].heads > 1
    return is_team and can_go_together(problem, bookings, machine, problem.crews[index], wish, stop_wish, left)


@inline
def _draft_stint(
    problem: Problem, bookings: Bookings, op: int, phase: int, index: int, start: int, end: int, wish: int
) -> tuple[int, int]:
    """Gives a stint its people. Returns its end, which is sooner if one of them leaves, and the next wish."""
    notes, step = bookings.notes[0], bookings.steps[op]
    heads, first = 1 if index == NONE else problem.crews[index].heads, notes.drafted
    if first + heads > len(bookings.stints):
        raise MemoryError("The shifts of people and machines cut this shop's work into too many stints.")
    if index != NONE:
        weigh_members(problem, bookings, problem.crews[index], step.preferred, start, end)
    while wish < step.stop_wish and bookings.wishes[wish].start == start:
        if bookings.wishes[wish].person != NONE:
            wish_for(bookings, bookings.wishes[wish].person)
        wish += 1
    notes.drafted += heads
    for row in range(first, notes.drafted):
        stint = bookings.stints[row]
        stint.op, stint.phase, stint.start = op, phase, start
        stint.person = NONE if index == NONE else pick_member(problem, bookings, problem.crews[index])
        if stint.person != NONE:
            end = min(end, bookings.resources[stint.person].leaves)
    for row in range(first, notes.drafted):
        stint = bookings.stints[row]
        stint.end = end
        for other in range(row + 1, notes.drafted):  # in order of person, so that equal schedules look equal
            rival = bookings.stints[other]
            stint.person, rival.person = min(stint.person, rival.person), max(stint.person, rival.person)
    return end, wish
