"""Which snapshot the floor rests on, and its state. Each process keeps a ledger, and reads only new entries."""

import threading
from collections.abc import Container, Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from itertools import islice
from typing import NamedTuple

from django.utils import timezone

from inventory.models import Snapshot
from inventory.services import load_master, load_shop
from inventory.services.master import master_edition
from inventory.services.routings import with_routings_for
from inventory.services.snapshots import with_snapshot
from inventory.tables import InputError, check_shop
from inventory.tables.model.bulk import no_collecting
from inventory.tables.model.records import Pin
from scheduling.decisions.terms import Terms
from scheduling.floor.former_names import FormerNames
from scheduling.floor.models import Event
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.events import ABSENCE, Entry
from scheduling.floor.state.ledger import Ledger
from scheduling.floor.state.standing import State
from scheduling.models import Decision, Plan, Run
from scheduling.services.decisions import rulings_for
from scheduling.services.latest import latest_snapshot
from scheduling.stored import shop_of
from scheduling.what_if.changes import Change, apply_changes

_loading = threading.Lock()  # so that threads which need the same snapshot do not each load it


class Basis(NamedTuple):
    snapshot: Snapshot | None
    origin: Run | None  # the current plan's run, whose machines stand in if today's no longer fit the snapshot
    changes: tuple[Change, ...] = ()
    decisions: tuple[Terms, ...] = ()


def basis_of(plan: Plan | None, moment: datetime | None = None, standing: Iterable[Decision] | None = None) -> Basis:
    """The latest snapshot, which is not later than `moment`, with the standing decisions."""
    standing = list(Decision.objects.standing() if standing is None else standing)
    snapshot = latest_snapshot(plan, moment)
    basis = Basis(snapshot, plan.variant.run if plan else None, decisions=rulings_for(snapshot, standing))
    older = None if moment or plan is None else latest_snapshot(None)
    if snapshot and older and older.pk > snapshot.pk and reader_of(basis).unfit:  # another shop, from an earlier day
        return basis._replace(snapshot=older, decisions=rulings_for(older, standing))
    return basis


def standing_pins(plan: Plan, basis: Basis) -> tuple[Pin, ...] | None:
    """The list's pins and the planner's."""
    return reader_of(basis).baseline.shop.pins


class Reader:
    def __init__(self, ground: Baseline, unfit: InputError | None = None) -> None:
        self.unfit = unfit  # why the snapshot does not go with today's master data, if it does not
        self._ledger, self._read, self._lock = Ledger(ground), 0, threading.Lock()
        self._state: State | None = None

    @property
    def baseline(self) -> Baseline:
        return self._ledger.baseline

    ground = baseline  # its released name

    @cached_property
    def former_names(self) -> FormerNames:
        return FormerNames.load() if self.baseline.people else FormerNames()

    def state(self, until: datetime | None = None) -> State:
        last = Event.objects.last_id()
        with self._lock, no_collecting():
            if last > self._read:
                new = Event.objects.counting_with(self.baseline.shop.as_of).filter(pk__gt=self._read, pk__lte=last)
                self._ledger.add(self.former_names.entries(new.reverse()))
                self._read, self._state = last, None
            if self._state is None:
                self._state = self._ledger.state()
            return self._state if until is None or until >= self._state.latest else self._ledger.state(until)

    def last_reports(self, machine: str, lots: Container[str], most: int) -> list[Entry]:
        """Of the last state's entries, those at the machine and those about these lots that name no machine."""
        with self._lock:
            found = (it for it in self._ledger.newest() if (it.machine == machine if it.machine else it.lot in lots))
            return list(islice(found, most))

    def absences_of(self, person: str) -> list[Entry]:
        """The last state's reports of them, with their reasons."""
        with self._lock:
            return [it for it in self._ledger.newest() if it.kind == ABSENCE and it.person == person]


def reader_of(basis: Basis) -> Reader:
    """Raises `InputError` for a snapshot that fits neither the master data nor the machines of the plan."""
    edition = master_edition()
    with _loading:
        try:
            return _reader(basis._replace(origin=None), edition)
        except InputError:
            if basis.origin is None:
                raise
            return _reader(basis, edition)


@lru_cache(maxsize=3)
@no_collecting()
def _reader(basis: Basis, edition: int | None) -> Reader:
    unfit = None
    try:
        shop = load_shop(basis.snapshot) if basis.snapshot else load_master()
    except InputError as error:
        if basis.origin is None:
            raise
        master = replace(shop_of(basis.origin.pk), lots=(), operations=(), pins=(), machine_status=())
        check_shop(shop := with_snapshot(master, basis.snapshot))
        unfit = error
    shop = with_routings_for(shop, (terms.part for terms in basis.decisions if terms.part))
    return Reader(Baseline(apply_changes(shop, basis.changes) if basis.changes else shop, basis.decisions), unfit)


def now_for(state: State) -> datetime:
    """The clock's time, unless the log is ahead of it: a little, or because a day to come is being played."""
    clock = timezone.now().replace(microsecond=0)
    mistyped = state.baseline.shop.as_of <= clock < state.latest - timedelta(days=1)
    return clock if mistyped else max(clock, state.latest)


def present(plan: Plan | None) -> tuple[State, datetime]:
    state = reader_of(basis_of(plan)).state()
    return state, now_for(state)
