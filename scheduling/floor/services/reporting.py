"""Adding to the event log."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import MAXYEAR, MINYEAR, UTC, datetime, timedelta
from functools import cached_property

from django.db import connection, transaction
from django.db.models import Q
from django.utils import timezone

from inventory.models import Snapshot
from inventory.tables import Fault, InputError, Row
from planner.core import audit, site
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.decisions.terms import Kind
from scheduling.floor.current import Basis, basis_of, reader_of
from scheduling.floor.models import Event, WaitingLot
from scheduling.floor.state.admission import (
    Impossible,
    MoreThanOrdered,
    check_against,
    check_names,
    notices_for,
    well_formed,
)
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.event_table import read_events
from scheduling.floor.state.events import CORRECTION, FIELDS, FINISH, START, Entry, is_about_a_person, sends_some_back
from scheduling.floor.state.halves import entries_about
from scheduling.models import Decision
from scheduling.services.publishing import current_plan

SURPLUS = "More than ordered"
MOST_FAULTS = 200
MOST_NOTICES = 20
_LOCK = 0x4F52444F_4C4F47


@dataclass
class Receipt:
    added: int = 0
    repeated: int = 0
    notices: list[str] = field(default_factory=list)


def report_now(user: User | None, entry: Entry, *, more_than_ordered: bool = False) -> Receipt:
    """For a button. Events of one second have no order, so it counts a second after any other that it could undo."""
    same = Event.objects.filter(at=entry.at).exclude(key=entry.key)
    about_the_work = Q(machine=entry.machine) | Q(lot=entry.lot) & ~Q(lot="")
    if same.filter(Q(person=entry.person) if is_about_a_person(entry) else about_the_work).exists():
        return report_now(user, entry._replace(at=entry.at + timedelta(seconds=1)), more_than_ordered=more_than_ordered)
    return report(user, entry, more_than_ordered=more_than_ordered)


def report(user: User | None, entry: Entry, *, more_than_ordered: bool = False) -> Receipt:
    """Raises `InputError` with the reason for an event that cannot be true.

    More good pieces than the lot has are refused with a fault of the kind `SURPLUS`, unless they are confirmed.
    """
    return _record(user, [(Row("", 0, {}), entry)], more_than_ordered)


@transaction.atomic
def report_table(
    user: User | None,
    files: Iterable[tuple[str, bytes]],
    settings: Mapping[str, str] | None = None,
    *,
    more_than_ordered: bool = False,
) -> Receipt:
    """All of the table, or none of it."""
    require(user, Role.FOREMAN)
    notices: list[str] = []
    receipt = _record(user, read_events(files, site.time_zone(), settings, notices.append), more_than_ordered)
    receipt.notices[:0] = notices[:MOST_NOTICES]
    audit.record(user, "uploaded", "a table of events", added=receipt.added, repeated=receipt.repeated)
    return receipt


@transaction.atomic
def _record(user: User | None, rows: Sequence[tuple[Row, Entry]], more_than_ordered: bool) -> Receipt:
    require(user, Role.FOREMAN)
    baseline = reader_of(basis_of(current_plan())).state().baseline
    rows = [(row, baseline.respelled(_in_whole_seconds(entry))) for row, entry in rows]
    with connection.cursor() as cursor:
        # Reporters take turns, so each is checked against all before it, and readers can go on from the last id.
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
    admission, faults = _Admission(baseline, [entry for _, entry in rows], more_than_ordered), []
    for row, entry in sorted(rows, key=lambda pair: (pair[1].kind != CORRECTION, pair[1].at)):
        try:
            admission.admit(entry)
        except Impossible as reason:
            value = getattr(entry, reason.field)
            fault = Fault(row.file, row.row or None, reason.field, str(value or ""), str(reason))
            faults.append(replace(fault, kind=SURPLUS) if isinstance(reason, MoreThanOrdered) else fault)
            if len(faults) == MOST_FAULTS:
                break
    if faults:
        raise InputError(sorted(faults, key=lambda fault: fault.row or 0))
    _store(user, admission.admitted.values())
    admission.receipt.added = len(admission.admitted)
    WaitingLot.objects.filter(
        lot__in={it.lot for it in admission.admitted.values() if it.kind in (START, FINISH)}
    ).delete()
    return admission.receipt


def _store(user: User | None, entries: Iterable[Entry]) -> None:
    columns = ", ".join(map(connection.ops.quote_name, (*Entry._fields, "reported_by_id", "received_at")))
    stamp = (user and user.pk, timezone.now())
    with connection.cursor() as cursor, cursor.copy(f"COPY {Event._meta.db_table} ({columns}) FROM STDIN") as copy:
        for entry in entries:
            copy.write_row((*entry, *stamp))


def _in_whole_seconds(entry: Entry) -> Entry:
    def whole(moment: datetime) -> datetime:
        convertible = MINYEAR < moment.year < MAXYEAR  # the others are refused later, by their year
        return (moment.astimezone(UTC) if convertible else moment).replace(microsecond=0)

    return entry._replace(at=whole(entry.at), until=entry.until and whole(entry.until))


class _Admission:
    """Checks new entries against the log and against each other."""

    def __init__(self, baseline: Baseline, entries: Sequence[Entry], more_than_ordered: bool) -> None:
        self.more_than_ordered = more_than_ordered
        self.receipt, self.admitted = Receipt(), dict[str, Entry]()
        keys = {key for entry in entries for key in (entry.key, entry.corrects) if key}
        self.stored = {entry.key: entry for entry in Event.objects.filter(key__in=keys).entries()}
        self.coming = {entry.key for entry in entries}
        self.void = set(Event.objects.filter(kind=CORRECTION, corrects__in=keys).values_list("corrects", flat=True))
        self.baseline = baseline
        self.baselines: dict[int, Baseline] = {}  # of earlier snapshots
        self.by_lot = defaultdict(list)
        of_lots = Event.objects.filter(lot__in=({it.lot for it in entries} | baseline.halvings.keys()) - {""})
        since = min([self.baseline.shop.as_of, *(entry.at for entry in entries)])
        for entry in of_lots.filter(at__gte=since).standing().order_by().entries():
            self.by_lot[entry.lot].append(entry)

    def admit(self, entry: Entry) -> None:
        if entry.kind == START and entry.person and not self.baseline.people:
            self._tell(["The shop has no people, so who started a step is not recorded."])
            entry = entry._replace(person="")
        if known := self.stored.get(entry.key) or self.admitted.get(entry.key):
            compared = {"kind", "at", *FIELDS[known.kind]} - {"reason"}  # or a sender could try out guesses at it
            same = all(getattr(known, name) == getattr(entry, name) for name in compared)
            if not same and entry.key in self.admitted:
                raise Impossible("key", f"Two different events have the key {entry.key}.")
            if not same:
                self._tell([f"The key {entry.key} belongs to a different event. This one was not recorded."])
            self.receipt.repeated += 1
            return
        entry = well_formed(entry)
        if entry.kind == CORRECTION:
            self._take_back(entry)
        elif entry.key not in self.void:
            self._check(entry)
            self.by_lot[entry.lot].append(entry)
            if sends_some_back(entry) and entry.at >= self.baseline.shop.as_of:
                self.baseline = self.baseline.with_reworks([*self.baseline.reworks.values(), entry])
                name = next(name for name, its in self.baseline.reworks.items() if its is entry)
                self._tell([f"The pieces that go back are lot {name} from now on."])
        self.admitted[entry.key] = entry

    def _take_back(self, entry: Entry) -> None:
        mistake = self.stored.get(entry.corrects) or self.admitted.get(entry.corrects)
        if mistake and mistake.kind == CORRECTION:
            raise Impossible("corrects", "A correction cannot be taken back. Report the event again, with a new key.")
        if not mistake and entry.corrects not in self.coming:
            self._tell([f"No event has the key {entry.corrects} yet. If one comes, it will not count."])
        self.void.add(entry.corrects)

    def _check(self, entry: Entry) -> None:
        superseded = entry.at < self.baseline.shop.as_of
        baseline = self._baseline_before(entry.at) if superseded and entry.lot else self.baseline
        check_names(baseline, entry)
        if not entry.lot:
            return
        since = baseline.shop.as_of if entry.at >= baseline.shop.as_of else entry.at
        logged = entries_about(baseline, entry.lot, self.by_lot.__getitem__)
        others = [it for it in logged if it.at >= since and it.key not in self.void]
        check_against(baseline, entry, others, more_than_ordered=self.more_than_ordered)
        if superseded and (entry.until or entry.at) <= self.baseline.shop.as_of:
            self._tell(["An event from before the last snapshot is kept in the log, but the snapshot supersedes it."])
        elif len(self.receipt.notices) < MOST_NOTICES:
            self._tell(notices_for(baseline, entry, others))

    @cached_property
    def _snapshots(self) -> list[tuple[datetime, int]]:
        return list(Snapshot.objects.values_list("as_of", "pk"))

    def _baseline_before(self, moment: datetime) -> Baseline:
        """The snapshot of a late report's own time."""
        pk = next((pk for as_of, pk in self._snapshots if as_of <= moment), None)
        if pk is None:
            return self.baseline
        if pk not in self.baselines:
            splits = tuple(terms for each in Decision.objects.standing() if (terms := each.terms).kind is Kind.SPLIT)
            try:
                self.baselines[pk] = reader_of(Basis(Snapshot.objects.get(pk=pk), None, decisions=splits)).baseline
            except InputError:
                self.baselines[pk] = self.baseline
        return self.baselines[pk]

    def _tell(self, notices: list[str]) -> None:
        told = self.receipt.notices
        told += [notice for notice in notices if notice not in told][: MOST_NOTICES - len(told)]
