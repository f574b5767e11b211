"""Reads the event log into the state of the shop."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta

from inventory.tables.model.records import Absence, Downtime
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.events import (
    ABSENCE,
    BREAKDOWN,
    CORRECTION,
    DELAY,
    REPAIR,
    RETURN,
    SCRAP,
    Entry,
    sends_some_back,
)
from scheduling.floor.state.halves import entries_about
from scheduling.floor.state.progress import Progress, progress_of
from scheduling.floor.state.standing import State

CARRIED_OVER = timedelta(days=14)  # for how long before a snapshot a start is looked for


class Ledger:
    """Takes in the log in any order, and works out again only the lots that new entries touch.

    The snapshot supersedes what was reported before it, except breakdowns, absences and delays that reach past it, and
    work that was begun and that the snapshot has no word on.

    An absence is often known ahead. So it counts at every moment, and its time says nothing of how late it is.
    """

    def __init__(self, ground: Baseline, entries: Iterable[Entry] = ()) -> None:
        self.baseline = ground
        self._by_lot: dict[str, dict[str, Entry]] = defaultdict(dict)  # under "": those of machines and people
        self._standing: dict[str, Entry] = {}  # by key, in the order of arrival
        self._taken_back: set[str] = set()
        self._progress: dict[str, Progress] = {}
        self._latest: dict[str, datetime] = {}
        self.add(entries)

    def add(self, entries: Iterable[Entry]) -> None:
        as_of, reworked = self.baseline.shop.as_of, False
        for entry in entries:
            if entry.kind == CORRECTION:
                self._taken_back.add(entry.corrects)
                entry = self._standing.pop(entry.corrects, entry)
                self._by_lot[entry.lot].pop(entry.key, None)
            elif entry.key not in self._taken_back and self._counts(entry):
                entry = self.baseline.respelled(entry)
                self._standing[entry.key] = self._by_lot[entry.lot][entry.key] = entry
            else:
                continue
            reworked = reworked or sends_some_back(entry)
            for name in {entry.lot, *self.baseline.decided.lots_meant(entry.lot)}:
                self._progress.pop(name, None)
                self._latest.pop(name, None)
        if reworked:
            reworks = [it for it in self._standing.values() if sends_some_back(it) and it.at >= as_of]
            self.baseline = self.baseline.with_reworks(reworks)
            self._progress = {name: it for name, it in self._progress.items() if name in self.baseline.decided.lots}

    def _counts(self, entry: Entry) -> bool:
        as_of = self.baseline.shop.as_of
        if entry.at >= as_of or entry.kind in (BREAKDOWN, REPAIR, DELAY, ABSENCE, RETURN):
            return True
        return entry.kind != SCRAP and entry.at >= as_of - CARRIED_OVER

    def state(self, until: datetime | None = None) -> "State":
        """With the entries up to `until`, which is included. A correction counts whenever it was made."""
        baseline, lots = self.baseline, {}
        for name, lot in baseline.lots.items():
            if until and name in baseline.reworks and baseline.reworks[name].at > until:
                continue
            if until and self._latest_of(name) > until:
                lots[name] = progress_of(baseline, lot, self._entries(name, until))
                continue
            if name not in self._progress:
                self._progress[name] = progress_of(baseline, lot, self._entries(name, None))
            lots[name] = self._progress[name]
        latest = max(self._latest_of(name) for name in ("", *filter(baseline.knows, self._by_lot)))
        others, as_of = self._entries("", until), baseline.shop.as_of
        stops = [stop for stop in breakdowns(others) if stop.end > as_of]
        away = [absence for absence in absences(others) if absence.end > as_of]
        return State(baseline, lots, stops, min(latest, until or latest), away)

    def newest(self) -> Iterator[Entry]:
        """The entries since the snapshot, and the earlier ones that reach past it, the last to arrive first."""
        as_of = self.baseline.shop.as_of
        return (entry for entry in reversed(self._standing.values()) if (entry.until or entry.at) >= as_of)

    def _entries(self, lot: str, until: datetime | None) -> list[Entry]:
        about = entries_about(self.baseline, lot, lambda name: self._by_lot.get(name, {}).values())
        return [entry for entry in about if until is None or entry.at <= until or entry.kind == ABSENCE]

    def _latest_of(self, lot: str) -> datetime:
        if lot not in self._latest:
            times = (it.at for it in self._entries(lot, None) if it.kind != ABSENCE)
            self._latest[lot] = max([self.baseline.shop.as_of, *times])
        return self._latest[lot]


def breakdowns(entries: Sequence[Entry]) -> list[Downtime]:
    """Each lasts as long as was expected, or until the machine's next repair."""
    repairs = defaultdict(list)
    for entry in entries:
        if entry.kind == REPAIR:
            repairs[entry.machine].append(entry.at)
    stops = [
        Downtime(it.machine, it.at, min([it.until, *(at for at in repairs[it.machine] if at >= it.at)]), "Breakdown")
        for it in entries
        if it.kind == BREAKDOWN and it.until
    ]
    return sorted((stop for stop in stops if stop.end > stop.start), key=lambda it: (it.start, it.end, it.machine))


def absences(entries: Sequence[Entry]) -> list[Absence]:
    """Each lasts as long as was expected, or until the person is next back. None has its reason."""
    returns = defaultdict(list)
    for entry in entries:
        if entry.kind == RETURN:
            returns[entry.person].append(entry.at)
    away = [
        Absence(it.person, it.at, min([it.until, *(at for at in returns[it.person] if at >= it.at)]))
        for it in entries
        if it.kind == ABSENCE and it.until
    ]
    return sorted((it for it in away if it.end > it.start), key=lambda it: (it.start, it.end, it.person))
