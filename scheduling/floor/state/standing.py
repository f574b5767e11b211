"""Where every lot and machine stands, and the `Shop` that a snapshot would find at a later moment."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from operator import itemgetter

from inventory.tables.model.records import ZERO, Downtime, Lot, MachineStatus, Pin, Shop
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.progress import Progress


class State:
    def __init__(
        self, baseline: Baseline, lots: Mapping[str, Progress], stops: list[Downtime], latest: datetime
    ) -> None:
        self.baseline = baseline
        self.lots = lots
        self.breakdowns = [stop for stop in stops if stop.machine in baseline.machines]
        self.latest = latest  # the time of the last event, or else of the snapshot

    @property
    def ground(self) -> Baseline:
        """The released name of `baseline`."""
        return self.baseline

    @cached_property
    def reporting(self) -> set[str]:
        """The machines at which work has been reported since the snapshot."""
        busy = (machine for machine, it in self.running.items() if it.touched)
        return {*busy, *(machine for it in self.lots.values() for machine in it.visits)}

    @cached_property
    def running(self) -> dict[str, Progress]:
        """By machine. A lot is interrupted once another starts on its machine, and then waits again."""
        starts = dict(sorted((start for it in self.lots.values() for start in it.starts.items()), key=itemgetter(1)))
        claims = [
            (it.heard, it.touched, name, it)
            for name, it in self.lots.items()
            if it.machine and it.heard and not self.is_held(it)
        ]
        return {it.machine: it for heard, _, _, it in sorted(claims) if heard >= starts.get(it.machine, heard)}

    @cached_property
    def _by_type(self) -> dict[str, list[Progress]]:
        found = defaultdict(list)
        for progress in self.lots.values():
            for kind in progress.types:
                found[kind].append(progress)
        return dict(found)

    def waiting_at(self, kind: str, now: datetime) -> list[Progress]:
        return [progress for progress in self._by_type.get(kind, ()) if self.is_waiting(progress, now)]

    @cached_property
    def components(self) -> dict[str, list[Progress]]:
        """For each assembly that has not been started, the lots that feed it."""
        feeding = defaultdict(list)
        for progress in self.lots.values():
            if progress.lot.feeds and not self.lots[progress.lot.feeds].touched:
                feeding[progress.lot.feeds].append(progress)
        return dict(feeding)

    def is_running(self, progress: Progress) -> bool:
        return self.running.get(progress.machine) is progress

    def is_held(self, progress: Progress) -> bool:
        """Reported work overrules the list's hold, but not a planner's."""
        return progress.lot.on_hold and (not progress.touched or progress.lot.name in self.baseline.decided.held)

    def is_waiting(self, progress: Progress, now: datetime) -> bool:
        """Whether an open lot stands before its step, ready to be taken."""
        if self.is_running(progress) or self.is_held(progress):
            return False
        if progress.lot.name not in self.components:
            return progress.arrival <= now
        return self.arrival(progress) <= now and not self.missing_components(progress.lot.name)

    def missing_components(self, name: str) -> list[str]:
        return [it.lot.name for it in self.components.get(name, ()) if it.step is not None]

    def arrival(self, progress: Progress) -> datetime:
        complete = (it.arrival for it in self.components.get(progress.lot.name, ()) if it.step is None and it.quantity)
        return max([progress.arrival, *complete])

    def down_until(self, machine: str, now: datetime) -> datetime | None:
        return max(
            (it.end for it in self.breakdowns if it.machine == machine and it.start <= now < it.end), default=None
        )

    def shortfalls(self) -> list[Progress]:
        return [progress for progress in self.lots.values() if progress.scrap]

    def shop_at(self, now: datetime, names: Iterable[str] | None = None, pins: Iterable[Pin] | None = None) -> Shop:
        """The work that is left, of all lots or of those named and the assemblies that they feed."""
        wanted = self.lots.keys() if names is None else self._with_assemblies(names)
        lots = {name: self._lot_at(it, now) for name, it in self.lots.items() if it.step is not None and name in wanted}
        baseline, parts = self.baseline, dict.fromkeys(lot.part for lot in lots.values())
        return replace(
            baseline.shop,
            as_of=now,
            lots=tuple(lots.values()),
            routings=baseline.shop.routings
            if names is None
            else tuple(step for part in parts for step in baseline.routings.get(part, ())),
            operations=tuple(step for name in lots for step in baseline.own.get(name, ())),
            downtime=(*baseline.shop.downtime, *(stop for stop in self.breakdowns if stop.end > now)),
            machine_status=self._statuses,
            pins=tuple(self._pins(baseline.shop.pins if pins is None else pins, lots, now)) if names is None else (),
        )

    def _with_assemblies(self, names: Iterable[str]) -> set[str]:
        found = set()
        for name in names:
            while name and name not in found:
                found.add(name)
                name = self.lots[name].lot.feeds
        return found

    def _lot_at(self, progress: Progress, now: datetime) -> Lot:
        lot, running, arrival = progress.lot, self.is_running(progress), self.arrival(progress)
        feeds = lot.feeds in self.components and self.lots[lot.feeds].step is not None
        return replace(
            lot,
            quantity=progress.quantity,
            next_step=progress.step,  # which also keeps the lot from being split again
            quantity_done=progress.done,
            available_from=arrival if arrival > now and not running else None,
            running_on=progress.machine if running else "",
            remaining_min=self._remaining(progress, now) if running else None,
            on_hold=self.is_held(progress),
            feeds=lot.feeds if feeds else "",
        )

    def _remaining(self, progress: Progress, now: datetime) -> Decimal | None:
        """None where the pieces left say it. A step with no time per piece is measured by the clock instead."""
        lot, baseline = progress.lot, self.baseline
        way = baseline.way(lot.name, progress.step or 0, progress.machine)
        if way is None or progress.started is None or progress.minutes_left is not None:
            return progress.minutes_left
        as_uploaded = progress.step == baseline.first_step(lot) and progress.machine == lot.running_on
        if way.unit_min:
            if as_uploaded and lot.remaining_min is not None and progress.done == lot.quantity_done:
                return max(lot.remaining_min - progress.scrap * way.unit_min, ZERO)
            return None
        whole = (lot.remaining_min or ZERO) if as_uploaded else way.setup_min
        return max(whole - self.minutes_worked(progress.machine, progress.started, now), ZERO)

    def minutes_worked(self, machine: str, since: datetime, now: datetime) -> Decimal:
        """A machine's working time since the snapshot, less its breakdowns."""
        clock, seconds, since = self.baseline.work_time, 0, max(since, self.baseline.shop.as_of)
        for stop in self.breakdowns:
            if stop.machine == machine and stop.end > since and stop.start < now:
                seconds, since = seconds + clock.between(machine, since, max(stop.start, since)), stop.end
        return Decimal(seconds + clock.between(machine, since, max(now, since))) / 60

    @cached_property
    def _statuses(self) -> tuple[MachineStatus, ...]:
        statuses = {status.machine: status for status in self.baseline.shop.machine_status}
        visits = sorted((at, machine, name) for name, it in self.lots.items() for machine, at in it.visits.items())
        for machine, lot in {machine: lot for _, machine, lot in visits}.items():
            statuses[machine] = MachineStatus(machine, None, self.baseline.family(lot))
        return tuple(statuses[name] for name in self.baseline.machines if name in statuses)

    def _pins(self, pins: Iterable[Pin], lots: Mapping[str, Lot], now: datetime) -> Iterator[Pin]:
        for pin in pins:
            lot = lots.get(pin.lot)
            if lot and pin.step >= (lot.next_step or 0) + bool(lot.running_on):
                start = pin.start if pin.start and pin.start >= now else None
                if start or pin.machine:
                    yield replace(pin, start=start)
