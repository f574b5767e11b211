"""The Team page, and the pages for a skill and a machine type."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from inventory.forms.team import TeamForm
from inventory.forms.types import NameForm, TypeForm, crew_in_words
from inventory.models import Absence, MasterRow, Overtime, Person, Snapshot, Tool
from inventory.services.master import ConflictError, load_master
from inventory.services.snapshots import with_snapshot
from inventory.services.team import change_team, team_version
from inventory.tables import InputError, Shop
from inventory.tables.model import limits
from inventory.tables.model.records import ONE, MachineType
from inventory.tables.team.hours import DAY, monday_of
from inventory.tables.team.privacy import public_records
from inventory.tables.team.renaming import with_skill_renamed, with_type_renamed, without_skill
from inventory.tables.team.staffing import lesser_doubts, types_with_nobody
from inventory.views.grids import grid
from planner.core.access import Role, acting_user, allow
from planner.core.paging import page_of

PEOPLE_A_PAGE = 60
DAYS_SHOWN = 14
MOST_PERIODS = 200  # of absences, and of overtime


class _Editing:
    """What `edit.html` asks of a page, for changes that go through `change_team`."""

    back = "inventory:team"

    def __init__(self, request: HttpRequest, shop: Shop, *, exists: bool = False) -> None:
        self.request, self.exists = request, exists
        self.version = request.POST.get("version", "") if request.method == "POST" else team_version(shop)
        self.deleting = exists and request.POST.get("action") == "delete"
        self.data = request.POST if request.method == "POST" and not self.deleting else None
        self.refusals: list[str] = []
        self.conflict = False

    def save(self, subject: str, change: Callable[[Shop], Shop]) -> bool:
        try:
            changed = change_team(acting_user(self.request), subject, change, self.version)
        except InputError as error:
            self.refusals += [fault.message for fault in error.faults]
        except ConflictError as error:
            self.refusals.append(str(error))
            self.conflict = True
        else:
            done = f"{'Deleted' if self.deleting else 'Saved'} {subject}."
            messages.success(self.request, done if changed else "Nothing was changed.")
        return not self.refusals

    def show(self, template: str, **context: Any) -> HttpResponse:
        status = 409 if self.conflict else 400 if self.request.method == "POST" else 200
        return render(self.request, f"inventory/{template}.html", context | {"editing": self}, status=status)


@allow(Role.VIEWER, write=Role.PLANNER)
def team(request: HttpRequest) -> HttpResponse:
    master, may_plan = load_master(), acting_user(request).can_plan
    editing, page = _Editing(request, master), page_of(request, master.people, PEOPLE_A_PAGE)
    first = _first_day(request.GET.get("week", ""))
    days = [first + offset * DAY for offset in range(DAYS_SHOWN)]
    form = TeamForm(editing.data, master, list(page), days, reasons=may_plan)
    if form.is_valid() and editing.save("the team", form.changed):
        return redirect(request.get_full_path())
    shop = replace(with_snapshot(master, Snapshot.objects.first()), as_of=master.as_of)
    nobody = types_with_nobody(shop)
    ids = dict(Person.objects.values_list("name", "pk"))
    return editing.show(
        "team",
        tab="people",
        form=form,
        page=page,
        rows=[(row, ids.get(row.person, 0)) for row in form.rows],
        columns=[(skill, skill in form.types, form.holders[skill]) for skill in form.skills],
        weeks={"before": str(first - 7 * DAY), "after": str(first + 7 * DAY), "last": days[-1]},
        today=timezone.localdate(),
        doubts=list(lesser_doubts(shop)),
        nobody=nobody,
        types=_types(master, nobody),
        tools=_listed(Tool.objects.all(), "tool", private=False),
        absences=_listed(_coming(Absence, first), "absence", private=may_plan),
        overtime=_listed(_coming(Overtime, first), "overtime", private=False),
        suggestions={"calendars": list(dict.fromkeys(shift.calendar for shift in master.shifts))},
    )


def _first_day(asked: str) -> date:
    try:
        day = date.fromisoformat(asked)
    except ValueError:
        day = timezone.localdate()
    return monday_of(day if limits.FIRST_YEAR < day.year < limits.LAST_YEAR else timezone.localdate())


def _coming(model: type[MasterRow], first: date) -> Any:
    return model.objects.filter(end__date__gte=first).order_by("start", "id")[:MOST_PERIODS]


def _listed(rows: Any, noun: str, *, private: bool) -> dict[str, Any]:
    table, records = rows.model.table, [row.record for row in rows]
    urls = [reverse(f"inventory:{noun}", args=[row.pk]) for row in rows]
    return grid(table, records if private else public_records(table.name, records), urls, zeros=True)


def _types(shop: Shop, nobody: list[str]) -> list[dict[str, Any]]:
    own, rows = {kind.name: kind for kind in shop.types}, []
    for name, machines in Counter(machine.type for machine in shop.machines).items():
        kind = own.get(name, MachineType(name))
        crew, skill = ONE if kind.crew is None else kind.crew, kind.operator or name
        setup_crew = (crew or ONE) if kind.setup_crew is None else kind.setup_crew
        run = crew_in_words(crew) + f" ({skill})" * bool(crew and kind.operator)
        setup = crew_in_words(setup_crew) + f" ({kind.setter})" * bool(kind.setter) if setup_crew else "Nobody"
        same = setup_crew == crew and not kind.setter
        rows.append(
            {"kind": kind, "machines": machines, "run": run, "setup": "" if same else setup, "nobody": name in nobody}
        )
    return rows


@allow(Role.VIEWER, write=Role.PLANNER)
def machine_type(request: HttpRequest) -> HttpResponse:
    name, master = request.GET.get("name", ""), load_master(parts=())
    if all(machine.type != name for machine in master.machines):
        raise Http404
    editing = _Editing(request, master)
    form = TypeForm(editing.data, next((it for it in master.types if it.name == name), MachineType(name)), master)

    def change(shop: Shop) -> Shop:
        kinds = {it.name: it for it in shop.types} | {name: replace(form.record, name=name)}
        said = tuple(kind for kind in kinds.values() if kind.name != name or kind != MachineType(name))
        return with_type_renamed(replace(shop, types=said), name, form.record.name)

    if form.is_valid() and editing.save(f"type {name}", change):
        return redirect(editing.back)
    return editing.show("type", title=name, form=form)


@allow(Role.VIEWER, write=Role.PLANNER)
def skill(request: HttpRequest) -> HttpResponse:
    name, master = request.GET.get("name", ""), load_master(parts=())
    if all(it.skill != name for it in master.skills):
        raise Http404
    editing, subject = _Editing(request, master, exists=True), f"skill {name}"
    form = NameForm(editing.data, initial={"name": name})
    if editing.deleting and editing.save(subject, lambda shop: without_skill(shop, name)):
        return redirect(editing.back)
    if form.is_valid() and editing.save(
        subject, lambda shop: with_skill_renamed(shop, name, form.cleaned_data["name"])
    ):
        return redirect(editing.back)
    lead = "Types and steps follow a new name. If the skill is deleted, they ask for their type's own skill again."
    return editing.show("edit", title=name, form=form, lead=lead)
