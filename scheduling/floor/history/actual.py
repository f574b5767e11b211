"""What really happened, in the form of a schedule, so that it can be measured and drawn like a variant."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from inventory.tables.model.records import HistoryEntry
from scheduling.engine.figures import Figures, completions, lot_figures
from scheduling.engine.model.calendars import working_spans
from scheduling.engine.model.problem import MINUTE, NONE, Ints, Problem
from scheduling.engine.model.schedule import Schedule
from scheduling.floor.replanning.continuing import op_names
from scheduling.floor.state.events import FINISH, START, Entry, in_order
from scheduling.floor.state.standing import State
from scheduling.translate import Case
from scheduling.wording import counted

Bar = tuple[int, int, int, int]  # an operation, and the machine, start and end of some work on it


def history_in(entries: Iterable[Entry]) -> list[HistoryEntry]:
    """The steps that the log has finished. A finish with no start has no length."""
    begun, finished, history = dict[tuple[str, int], Entry](), set(), []
    for entry in sorted(in_order(entries), key=lambda it: (it.at, it.kind == FINISH)):
        work = (entry.lot, entry.step or 0)
        if entry.kind == START:
            finished.discard(work)
            if work in begun and begun[work].machine != entry.machine:
                history.append(HistoryEntry(*work, begun[work].machine, begun.pop(work).at, entry.at))
            begun.setdefault(work, entry)
        elif entry.kind == FINISH and work not in finished:
            finished.add(work)
            history.append(HistoryEntry(*work, entry.machine, begun.pop(work, entry).at, entry.at))
    return [it for it in history if (it.lot, it.step) in finished]


def history_so_far(state: State, entries: Iterable[Entry], now: datetime) -> list[HistoryEntry]:
    """The finished steps, and the running ones up to now. What ran at the snapshot counts as started then."""
    baseline = state.baseline
    under_way = [
        Entry("", START, baseline.shop.as_of, lot.name, baseline.first_step(lot), lot.running_on)
        for lot in baseline.lots.values()
        if lot.running_on
    ]
    return history_in([*under_way, *entries]) + [
        HistoryEntry(it.lot.name, it.step or 0, machine, it.started, now)
        for machine, it in state.running.items()
        if it.started and it.started < now
    ]


def bars_of(case: Case, history: Iterable[HistoryEntry]) -> tuple[list[Bar], Counter[str]]:
    """The entries that are about the case's work, and a count of the others by reason."""
    shares, bars, passed = defaultdict(list), [], Counter[str]()
    for lot in case.lots:
        shares[lot.source].append(lot.name)
    index = {name: op for op, name in enumerate(op_names(case))}
    for it in history:
        names = [it.lot] if it.lot in case.lot_index else shares.get(it.lot, [])
        ops = [index[name, it.step] for name in names if (name, it.step) in index]
        if it.end < case.as_of or (it.end == case.as_of and not ops):
            passed["ended before the plan begins"] += 1
        elif not ops:
            passed["of steps that the plan does not have" if names else "of lots that the plan does not have"] += 1
        elif it.machine not in case.machine_index:
            passed["on machines that the shop does not have"] += 1
        else:
            span = max(case.seconds(it.start), 0), case.seconds(it.end)
            bars += [(op, case.machine_index[it.machine], *span) for op in ops]
    return bars, passed


def as_schedule(case: Case, bars: Sequence[Bar]) -> tuple[Case, Schedule]:
    """A case with an operation for each bar, for drawing and measuring only: bars may overlap, repeat or be missing."""
    problem, table = case.problem, np.array(bars, np.int64).reshape(-1, 4)
    op, machine, start, end = table[np.lexsort((table[:, 3], problem.ops["lot"][table[:, 0]]))].T.copy()
    ops, numbers = problem.ops[op], np.arange(len(op))
    kept, first, ops["lot"] = np.unique(ops["lot"], return_index=True, return_inverse=True)
    lots, options, machines = problem.lots[kept], problem.options[ops["first_option"]], problem.machines.copy()
    lots["first_op"], lots["stop_op"], lots["feeds"] = first, np.append(first, len(op))[1:], NONE
    ops["first_option"], ops["stop_option"], options["op"] = numbers, numbers + 1, numbers
    ops["successor"] = ops["machine"] = ops["fixed_start"] = NONE
    ops["running"] = ops["first_predecessor"] = ops["stop_predecessor"] = options["setup"] = machines["families"] = 0
    options["has_stints"] = options["unbroken"] = options["first_tool"] = options["stop_tool"] = 0
    options["setup_crew"] = options["run_crew"] = NONE
    options["type"] = machines["type"][machine]
    options["work"] = _working_time(problem, Schedule(machine, start, end))
    drawn = problem._replace(lots=lots, ops=ops, options=options, machines=machines, reference=problem.reference[:0])
    return replace(case, problem=drawn, lots=tuple(case.lots[lot] for lot in kept)), Schedule(machine, start, end)


def _working_time(problem: Problem, bars: Schedule) -> Ints:
    seconds = np.zeros_like(bars.start)
    for machine in np.unique(bars.machine).tolist():
        own = bars.machine == machine
        spans = working_spans(problem, machine, 0, int(bars.end[own].max()))
        if len(spans):
            worked = np.cumsum(spans[:, 1] - spans[:, 0])
            curve = spans.ravel(), np.column_stack([np.append(0, worked[:-1]), worked]).ravel()
            seconds[own] = np.rint(np.interp(bars.end[own], *curve) - np.interp(bars.start[own], *curve))
    return seconds


def planned_bars(case: Case, schedule: Schedule, lots: Iterable[str]) -> list[Bar]:
    ops = np.flatnonzero(np.isin(case.problem.ops["lot"], [case.lot_index[name] for name in lots]))
    return list(
        zip(
            ops.tolist(),
            *(column[ops].tolist() for column in (schedule.machine, schedule.start, schedule.end)),
            strict=True,
        )
    )


def figures_over(case: Case, schedule: Schedule) -> Figures:
    """Those that a history can give: it does not tell setup from work."""
    figures = lot_figures(case.problem, completions(case.problem, schedule))
    return figures | {"makespan_min": int(schedule.end.max(initial=0)) / MINUTE}


@dataclass(frozen=True)
class Past:
    """A history over the lots whose last step it has."""

    case: Case
    schedule: Schedule
    left_out: list[str]
    unfinished: list[str]  # lots
    as_it_is: list[str]


def past_of(case: Case, history: Iterable[HistoryEntry]) -> Past:
    bars, passed = bars_of(case, history)
    lot_of, seen = case.problem.ops["lot"], {bar[0] for bar in bars}
    complete = np.isin(case.problem.lots["stop_op"] - 1, list(seen))
    past, schedule = as_schedule(case, [bar for bar in bars if complete[lot_of[bar[0]]]])
    holes = sum(op not in seen for op in np.flatnonzero(complete[lot_of]).tolist())
    oddities = {
        "of these lots with no record": holes,
        "begun while the machine had other work": _overlaps(schedule.machine, schedule),
        "begun before the lot's earlier work had ended": _overlaps(past.problem.ops["lot"], schedule),
        "with no length": int((schedule.start == schedule.end).sum()),
    }
    return Past(
        past,
        schedule,
        [f"{counted(count, 'record')} {reason}" for reason, count in passed.items()],
        [case.lots[lot].name for lot in np.flatnonzero(~complete)],
        [f"{counted(count, 'step')} {what}" for what, count in oddities.items() if count],
    )


def _overlaps(owners: np.ndarray, schedule: Schedule) -> int:
    busy, count = dict[int, int](), 0
    for start, end, owner in sorted(zip(schedule.start.tolist(), schedule.end.tolist(), owners.tolist(), strict=True)):
        count += start < busy.get(owner, 0)
        busy[owner] = max(end, busy.get(owner, 0))
    return count
