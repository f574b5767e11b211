from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from inventory.models import Snapshot
from planner.core.access import Role, acting_user, allow
from scheduling.analysis.lot_time import lot_dates, lots_by_lateness
from scheduling.analysis.orders import latest_first
from scheduling.models import UNDER_WAY, Plan, Run, Status, Variant
from scheduling.services.demo import load_demo, site_is_empty
from scheduling.services.publishing import current_plan
from scheduling.stored import timeline_of
from scheduling.views.finding import telling_refusals

ORDERS_SHOWN = 8
RUNS_SHOWN = 5


@allow(Role.VIEWER)
@require_safe
def home(request: HttpRequest) -> HttpResponse:
    snapshot, plan = Snapshot.objects.first(), current_plan()
    if snapshot is None:
        return render(request, "scheduling/welcome.html", {"empty": site_is_empty()})
    timezone.activate((plan.variant.run.snapshot if plan else snapshot).time_zone)
    runs = Run.objects.listed().for_a_table()
    latest = runs.of_the_shop_as_it_is().filter(snapshot=snapshot).first()
    context: dict[str, object] = {
        "snapshot": snapshot,
        "plan": plan,
        "latest": latest,
        "unpublished": latest and latest.status != Status.FAILED and (not plan or _is_newer(latest, plan)),
        "under_way": runs.filter(status__in=UNDER_WAY),
        "runs": runs.exclude(status__in=UNDER_WAY)[:RUNS_SHOWN],
    }
    return render(request, "scheduling/home.html", context | (_lateness(plan.variant) if plan else {}))


def _is_newer(run: Run, plan: Plan) -> bool:
    return run.snapshot_id != plan.variant.run.snapshot_id or run.created_at > plan.published_at


def _lateness(variant: Variant) -> dict[str, object]:
    """The late orders or, where none is, the late lots."""
    timeline = timeline_of(variant)
    late = latest_first(order for order in timeline.orders if order.late_seconds)
    lots = [lot_dates(timeline, lot) for lot in lots_by_lateness(timeline)[:ORDERS_SHOWN] if timeline.lateness[lot]]
    return {
        "variant": variant,
        "case": timeline.case,
        "order_count": len(timeline.orders),
        "late_count": len(late),
        "orders": late[:ORDERS_SHOWN],
        "rows": lots,
    }


@allow(Role.PLANNER)
@require_POST
def demo(request: HttpRequest) -> HttpResponse:
    with telling_refusals(request):
        return redirect(load_demo(acting_user(request)))
    return redirect("scheduling:home")
