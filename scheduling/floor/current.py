"""Which snapshot the floor rests on, and its state. Each process keeps a ledger, and reads only new entries."""

import threading
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from django.db.models import Max, Q
from django.utils import timezone

from inventory.models import Snapshot
from inventory.services import load_master, load_shop
from inventory.tables.records import Pin
from planner.core.models import AuditEntry
from scheduling.floor.events import CORRECTION
from scheduling.floor.ground import Ground
from scheduling.floor.models import Event, Replan
from scheduling.floor.state import Ledger, State
from scheduling.models import Plan, Run
from scheduling.stored import shop_of


class Basis(NamedTuple):
    snapshot: Snapshot | None
    origin: Run | None  # the run that stored it as it was planned; none: it goes with today's master data


def basis_of(plan: Plan | None, moment: datetime | None = None) -> Basis:
    """The plan's snapshot, unless one was uploaded since that is no older, and not later than `moment`."""
    uploaded = Snapshot.objects.filter(as_of__lte=moment) if moment else Snapshot.objects.all()
    if plan is None:
        return Basis(uploaded.first() or Snapshot.objects.first(), None)
    run = plan.variant.run
    if newer := uploaded.filter(pk__gt=run.snapshot_id, as_of__gte=run.snapshot.as_of).first():
        return Basis(newer, None)
    replan = Replan.behind(run)
    return Basis(run.snapshot, replan.origin if replan else run)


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
    def __init__(self, ground: Ground) -> None:
        self.ground = ground
        self._ledger, self._read, self._lock = Ledger(ground), 0, threading.Lock()

    def state(self, until: datetime | None = None) -> State:
        with self._lock:
            last = Event.objects.aggregate(last=Max("pk"))["last"] or 0
            if last > self._read:
                counted = Q(at__gte=self.ground.shop.as_of) | Q(kind=CORRECTION)
                self._ledger.add(Event.objects.filter(counted, pk__gt=self._read, pk__lte=last).order_by().entries())
                self._read = last
            return self._ledger.state(until)


def reader_of(basis: Basis) -> Reader:
    """Raises `InputError` for a snapshot that has no plan and no longer fits the master data."""
    if basis.origin:
        return _as_planned(basis.origin.pk)
    # Every edit of the master data is audited, so the last audit entry tells whether it may have changed.
    return _as_uploaded(basis.snapshot, AuditEntry.objects.aggregate(last=Max("pk"))["last"])


@lru_cache(maxsize=2)
def _as_planned(run_id: int) -> Reader:
    return Reader(Ground(shop_of(run_id)))


@lru_cache(maxsize=2)
def _as_uploaded(snapshot: Snapshot | None, edition: int | None) -> Reader:
    return Reader(Ground(load_shop(snapshot) if snapshot else load_master()))


def now_for(state: State) -> datetime:
    """The clock's time, unless the log is ahead of it: a little, or because a day to come is being played."""
    clock = timezone.now().replace(microsecond=0)
    mistyped = state.ground.shop.as_of <= clock < state.latest - timedelta(days=1)
    return clock if mistyped else max(clock, state.latest)


def present(plan: Plan | None) -> tuple[State, datetime]:
    state = reader_of(basis_of(plan)).state()
    return state, now_for(state)
