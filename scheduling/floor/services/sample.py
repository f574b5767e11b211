"""Removes the sample shop and all that came of it."""

from collections.abc import Collection
from dataclasses import replace

from django.db import connection
from django.db.models import Q
from django.utils import timezone

from inventory.models import SeenRouting, Snapshot
from inventory.services import load_master
from inventory.services.master import locked, replace_master
from inventory.services.snapshots import sample_uploads, with_snapshot
from inventory.tables import Shop, sample_shop
from inventory.tables.sample_team import without_team
from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.floor.models import Event, Replan, WaitingLot
from scheduling.models import Decision, Plan, Run, Scenario
from scheduling.services import Refused


def remove_sample(user: User | None) -> list[str]:
    """Returns the sample's machines that stay, because the shop's own lots or routings have come to need them."""
    require(user, Role.PLANNER)
    with locked(write=True):
        uploads = set(sample_uploads())
        if not uploads:
            raise Refused("There is no sample shop to remove.")
        related = Snapshot.objects.filter(as_of__in=[each.as_of for each in uploads])
        snapshots = [each for each in related if each.upload() in uploads]
        own = Snapshot.objects.exclude(pk__in=[each.pk for each in snapshots])
        sample, master = sample_shop(timezone.localdate(), "UTC", team=True), load_master()
        left = _without(master, sample, with_snapshot(master, own.first()))
        gone = {machine.name for machine in master.machines} - {machine.name for machine in left.machines}
        lots = {lot.name for each in snapshots for lot in each.records("lots")}
        leavers = {person.name for person in master.people} - {person.name for person in left.people}
        _remove_reports_and_decisions(own.last(), lots, gone, leavers)
        _remove_plans(snapshots)
        for snapshot in snapshots:  # the newest first, since a correction protects its parent
            snapshot.delete()
        if not own.exists():
            SeenRouting.objects.all().delete()
        audit.record(user, "removed", "the sample shop", replaced=replace_master(left))
    fleet = {(machine.name, machine.type) for machine in sample.machines}
    return [machine.name for machine in left.machines if (machine.name, machine.type) in fleet]


def _without(master: Shop, sample: Shop, own: Shop) -> Shop:
    """`own` has the lots of the shop's own latest snapshot, if there is one."""
    parts = {part.name for part in sample.parts} - {lot.part for lot in own.lots}
    routings = tuple(step for step in master.routings if step.owner not in parts)
    unneeded = {machine.type for machine in sample.machines} - {step.type for step in (*routings, *own.operations)}
    names = {it.name for it in sample.machines} - {it.machine for it in own.machine_status}
    machines = tuple(it for it in master.machines if it.name not in names or it.type not in unneeded)
    master = without_team(replace(master, machines=machines, routings=routings), sample, own)
    calendars = (
        {it.calendar for it in sample.shifts} - {it.calendar for it in machines} - {it.calendar for it in master.people}
    )
    staying, types = {"", *(machine.name for machine in machines)}, {machine.type for machine in machines}
    stops = {(stop.machine, stop.reason) for stop in sample.downtime}
    return replace(
        master,
        shifts=tuple(shift for shift in master.shifts if shift.calendar not in calendars),
        downtime=tuple(it for it in master.downtime if it.machine in staying and (it.machine, it.reason) not in stops),
        parts=tuple(part for part in master.parts if part.name not in parts),
        changeovers=tuple(it for it in master.changeovers if it.type in types and it not in sample.changeovers),
    )


def _remove_reports_and_decisions(
    first_own: Snapshot | None, lots: Collection[str], machines: Collection[str], people: Collection[str]
) -> None:
    """All from before the shop's own first list. Of the later ones, those about machines and people that go."""
    until = first_own.created_at if first_own else timezone.now()
    events = Event.objects.filter(
        Q(received_at__lte=until) | Q(machine__in=machines, lot="") | Q(person__in=people, lot="")
    )
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")  # a table with checks still to come cannot be altered
        cursor.execute(f"ALTER TABLE {Event._meta.db_table} DISABLE TRIGGER only_added_to")
        events.delete()
        cursor.execute(f"ALTER TABLE {Event._meta.db_table} ENABLE TRIGGER only_added_to")
        cursor.execute("SET CONSTRAINTS ALL DEFERRED")
    Decision.objects.filter(made_at__lte=until).delete()
    WaitingLot.objects.filter(Q(lot__in=lots) if first_own else Q()).delete()


def _remove_plans(snapshots: list[Snapshot]) -> None:
    runs, plans = Run.objects.filter(snapshot__in=snapshots), Plan.objects.filter(variant__run__snapshot__in=snapshots)
    Replan.objects.filter(plan__in=plans).update(plan=None)
    Plan.objects.filter(replaces__in=plans).update(replaces=None)
    plans.delete()
    runs.update(scenario=None, source=None, root=None)
    scenarios = Scenario.objects.filter(snapshot__in=snapshots)
    Run.objects.filter(scenario__in=scenarios).update(scenario=None)
    scenarios.delete()
    runs.delete()
