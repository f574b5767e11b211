"""The people of the floor, and a page for each."""

import uuid
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from inventory.tables import InputError
from inventory.tables.model.records import Absence
from planner.core.access import Role, acting_user, allow
from scheduling.floor.diaries import Diary
from scheduling.floor.forms import AbsenceForm
from scheduling.floor.present import Present, the_present
from scheduling.floor.services import reporting
from scheduling.floor.state.events import CORRECTION, describe
from scheduling.floor.views.refusals import needs_a_fitting_shop

DAYS_SHOWN = 3
MOST_TASKS = 150


@allow(Role.VIEWER)
@require_safe
@needs_a_fitting_shop
def people_list(request: HttpRequest) -> HttpResponse:
    present = the_present()
    diaries = [_diary(present, name) for name in present.state.baseline.people]
    tiles = [(diary, next(iter(diary.tasks(1, 1)), None)) for diary in diaries]
    return render(request, "floor/people.html", {"tiles": tiles, "plan": present.plan, "now": present.now})


@allow(Role.VIEWER, write=Role.FOREMAN)
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@needs_a_fitting_shop
def person_page(request: HttpRequest) -> HttpResponse:
    present, name, user = the_present(), request.GET.get("name", ""), acting_user(request)
    if name not in present.state.baseline.people:
        raise Http404
    context: dict[str, Any] = {}
    if request.method == "POST":
        context = _report(request, present, name)
        present = the_present(exact=True)
    diary, outlook = _diary(present, name), present.outlook
    context |= {
        "diary": diary,
        "tasks": diary.tasks(DAYS_SHOWN, MOST_TASKS),
        "absences": _absences(present, diary, with_reasons=user.can_plan),
        "plan": present.plan,
        "outlook": outlook,
        "endangered": outlook and outlook.in_danger(),
        "now": present.now,
        "token": uuid.uuid4().hex[:16],
        "can_report": user.has_role(Role.FOREMAN),
    }
    return render(request, "floor/person.html", context)


def _diary(present: Present, name: str) -> Diary:
    return Diary(present.state, present.now, name, present.outlook)


def _report(request: HttpRequest, present: Present, name: str) -> dict[str, Any]:
    form = AbsenceForm(request.POST)
    if not form.is_valid():
        return {"refusals": [f"{form[field].label}: {errors[0]}" for field, errors in form.errors.items()]}
    entry = form.entry(Diary(present.state, present.now, name, None), present.now)
    try:
        (reporting.report_now if entry.at == present.now else reporting.report)(acting_user(request), entry)
    except InputError as error:
        return {"refusals": [fault.message for fault in error.faults]}
    said = "The report is taken back" if entry.kind == CORRECTION else describe(entry, present.state.baseline.zone)
    return {"recorded": entry, "said": said}


def _absences(present: Present, diary: Diary, *, with_reasons: bool) -> list[tuple[Absence, str, str]]:
    """Each with its reason, and the key of its report unless a planner has entered it."""
    reports = {it.at: it for it in present.reader.absences_of(diary.name)}
    entered = {(it.start, it.end): it for it in present.state.baseline.shop.absences if it.person == diary.name}
    rows = []
    for absence in diary.absences:
        source = entered.pop((absence.start, absence.end), None) or reports.get(absence.start)
        rows.append((absence, source.reason if source and with_reasons else "", getattr(source, "key", "")))
    return rows
