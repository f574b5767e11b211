"""Which snapshot the floor rests on, and its state. Each process keeps a ledger, and reads only new entries."""

import threading
from collections.abc import Container
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from django.db.models import Q
from django.utils import timezone

from inventory.models import Snapshot
from inventory.services import load_master, load_shop
from inventory.services.master import master_edition
from inventory.tables.model.bulk import no_collecting
from inventory.tables.model.records import Pin
from scheduling.floor.models import Event, Replan
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.events import CORRECTION, Entry
from scheduling.floor.state.ledger import Ledger, State
from scheduling.models import Plan, Run
from scheduling.stored import shop_of
from scheduling.what_if.changes import Change, apply_changes

_loading = threading.Lock()  # so that threads which need the same snapshot do not each load it


class Basis(NamedTuple):
    snapshot: Snapshot | None
    origin: Run | None  # the run that stored it as it was planned; none: it goes with today's master data
    changes: tuple[Change, ...] = ()  # of scenarios that were published on its replans


def basis_of(plan: Plan | None, moment: datetime | None = None) -> Basis:
    """The plan's snapshot, unless one was uploaded since that is no older, and not later than `moment`."""
    uploaded = Snapshot.objects.filter(as_of__lte=moment) if moment else Snapshot.objects.all()
    if plan is None:
        return Basis(uploaded.first() or Snapshot.objects.first(), None)
    run = plan.variant.run
    if newer := uploaded.filter(pk__gt=run.snapshot_id, as_of__gte=run.snapshot.as_of).first():
        return Basis(newer, None)
    if replan := Replan.behind(run):
        return Basis(run.snapshot, replan.origin, (*replan.change_list, *run.change_list))
    return Basis(run.snapshot, run)


def standing_pins(plan: Plan, basis: Basis) -> tuple[Pin, ...] | None:
    """The pins of a published replan, less those that only froze its first hours. None: the snapshot's own."""
    run = plan.variant.run
    if basis.snapshot != run.snapshot or (replan := Replan.behind(run)) is None:
        return None
    frozen, untouched = {(lot, step): machine for lot, step, machine in replan.frozen}, set(shop_of(replan.pk).pins)
    return tuple(
        Pin(pin.lot, pin.step, frozen[pin.lot, pin.step]) if pin in untouched and (pin.lot, pin.step) in frozen else pin
        for pin in shop_of(run.pk).pins
    )


class Reader:
    def __init__(self, baseline: Baseline) -> None:
        self.baseline = baseline
        self._ledger, self._read, self._lock = Ledger(baseline), 0, threading.Lock()
        self._state: State | None = None

    def state(self, until: datetime | None = None) -> State:
        last = Event.objects.last_id()
        with self._lock, no_collecting():
            if last > self._read:
                counted = Q(at__gte=self.baseline.shop.as_of) | Q(kind=CORRECTION)
                self._ledger.add(Event.objects.filter(counted, pk__gt=self._read, pk__lte=last).reverse().entries())
                self._read, self._state = last, None
            if self._state is None:
                self._state = self._ledger.state()
            return self._state if until is None or until >= self._state.latest else self._ledger.state(until)

    def last_reports(self, machine: str, lots: Container[str], most: int) -> list[Entry]:
        """Of the last state's entries, those at the machine and those about these lots that name no machine."""
        with self._lock:
            found = (it for it in self._ledger.newest() if (it.machine == machine if it.machine else it.lot in lots))
            return list(islice(found, most))


def reader_of(basis: Basis) -> Reader:
    """Raises `InputError` for a snapshot that has no plan and no longer fits the master data."""
    edition = None if basis.origin else master_edition()
    with _loading:
        return _reader(basis, edition)


@lru_cache(maxsize=3)
@no_collecting()
def _reader(basis: Basis, edition: int | None) -> Reader:
    if basis.origin:
        baseline = Baseline(shop_of(basis.origin.pk))
    else:
        baseline = Baseline(load_shop(basis.snapshot) if basis.snapshot else load_master())
    return Reader(Baseline(apply_changes(baseline.shop, basis.changes)) if basis.changes else baseline)


def now_for(state: State) -> datetime:
    """The clock's time, unless the log is ahead of it: a little, or because a day to come is being played."""
    clock = timezone.now().replace(microsecond=0)
    mistyped = state.baseline.shop.as_of <= clock < state.latest - timedelta(days=1)
    return clock if mistyped else max(clock, state.latest)


def present(plan: Plan | None) -> tuple[State, datetime]:
    state = reader_of(basis_of(plan)).state()
    return state, now_for(state)
