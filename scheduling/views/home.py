from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from inventory.models import Snapshot
from planner.core.access import Role, acting_user, allow
from scheduling.models import UNDER_WAY, Run
from scheduling.services.demo import load_demo, site_is_empty
from scheduling.services.publishing import current_plan
from scheduling.stored import orders_of
from scheduling.views.finding import telling_refusals

ORDERS_SHOWN = 8


@allow(Role.VIEWER)
@require_safe
def home(request: HttpRequest) -> HttpResponse:
    snapshot, plan = Snapshot.objects.first(), current_plan()
    if snapshot is None:
        return render(request, "scheduling/welcome.html", {"empty": site_is_empty()})
    runs = Run.objects.listed().select_related("snapshot", "scenario", "best")
    context: dict[str, object] = {
        "snapshot": snapshot,
        "plan": plan,
        "latest": runs.filter(snapshot=snapshot, scenario=None, edit="").first(),
        "runs": [*runs.filter(status__in=UNDER_WAY), *runs.exclude(status__in=UNDER_WAY)[:5]],
    }
    if plan:
        orders = orders_of(plan.variant)
        late = sorted((order for order in orders if order.late_seconds), key=lambda order: -order.late_seconds)
        context |= {"order_count": len(orders), "late_count": len(late), "orders": late[:ORDERS_SHOWN]}
    return render(request, "scheduling/home.html", context)


@allow(Role.PLANNER)
@require_POST
def demo(request: HttpRequest) -> HttpResponse:
    with telling_refusals(request):
        return redirect(load_demo(acting_user(request)))
    return redirect("scheduling:home")
