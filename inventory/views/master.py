"""The lists of master data."""

from collections import defaultdict
from typing import Any

from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from inventory.downloads import table_download
from inventory.models import Changeover, Downtime, Machine, Part, Person, RoutingStep, Shift
from inventory.searching import search_rows
from inventory.services.routings import not_stored
from inventory.tables.model.faults import count
from inventory.views.grids import Cell, grid
from inventory.views.weeks import week
from planner.core.access import Role, acting_user, allow
from planner.core.paging import page_of

_EMPTY = {
    "machine": "Upload the shop's tables, or add the machines one by one.",
    "downtime": "Add holidays, maintenance and repairs, and no work is planned into them.",
    "part": "A part has a routing: the steps that each of its lots goes through. Lots that bring their own need none.",
}


def _listing(request: HttpRequest, rows: QuerySet[Any], noun: str) -> dict[str, Any]:
    table, page = rows.model.table, page_of(request, search_rows(rows, request.GET.get("q", "")))
    urls = [reverse(f"inventory:{noun}", args=[row.pk]) for row in page]
    blanks = {column.name: column.blank for column in table.columns}
    shown = grid(table, [row.record for row in page], urls, blank=blanks.__getitem__)
    new = reverse(f"inventory:new-{noun}")
    return {"tab": table.name, "page": page, "grid": shown, "noun": noun, "new": new, "empty": _EMPTY[noun]}


@allow(Role.VIEWER)
def machines(request: HttpRequest) -> HttpResponse:
    return render(request, "inventory/list.html", _listing(request, Machine.objects.all(), "machine"))


@allow(Role.VIEWER)
def downtime(request: HttpRequest) -> HttpResponse:
    return render(
        request, "inventory/list.html", _listing(request, Downtime.objects.order_by("-start", "id"), "downtime")
    )


@allow(Role.VIEWER)
def parts(request: HttpRequest) -> HttpResponse:
    context = _listing(request, Part.objects.all(), "part")
    routes: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    steps = RoutingStep.objects.filter(owner__in=[part.name for part in context["page"]])
    for owner, step, kind in steps.values_list("owner", "step", "type"):
        routes[owner][step].append(kind)
    context["grid"]["head"].append(Cell("Routing"))
    for part, row in zip(context["page"], context["grid"]["rows"], strict=True):
        route = [" or ".join(kinds) for _, kinds in sorted(routes[part.name].items())]
        row.append(Cell(" → ".join(route[:7] + [f"{count(len(route) - 7, 'more step')}"] * (len(route) > 7)) or "none"))
    return render(request, "inventory/list.html", context | {"also": "routings", "unstored": not_stored().count()})


@allow(Role.VIEWER)
def calendars(request: HttpRequest) -> HttpResponse:
    found = search_rows(Shift.objects.all(), request.GET.get("q", ""))
    shifts = defaultdict(list)
    for row in found:
        shifts[row.calendar].append(row.record)
    page = page_of(request, list(shifts), 12)
    users = dict(Machine.objects.order_by().values_list("calendar").annotate(Count("id")))
    people = dict(Person.objects.order_by().values_list("calendar").annotate(Count("id")))
    weeks = [{"name": it, "machines": users.get(it, 0), "people": people.get(it, 0), **week(shifts[it])} for it in page]
    context = {"tab": "shifts", "page": page, "weeks": weeks, "noun": "calendar", "new": reverse("inventory:calendar")}
    return render(request, "inventory/calendars.html", context)


@allow(Role.VIEWER)
def changeovers(request: HttpRequest) -> HttpResponse:
    found = search_rows(Machine.objects.all(), request.GET.get("q", "")).values_list("type", flat=True)
    page = page_of(request, list(dict.fromkeys(found)))
    pairs = dict(Changeover.objects.order_by().values_list("type").annotate(Count("id")))
    types = [(kind, pairs.get(kind, 0)) for kind in page]
    return render(request, "inventory/changeovers.html", {"tab": "changeovers", "page": page, "types": types})


@allow(Role.VIEWER)
def download(request: HttpRequest, name: str, extension: str) -> HttpResponse:
    query, private = request.GET, acting_user(request).can_plan
    return table_download(name, extension, query.get("snapshot", ""), query.get("dialect", ""), private=private)
