"""Real times held against the routings' times."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from statistics import median
from typing import NamedTuple

import numpy as np

from inventory.tables.model.records import ZERO, Downtime, HistoryEntry, Shop, Step
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.events import SCRAP, Entry
from scheduling.floor.state.worktime import WorkTime

FEWEST_OBSERVATIONS = 3
LEAST_DIFFERENCE = 0.1
AGREEING = 0.75  # the share of the observations that must lie on the same side of the norm


class Observation(NamedTuple):
    part: str
    way: Step
    routed: bool  # by the part's routing, which can be corrected, and not by the lot's own operations
    seconds: int
    ratio: float  # to the norm


@dataclass(frozen=True)
class Deviation:
    part: str
    way: Step
    routed: bool
    count: int
    ratio: float  # the median
    least: float
    most: float

    @property
    def corrected(self) -> Step:
        """Setup and run in the same proportion: a start and a finish do not tell them apart."""
        setup, unit, fixed = (
            Decimal(f"{Context(prec=4).multiply(minutes, Decimal(self.ratio)).normalize():f}")
            for minutes in (self.way.setup_min, self.way.unit_min, self.way.fixed_min)
        )
        return replace(self.way, setup_min=setup, unit_min=unit, fixed_min=fixed)


def observations(
    shop: Shop, history: Iterable[HistoryEntry], log: Sequence[Entry], stops: Sequence[Downtime]
) -> list[Observation]:
    """One for each step of a known lot done on one type in one go.

    Closed hours, breakdowns and hours with nobody there for it do not count. Who did the work is never looked at.
    """
    timed = [entry for entry in history if entry.end > entry.start]
    baseline, steps, interrupted = Baseline(shop), defaultdict(list), _interrupted(timed)
    for entry in timed:
        if entry.lot in baseline.lots and (entry.lot, entry.step) not in interrupted:
            steps[entry.lot, entry.step].append(entry)
    if not steps:
        return []
    since = min(entry.start for entries in steps.values() for entry in entries)
    clock, scrap = WorkTime(replace(shop, downtime=(*shop.downtime, *stops)), since), defaultdict(list)
    for event in log:
        if event.kind == SCRAP:
            scrap[event.lot].append(event)
    found = (_observed(baseline, clock, entries, scrap) for entries in steps.values())
    return [observation for observation in found if observation]


def _interrupted(history: list[HistoryEntry]) -> set[tuple[str, int]]:
    """The steps within which their machine began and ended other work, so that their own time is not known."""
    found, soonest = set(), dict[str, HistoryEntry]()  # of the records that start later, the first to end
    for entry in sorted(history, key=lambda it: (it.start, it.end), reverse=True):
        inner = soonest.setdefault(entry.machine, entry)
        if inner.end >= entry.end:
            soonest[entry.machine] = entry
        elif (inner.lot, inner.step) != (entry.lot, entry.step):
            found.add((entry.lot, entry.step))
    return found


def _observed(
    baseline: Baseline, clock: WorkTime, entries: list[HistoryEntry], scrap: Mapping[str, list[Entry]]
) -> Observation | None:
    lot, step = baseline.lots[entries[0].lot], entries[0].step
    choices = {tuple(baseline.ways(lot.name, step, entry.machine)) for entry in entries}
    if len(choices) > 1 or len(ways := choices.pop()) != 1:  # of several ways, it is not known which was taken
        return None
    way = ways[0]
    lost = sum((it.quantity or ZERO for it in scrap.get(lot.name, ()) if (it.step or 0) < step), ZERO)
    pieces, (setup, run) = lot.quantity - lost, baseline.team.wanted(way)
    norm = 60 * float(way.setup_min + baseline.run_minutes(way, entries[-1].machine, pieces, pieces))
    seconds, people = 0, baseline.able(setup) + baseline.able(run) if run.size else []
    for machine in {entry.machine for entry in entries}:
        reached = min(entry.start for entry in entries)
        for start, end in sorted((it.start, it.end) for it in entries if it.machine == machine):
            span = max(start, reached), max(end, reached)
            seconds += clock.attended(machine, people, span) if people else clock.between(machine, *span)
            reached = max(end, reached)
    return (
        Observation(lot.part, way, lot.name not in baseline.own, seconds, seconds / norm)
        if norm > 0 < seconds
        else None
    )


def typical_ratios(observed: Sequence[Observation], most: int) -> tuple[float, ...]:
    """Ratios to draw from, each as often as it has minutes of norm behind it.

    A step of a minute that lay open for a week must not make a step of a day take years.
    """
    ratios, norms = np.array([(it.ratio, it.seconds / it.ratio) for it in observed]).T
    count = min(len(observed), most)
    shares = (np.arange(count) + 0.5) / count
    return tuple(np.quantile(ratios, shares, weights=norms, method="inverted_cdf").round(4).tolist())


def deviations(observed: Iterable[Observation]) -> list[Deviation]:
    """The steps that differ steadily, the greatest difference first."""
    groups, found = defaultdict(list), []
    for it in observed:
        groups[it.part, it.way.step, it.way.type, it.routed].append(it)
    for group in groups.values():
        ratios, first = [it.ratio for it in group], group[0]
        middle = median(ratios)
        agreeing = sum((ratio - 1) * (middle - 1) > 0 for ratio in ratios) / len(ratios)
        if len(group) >= FEWEST_OBSERVATIONS and round(abs(middle - 1), 6) >= LEAST_DIFFERENCE and agreeing >= AGREEING:
            found.append(Deviation(first.part, first.way, first.routed, len(group), middle, min(ratios), max(ratios)))
    return sorted(found, key=lambda it: (-abs(it.ratio - 1), it.part, it.way.step))
