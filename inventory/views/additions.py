"""Master data that Ordo can fill in by itself: public holidays, and the routings that lists have shown."""

from datetime import date

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST

from inventory.services import public_holidays as holidays
from inventory.services.storing_routings import store_routings
from inventory.tables import InputError
from inventory.tables.cells.text import read_text
from inventory.tables.model.faults import count
from planner.core.access import Role, acting_user, allow

YEARS_AHEAD = 2


@allow(Role.PLANNER)
@require_http_methods(["GET", "POST"])
def public_holidays(request: HttpRequest) -> HttpResponse:
    countries, today = holidays.countries(), timezone.localdate()
    country = asked if (asked := request.GET.get("country", "")) in dict(countries) else ""
    regions = holidays.regions(country) if country else []
    region = asked if (asked := request.GET.get("region", "")) in dict(regions) else ""
    last = date(today.year + YEARS_AHEAD, 12, 31)
    days = holidays.holidays_between(country, region, today, last) if country else []
    if request.method == "POST":
        ticked = [(day, name) for day, name in days if day.isoformat() in request.POST.getlist("day")]
        added = holidays.add_holidays(acting_user(request), ticked)
        closed = f" On {count(len(ticked) - added, 'day')} the shop was closed already." * (added < len(ticked))
        messages.success(request, f"Added {count(added, 'public holiday')}.{closed}")
        return redirect("inventory:downtimes")
    context = {"countries": countries, "country": country, "regions": regions, "region": region, "days": days}
    return render(request, "inventory/holidays.html", context)


@allow(Role.PLANNER)
@require_POST
def seen_routings(request: HttpRequest) -> HttpResponse:
    parts = [read_text(part) for part in request.POST.getlist("part")]
    try:
        messages.success(request, store_routings(acting_user(request), parts or None))
    except InputError as error:
        messages.error(request, f"Nothing was stored. {error.faults[0].message}")
    return redirect("inventory:parts")
