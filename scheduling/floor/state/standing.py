"""Where every lot and machine stands, and the `Shop` that a snapshot would find at a later moment."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property
from operator import itemgetter

from inventory.tables.model.records import ZERO, Absence, Downtime, Lot, MachineStatus, Pin, Shop, Step
from scheduling.floor.state.attending import Attendance, Job, Minutes, SetupLeft
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.progress import Progress


class State:
    def __init__(
        self,
        baseline: Baseline,
        lots: Mapping[str, Progress],
        stops: list[Downtime],
        latest: datetime,
        absences: Iterable[Absence] = (),
    ) -> None:
        self.baseline = baseline
        self.lots = lots
        self.breakdowns = [stop for stop in stops if stop.machine in baseline.machines]
        self.absences = [it for it in absences if it.person in baseline.people]  # the reported ones
        self.lost: list[Absence | Downtime] = [*self.breakdowns, *self.absences]
        self._clocked: tuple[datetime | None, dict[str, Minutes]] = None, {}
        self.latest = latest  # the time of the last event, or else of the snapshot

    def with_lots(self, lots: Mapping[str, Progress]) -> "State":
        return State(self.baseline, lots, self.breakdowns, self.latest, self.absences)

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

    def family_on(self, machine: str) -> str:
        """That for which it is set up."""
        if running := self.running.get(machine):
            return self.baseline.family(running.lot.name)
        return next((it.family for it in self._statuses if it.machine == machine), "")

    def way_of(self, progress: Progress) -> Step | None:
        """How a step that was started is being done."""
        return self.baseline.way(progress.lot.name, progress.step or 0, progress.machine, progress.person)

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
            absences=(*baseline.shop.absences, *(absence for absence in self.absences if absence.end > now)),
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
        way = self.way_of(progress)
        if way is None or progress.started is None or progress.minutes_left is not None:
            return progress.minutes_left
        if _goes_by_pieces(progress, way):
            return self._as_listed(progress, way)
        return self.left_by_the_clock(now)[progress.lot.name].total

    def left_by_the_clock(self, now: datetime) -> dict[str, Minutes]:
        """Of each lot that is reported running, if it has gone on at its norm since the last word of it."""
        moment, left = self._clocked
        if moment != now:
            staffed = {name: job for name, job in self._jobs.items() if job.needs_people}
            left = Attendance(self.baseline, now, self.lost).left_of(staffed)
            for name, job in self._jobs.items():
                if name not in staffed:
                    left[name] = job.left.less(self.minutes_worked(job.machine, job.since, now))
            self._clocked = now, left
        return left

    def setups_left(self, now: datetime) -> dict[str, SetupLeft]:
        """Of the running lots that people are still setting up."""
        left = {
            name: SetupLeft(round(minutes.setup, 6), is_reported=True, person=self._jobs[name].person)
            for name, minutes in self.left_by_the_clock(now).items()
            if self._jobs[name].needs_people
        }
        presumed = (it for it in self.running.values() if it.minutes_left is not None)
        for it in presumed:
            resumes = it.resumes if it.resumes and it.resumes > now else None
            left[it.lot.name] = SetupLeft(round(it.setup_left, 6), is_reported=False, resumes=resumes)
        return {name: it for name, it in left.items() if it.minutes}

    def reported_busy(self, now: datetime) -> dict[str, Absence]:
        """For each running lot whose start names a person: while they have no hand free, within that shift."""
        busy = {}
        for name, left in self.left_by_the_clock(now).items():
            job, since = self._jobs[name], self.lots[name].started
            whole = [need.size >= 1 and job.person in self.baseline.able(need) for need in job.needs]
            minutes = sum((it for it, is_theirs in zip(left, whole, strict=True) if is_theirs), ZERO)
            if minutes and since:
                span = since, now + timedelta(seconds=int(minutes * 60))
                if shifts := self.baseline.work_time.shifts(job.person, span):
                    busy[name] = Absence(job.person, *shifts[0])
        return busy

    @cached_property
    def _jobs(self) -> dict[str, Job]:
        found = ((it, self.way_of(it)) for it in self.running.values() if it.minutes_left is None)
        return {it.lot.name: self._job(it, way) for it, way in found if way}

    def _job(self, progress: Progress, way: Step) -> Job:
        lot, baseline, by_pieces = progress.lot, self.baseline, _goes_by_pieces(progress, way)
        if by_pieces:
            is_fresh = progress.machine in progress.visits and not progress.done and progress.heard == progress.started
        else:
            is_fresh = progress.step != baseline.first_step(lot) or progress.machine != lot.running_on
        needs = baseline.team.wanted(way)
        if (listed := self._as_listed(progress, way)) is None:
            run = baseline.run_minutes(way, progress.machine, progress.left, progress.quantity)
            changeover = self._changeover_before(progress) if any(need.size for need in needs) else ZERO
            left = Minutes((changeover + way.setup_min) * is_fresh, run)
        else:
            left = Minutes(ZERO, listed)
        since = (progress.heard if by_pieces else progress.started) or baseline.shop.as_of
        return Job(progress.machine, since, left, needs, progress.person)

    def _changeover_before(self, progress: Progress) -> Decimal:
        baseline, machine, started = self.baseline, progress.machine, progress.started or self.latest
        before = [lot for at, lot in self._visitors.get(machine, ()) if at <= started and lot != progress.lot.name]
        listed = (it.family for it in baseline.shop.machine_status if it.machine == machine)
        family = baseline.family(before[-1]) if before else next(listed, "")
        return baseline.changeover(machine, family, baseline.family(progress.lot.name))

    def _as_listed(self, progress: Progress, way: Step) -> Decimal | None:
        """The snapshot's minutes left, unless reports have overtaken them."""
        lot, baseline = progress.lot, self.baseline
        if lot.remaining_min is None or (progress.step, progress.machine) != (baseline.first_step(lot), lot.running_on):
            return None
        if _goes_by_pieces(progress, way) and progress.done != lot.quantity_done:
            return None
        return max(lot.remaining_min - baseline.run_minutes(way, progress.machine, progress.scrap, lot.quantity), ZERO)

    def minutes_worked(self, machine: str, since: datetime, now: datetime) -> Decimal:
        """A machine's working time since the snapshot, less its breakdowns."""
        clock, seconds, since = self.baseline.work_time, 0, max(since, self.baseline.shop.as_of)
        for stop in self.breakdowns:
            if stop.machine == machine and stop.end > since and stop.start < now:
                seconds, since = seconds + clock.between(machine, since, max(stop.start, since)), stop.end
        return Decimal(seconds + clock.between(machine, since, max(now, since))) / 60

    @cached_property
    def _visitors(self) -> dict[str, list[tuple[datetime, str]]]:
        """For each machine, the lots that were reported there, in order of time."""
        found = defaultdict(list)
        for at, name, machine in sorted((at, n, m) for n, it in self.lots.items() for m, at in it.visits.items()):
            found[machine].append((at, name))
        return dict(found)

    @cached_property
    def _statuses(self) -> tuple[MachineStatus, ...]:
        statuses = {status.machine: status for status in self.baseline.shop.machine_status}
        for machine, visitors in self._visitors.items():
            statuses[machine] = MachineStatus(machine, None, self.baseline.family(visitors[-1][1]))
        return tuple(statuses[name] for name in self.baseline.machines if name in statuses)

    def _pins(self, pins: Iterable[Pin], lots: Mapping[str, Lot], now: datetime) -> Iterator[Pin]:
        """On a running step, a pin only says who is at it."""
        at_it = {}
        for pin in pins:
            lot = lots.get(pin.lot)
            if lot and pin.step >= (lot.next_step or 0) + bool(lot.running_on):
                start = pin.start if pin.start and pin.start >= now else None
                not_before = pin.not_before if pin.not_before and pin.not_before > now else None
                if start or not_before or pin.machine or pin.person:
                    yield replace(pin, start=start, not_before=not_before)
            elif lot and pin.step == lot.next_step and pin.person:
                at_it[pin.lot] = pin.person
        at_it |= {it.lot.name: it.person for it in self.running.values() if it.person in self.baseline.people}
        yield from (Pin(name, lots[name].next_step or 0, person=person) for name, person in at_it.items())


def _goes_by_pieces(progress: Progress, way: Step) -> bool:
    return bool(way.unit_min or (way.fixed_min and progress.done))
