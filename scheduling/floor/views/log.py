"""The event log: reading it, uploading a table to it, and taking an entry back."""

import hashlib

from django.contrib import messages
from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from inventory.models import Person
from inventory.tables import Fault, InputError
from planner.core.access import Role, acting_user, allow
from planner.core.paging import ROWS_A_PAGE
from scheduling.floor.forms import EventTableForm, uploaded
from scheduling.floor.models import Event
from scheduling.floor.services import reporting
from scheduling.floor.state.events import CORRECTION, Entry, describe
from scheduling.floor.views.refusals import telling_faults
from scheduling.services.latest import latest_snapshot
from scheduling.services.publishing import current_plan
from scheduling.wording import counted


@allow(Role.VIEWER, write=Role.FOREMAN)
@require_http_methods(["GET", "HEAD", "POST"])
def event_log(request: HttpRequest) -> HttpResponse:
    if key := request.POST.get("corrects", "").replace("\0", ""):
        return _take_back(request, key)
    form = EventTableForm(request.POST, request.FILES) if request.method == "POST" else EventTableForm()
    faults: tuple[Fault, ...] = ()
    if form.is_valid():
        try:
            return _upload(request, form)
        except InputError as error:
            faults = error.faults
    events, zone = _found(request), timezone.get_current_timezone()
    context = {
        "older": events[ROWS_A_PAGE - 1].pk if len(events) > ROWS_A_PAGE else None,
        "rows": [(event, describe(event.entry, zone)) for event in events[:ROWS_A_PAGE]],
        "snapshot": latest_snapshot(current_plan()),
        "form": form,
        "has_people": Person.objects.exists(),
        "faults": faults[: reporting.MOST_FAULTS],
        "can_report": acting_user(request).has_role(Role.FOREMAN),
    }
    return render(request, "floor/log.html", context, status=400 if faults or form.errors else 200)


def _found(request: HttpRequest) -> list[Event]:
    """A page of entries and one more. The log is never counted, because it grows without end."""
    corrections = Event.objects.filter(kind=CORRECTION, corrects=OuterRef("key"))
    events = Event.objects.select_related("reported_by").annotate(void=Exists(corrections))
    if text := request.GET.get("q", "").strip().replace("\0", ""):
        exact = Q(lot=text) | Q(key=text)  # these have indexes
        events = events.filter(
            exact
            if Event.objects.filter(exact).exists()
            else Q(lot__icontains=text) | Q(machine__icontains=text) | Q(person__icontains=text)
        )
    if (before := request.GET.get("before", "")).isdecimal():
        events = events.filter(pk__lt=int(before[:18]))
    skipped = ROWS_A_PAGE * (int(page[:6]) - 1) if (page := request.GET.get("page", "")).isdecimal() else 0
    return list(events[max(skipped, 0) :][: ROWS_A_PAGE + 1])


def _upload(request: HttpRequest, form: EventTableForm) -> HttpResponse:
    settings = {name: value for name, value in form.cleaned_data.items() if value and name != "file"}
    files, confirmed = uploaded([form.cleaned_data["file"]]), settings.pop("more_than_ordered", False)
    receipt = reporting.report_table(acting_user(request), files, settings, more_than_ordered=confirmed)
    known = f" {receipt.repeated:,} in the log already." if receipt.repeated else ""
    messages.success(request, f"{counted(receipt.added, 'event')} added.{known}")
    for notice in receipt.notices:
        messages.info(request, notice)
    return redirect("floor:log")


def _take_back(request: HttpRequest, key: str) -> HttpResponse:
    if Event.objects.filter(key=key).exists():
        own_key = f"back-{hashlib.sha256(key.encode()).hexdigest()[:20]}"
        with telling_faults(request):
            reporting.report(acting_user(request), Entry(own_key, CORRECTION, timezone.now(), corrects=key))
            messages.success(request, "The entry is taken back. It stays in the log, and no longer counts.")
    return redirect("floor:log")
