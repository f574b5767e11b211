"""One variant, or the plan that it became: its chart, its orders and its lots."""

from contextlib import suppress
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from inventory.tables import InputError
from planner.core.access import Role, acting_user, allow
from planner.core.paging import page_of
from scheduling.analysis.explaining import SUPERLATIVES
from scheduling.analysis.lot_time import lot_dates, lots_by_lateness
from scheduling.analysis.orders import latest_first
from scheduling.charts.gantt import gantt
from scheduling.exports.pdf import Extent
from scheduling.floor.present import the_present
from scheduling.floor.replanning.outlook import Outlook
from scheduling.forms.runs import GanttForm
from scheduling.models import Plan, Variant
from scheduling.services.by_hand import redo_of
from scheduling.services.objective import aim_of, shop_objective
from scheduling.services.publishing import current_plan
from scheduling.stored import case_of, schedule_of, timeline_of
from scheduling.views.finding import MOST_COMPARED, chosen_ids, find_variant


def variant_page(
    request: HttpRequest, variant: Variant, tab: str, plan: Plan | None = None, **more: Any
) -> HttpResponse:
    context: dict[str, Any] = {
        "variant": variant,
        "run": variant.run,
        "case": case_of(variant.run_id),
        "plan": plan or variant.plans.first(),
        "current": current_plan(),
        "tab": tab,
    }
    if tab == "chart" and acting_user(request).can_plan:
        context |= {"editable": True, "redo": redo_of(acting_user(request), variant)}
    if acting_user(request).can_plan and (aim := aim_of(variant))[0] != shop_objective()[0]:
        context |= {"aim": aim, "aim_text": SUPERLATIVES[aim[0]]}
    return render(request, f"scheduling/variant_{tab}.html", context | more)


def outlook_if_current(variant: Variant) -> Outlook | None:
    """The current plan's dates are those that are expected now, and not those with which it was published."""
    with suppress(InputError):
        return the_present().outlook if variant.plans.filter(current=True).exists() else None
    return None


@allow(Role.VIEWER)
@require_safe
def chart(request: HttpRequest, pk: int) -> HttpResponse:
    variant = find_variant(pk)
    return variant_page(request, variant, "chart", charted=[variant])


@allow(Role.VIEWER)
@require_safe
def orders(request: HttpRequest, pk: int) -> HttpResponse:
    variant, text = find_variant(pk), request.GET.get("q", "").strip().casefold()
    outlook = outlook_if_current(variant)
    timeline = outlook.timeline if outlook else timeline_of(variant)
    dates = [each for each in latest_first(timeline.orders) if text in each.order.casefold()]
    return variant_page(request, variant, "orders", page=page_of(request, dates), outlook=outlook)


@allow(Role.VIEWER)
@require_safe
def lots(request: HttpRequest, pk: int) -> HttpResponse:
    variant = find_variant(pk)
    outlook = outlook_if_current(variant)
    timeline = outlook.timeline if outlook else timeline_of(variant)
    page = page_of(request, lots_by_lateness(timeline, request.GET.get("q", "").strip()))
    rows = [lot_dates(timeline, lot) for lot in page]
    ordered = any(row.lot.order for row in rows)
    return variant_page(request, variant, "lots", page=page, rows=rows, ordered=ordered, outlook=outlook)


@allow(Role.VIEWER)
@require_safe
def printing(request: HttpRequest, pk: int) -> HttpResponse:
    variant = find_variant(pk)
    plan = next((each for each in variant.plans.all() if str(each.pk) == request.GET.get("plan")), None)
    first, last = Extent().dates(case_of(variant.run_id), schedule_of(pk))
    day = today if first <= (today := timezone.localdate()) <= last else first
    return variant_page(request, variant, "print", plan, first=first, last=last, day=day)


@allow(Role.VIEWER)
@require_safe
def unplanned(request: HttpRequest, pk: int) -> HttpResponse:
    variant = find_variant(pk)
    outlook = outlook_if_current(variant)
    case = outlook.case if outlook else case_of(variant.run_id)
    page = page_of(request, case.impossible + case.on_hold)
    return variant_page(request, variant, "unplanned", page=page, case=case, outlook=outlook)


@allow(Role.VIEWER)
@gzip_page
@require_safe
def gantt_data(request: HttpRequest) -> JsonResponse:
    ids = chosen_ids(request)
    if not 1 <= len(ids) <= MOST_COMPARED:
        raise Http404
    timelines = [timeline_of(find_variant(pk)) for pk in ids]
    return JsonResponse(gantt(timelines, GanttForm(request.GET).view(), int(timezone.now().timestamp())))
