"""The pages on which master data is added, changed and deleted."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from inventory.forms.changeovers import MatrixForm
from inventory.forms.records import RecordForm, filled, initial_of, rare_columns, rows_form, show_faults
from inventory.models import (
    MASTER_MODELS,
    Absence,
    Changeover,
    Downtime,
    Machine,
    MasterRow,
    Overtime,
    Part,
    Person,
    Tool,
)
from inventory.services.master import ConflictError, records_of
from inventory.services.master_edits import Edit, apply_edits, current_version
from inventory.tables import InputError
from inventory.tables.cells.text import read_text
from inventory.tables.model import schema
from inventory.tables.model.differences import describe
from inventory.tables.model.names import fold
from inventory.views.weeks import week
from planner.core.access import Role, acting_user, allow

MOST_FAMILIES = 100  # in a matrix on a page
MORE_OF_STEPS = "Show tools, people and the time once a lot"


def suggestions() -> dict[str, list[str]]:
    """The names that the forms offer as one types."""
    offered = {}
    for noun in (it for it in schema.nouns() if it.plural and it.table in MASTER_MODELS):
        model = MASTER_MODELS[noun.table]
        field = model.table.field_of(noun.column)
        names = model.objects.exclude(**{field: ""}).values_list(field, flat=True)
        offered[noun.plural] = list(names if schema.has_own_row(noun) else names.order_by(field).distinct())
    return offered


class _Page:
    """What every editing page does: remember the version seen, save or delete, and say why not."""

    def __init__(self, request: HttpRequest, edits: list[Edit], back: str) -> None:
        self.request, self.edits, self.back = request, edits, back
        self.exists = edits[0].select is not None
        self.version = request.POST.get("version", "") if request.method == "POST" else current_version(edits)
        self.deleting = self.exists and request.POST.get("action") == "delete"
        self.data = request.POST if request.method == "POST" and not self.deleting else None
        self.refusals: list[str] = []
        self.conflict = False
        self.more = "more" in request.GET  # the rare columns are asked for

    def save(self, subject: str, records: Sequence[Sequence[Any]], owners: Mapping[str, Sequence[forms.Form]]) -> bool:
        edits = [replace(edit, records=new) for edit, new in zip(self.edits, records, strict=True)]
        try:
            apply_edits(acting_user(self.request), subject, edits, self.version)
        except InputError as error:
            self.refusals += show_faults(error, owners)
        except ConflictError as error:
            self.refusals.append(str(error))
            self.conflict = True
        else:
            messages.success(self.request, f"{'Deleted' if self.deleting else 'Saved'} {subject}.")
            return True
        return False

    def delete(self, subject: str) -> bool:
        return self.deleting and self.save(subject, [()] * len(self.edits), {})

    def show(self, template: str, title: str, **context: Any) -> HttpResponse:
        status = 409 if self.conflict else 400 if self.request.method == "POST" else 200
        context |= {"editing": self, "title": title, "suggestions": suggestions()}
        return render(self.request, f"inventory/{template}.html", context, status=status)


def _subject(table: str, record: Any) -> str:
    return describe(table, record, timezone.get_current_timezone_name())


def _one_row(
    request: HttpRequest, model: type[MasterRow], pk: int | None, noun: str, back: str, **context: Any
) -> HttpResponse:
    table, old = model.table, None if pk is None else get_object_or_404(model, pk=pk).record
    page = _Page(request, [Edit(table.name, {"pk": pk} if old else None)], back)
    rare = rare_columns(table, [old] if old else [], wanted=page.more)
    hidden = {it.name: "" for it in table.columns if it.private and not acting_user(request).can_plan}
    if hidden and request.method != "POST":
        page.version = ""  # it would give the hidden value away
    form = RecordForm(page.data, table=table, rare=rare, fixed=hidden, initial=initial_of(table, old))
    if old and page.delete(_subject(table.name, old)):
        return redirect(back)
    if form.is_valid() and page.save(_subject(table.name, old or form.record), [[form.record]], {table.name: [form]}):
        return redirect(back)
    return page.show("edit", getattr(old, "name", noun.capitalize()) if old else f"New {noun}", form=form, **context)


@allow(Role.VIEWER, write=Role.PLANNER)
def machine(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    return _one_row(request, Machine, pk, "machine", "inventory:machines", more="Set its efficiency")


@allow(Role.VIEWER, write=Role.PLANNER)
def downtime(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    return _one_row(request, Downtime, pk, "downtime", "inventory:downtimes")


@allow(Role.VIEWER, write=Role.PLANNER)
def person(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    lead = "Skills, absences and overtime follow a new name, and are deleted with the person."
    return _one_row(request, Person, pk, "person", "inventory:team", lead=lead)


@allow(Role.VIEWER, write=Role.PLANNER)
def absence(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    return _one_row(request, Absence, pk, "absence", "inventory:team")


@allow(Role.VIEWER, write=Role.PLANNER)
def overtime(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    lead = "Working time outside the shifts. A machine that needs a person works only while one is there too."
    return _one_row(request, Overtime, pk, "overtime", "inventory:team", lead=lead)


@allow(Role.VIEWER, write=Role.PLANNER)
def tool(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    lead = "A step that names it in its routing holds one from its start to its end. Deleting takes it off the steps."
    return _one_row(request, Tool, pk, "tool", "inventory:team", lead=lead)


@allow(Role.VIEWER, write=Role.PLANNER)
def part(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    old = None if pk is None else get_object_or_404(Part, pk=pk).record
    edits = [Edit("parts", {"pk": pk} if old else None), Edit("routings", {"owner": old.name} if old else None)]
    page = _Page(request, edits, "inventory:parts")
    form = RecordForm(page.data, table=schema.PARTS, initial=initial_of(schema.PARTS, old))
    rows = rows_form(
        schema.ROUTINGS, sorted(records_of(edits[1].rows), key=lambda step: step.step), page.data, more=page.more
    )
    if old and page.delete(f"part {old.name}"):
        return redirect(page.back)
    if all([form.is_valid(), rows.is_valid()]):
        steps = [replace(row.record, owner=form.record.name) for row in filled(rows)]
        if page.save(
            f"part {(old or form.record).name}", [[form.record], steps], {"parts": [form], "routings": filled(rows)}
        ):
            return redirect(page.back)
    return page.show("part", old.name if old else "New part", form=form, rows=rows, more=MORE_OF_STEPS)


@allow(Role.VIEWER, write=Role.PLANNER)
def calendar(request: HttpRequest) -> HttpResponse:
    name = read_text(request.GET.get("name", ""))
    edit = Edit("shifts", {"calendar": name} if name else None)
    old = list(records_of(edit.rows))
    if name and not old and request.method != "POST":
        raise Http404
    page = _Page(request, [edit], "inventory:calendars")
    any_shift = {"days": "Mon", "start": "00:00", "end": "00:00"}
    form = RecordForm(page.data, table=schema.SHIFTS, fixed=any_shift, initial={"calendar": name})
    rows = rows_form(schema.SHIFTS, old, page.data, more=page.more)
    if page.delete(f"calendar {name}"):
        return redirect(page.back)
    if all([form.is_valid(), rows.is_valid()]):
        new = form.record.calendar
        shifts = [replace(row.record, calendar=new) for row in filled(rows)]
        if new != name and fold(new) in {fold(other) for other in suggestions()["calendars"] if other != name}:
            form.add_error("calendar", "There is already a calendar of this name.")
        elif not shifts:
            page.refusals.append("A calendar needs working time. Give it at least one shift.")
        elif page.save(f"calendar {name or new}", [shifts], {"shifts": filled(rows)}):
            return redirect(page.back)
    more = "Limit shifts to some dates, or to every second week"
    return page.show("calendar", name or "New calendar", form=form, rows=rows, week=week(old), more=more)


@allow(Role.VIEWER, write=Role.PLANNER)
def matrix(request: HttpRequest) -> HttpResponse:
    kind = read_text(request.GET.get("type", ""))
    if not Machine.objects.filter(type=kind).exists():
        raise Http404
    page = _Page(request, [Edit("changeovers", {"type": kind})], "inventory:changeovers")
    stored = records_of(Changeover.objects.filter(type=kind))
    named = {family for it in stored for family in (it.from_family, it.to_family)}
    # A posted matrix keeps the families that it was shown with, though a part may have gained a new one since.
    families = request.POST.getlist("family") if page.data else sorted(named.union(suggestions()["families"]))
    if not page.data and families and (page.more or schema.ANY_FAMILY in named):
        families = [*(it for it in families if it != schema.ANY_FAMILY), schema.ANY_FAMILY]
    form = MatrixForm(page.data, kind, families, stored) if len(families) <= MOST_FAMILIES else None
    subject = f"the changeovers on {kind}"
    if page.delete(subject) or (form and form.is_valid() and page.save(subject, [form.records], {})):
        return redirect(page.back)
    page.exists = bool(stored)
    return page.show(
        "matrix",
        f"Changeovers on {kind}",
        form=form,
        more="" if schema.ANY_FAMILY in families else "Add a row and a column for any other family",
    )
