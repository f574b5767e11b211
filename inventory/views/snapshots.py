"""Snapshots: their tables, their lots, corrections and differences."""

from operator import attrgetter
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from inventory.forms.records import RecordForm, filled, initial_of, label, rows_form, show_faults
from inventory.models import RoutingStep, Snapshot
from inventory.searching import search_snapshot
from inventory.services.master import ConflictError, records_of
from inventory.services.snapshots import compare_snapshots, correct_lot, routing_of_added
from inventory.tables import InputError, Table
from inventory.tables.cells.text import read_text
from inventory.tables.model import schema
from inventory.tables.model.records import Lot, Step
from inventory.views.grids import Cell, grid
from inventory.views.master_forms import suggestions
from planner.core.access import Role, acting_user, allow
from planner.core.paging import page_of

MOST_CHANGES = 200  # of each action and table, on the page that compares
_OWN_TABLES = [schema.STORED[name] for name in schema.owned_by(schema.LOT)]
_STEP = attrgetter("step")


@allow(Role.VIEWER)
def snapshots(request: HttpRequest) -> HttpResponse:
    found = Snapshot.objects.select_related("created_by").filter(label__icontains=read_text(request.GET.get("q", "")))
    return render(request, "inventory/snapshots.html", {"tab": "snapshots", "page": page_of(request, found)})


@allow(Role.VIEWER)
def snapshot(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Snapshot.objects.select_related("created_by"), pk=pk)
    counts = dict(found.tables.values_list("name", "row_count"))
    table = next((table for table in schema.SNAPSHOT if table.name == request.GET.get("table")), schema.LOTS)
    page = page_of(request, search_snapshot(found, table, request.GET.get("q", "")))
    address = reverse("inventory:lot", args=[pk])
    urls = [f"{address}?{urlencode({'name': lot.name})}" for lot in page] if table is schema.LOTS else []
    context = {
        "snapshot": found,
        "newer": found.corrections.first(),
        "previous": _previous(found),
        "is_last": not Snapshot.objects.filter(pk__gt=pk).exists(),
        "tables": [(it.name, label(it.name), counts.get(it.name, 0)) for it in schema.SNAPSHOT if it.name in counts],
        "tab": table.name,
        "page": page,
        "grid": grid(table, page, urls),
    }
    return render(request, "inventory/snapshot.html", context)


def _previous(found: Snapshot) -> int | None:
    return found.parent_id or Snapshot.objects.filter(pk__lt=found.pk).values_list("pk", flat=True).first()


@allow(Role.VIEWER, write=Role.PLANNER)
def lot(request: HttpRequest, pk: int) -> HttpResponse:
    found, name = get_object_or_404(Snapshot, pk=pk), request.GET.get("name", "")
    old = next(iter(found.records_of_lot("lots", name)), None)
    if name and old is None:
        raise Http404
    removing = old is not None and request.POST.get("action") == "delete"
    data = request.POST if request.method == "POST" and not removing else None
    form = RecordForm(
        data, table=schema.LOTS, fixed={"lot": "named"} if old else {}, initial=initial_of(schema.LOTS, old)
    )
    own = {table.name: sorted(found.records_of_lot(table.name, name), key=_STEP) for table in _OWN_TABLES}
    grids = {
        table.name: rows_form(
            table, own[table.name], data if _is_sent(table, data) else None, table.name, more="more" in request.GET
        )
        for table in _OWN_TABLES
    }
    sent, refusals = {table: rows for table, rows in grids.items() if rows.is_bound}, list[str]()
    if removing or all([form.is_valid(), *(rows.is_valid() for rows in sent.values())]):
        records = {table: [row.record for row in filled(rows)] for table, rows in sent.items()}
        try:
            child = correct_lot(acting_user(request), found, name, None if removing else form.record, records)
        except InputError as error:
            refusals += show_faults(error, {} if removing else {"lots": [form]})
        except ConflictError as error:
            refusals.append(str(error))
        else:
            made = f"{child.label}. This is the new {child}, and {found} stays as it was."
            if old is None and not records.get("operations"):
                made += f" {routing_of_added(found, form.record)}"
            messages.success(request, "Nothing was changed." if child == found else made)
            return redirect("inventory:snapshot", child.pk)
    context = {"snapshot": found, "lot": old, "form": form, "refusals": refusals, "suggestions": suggestions()}
    context |= {"newer": found.corrections.first(), "grid": _steps(old, own["operations"]) if old else None, **grids}
    return render(request, "inventory/lot.html", context, status=400 if request.method == "POST" else 200)


def _is_sent(table: Table, data: QueryDict | None) -> bool:
    return data is not None and f"{table.name}-TOTAL_FORMS" in data


def _steps(lot: Lot, own: list[Step]) -> dict[str, Any]:
    steps = sorted(own or records_of(RoutingStep.objects.filter(owner=lot.part)), key=_STEP)
    current = lot.next_step if lot.next_step is not None else min((step.step for step in steps), default=0)
    now = f"running on {lot.running_on}" if lot.running_on else "next"
    shown = grid(schema.OPERATIONS, steps, without=["lot"])
    shown["head"].append(Cell("State"))
    for step, row in zip(steps, shown["rows"], strict=True):
        row.append(Cell("finished" if step.step < current else now if step.step == current else ""))
    return shown | {"own": bool(own)}


@allow(Role.VIEWER)
def compare(request: HttpRequest, pk: int) -> HttpResponse:
    new, since = get_object_or_404(Snapshot, pk=pk), request.GET.get("since", "")
    old = get_object_or_404(Snapshot, pk=int(since[:18]) if since.isdecimal() else _previous(new) or pk)
    others = sorted({*Snapshot.objects.exclude(pk=pk)[:200], old}, key=lambda other: -other.pk)
    context = {"snapshot": new, "old": old, "others": others, "differences": compare_snapshots(old, new, MOST_CHANGES)}
    return render(request, "inventory/compare.html", context)
