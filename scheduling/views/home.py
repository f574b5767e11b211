"""Home: how the shop stands now, and the button for the next plan."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from inventory.models import Snapshot, Upload
from inventory.services.snapshots import sample_uploads
from inventory.services.uploads import read_again
from inventory.tables import InputError, Profile
from inventory.tables.model.faults import listing
from planner.core.access import Role, acting_user, allow
from scheduling.analysis.lot_time import lot_dates, lots_by_lateness
from scheduling.analysis.orders import latest_first
from scheduling.floor.forms import ReplanForm
from scheduling.floor.news import news_since
from scheduling.floor.present import HUGE_SHOP, Present, the_present
from scheduling.floor.replanning.outlook import Outlook
from scheduling.floor.services.replanning import replan
from scheduling.floor.services.sample import remove_sample
from scheduling.floor.views.refusals import telling_faults
from scheduling.models import UNDER_WAY, Run, Status
from scheduling.services.demo import load_demo, site_is_empty
from scheduling.services.objective import shop_objective
from scheduling.views.finding import back_to, telling_refusals

ORDERS_SHOWN = 8
RUNS_SHOWN = 5


@allow(Role.VIEWER)
@never_cache
@require_safe
def home(request: HttpRequest) -> HttpResponse:
    last = Snapshot.objects.first()
    if last is None:
        return render(request, "scheduling/welcome.html", {"empty": site_is_empty()})
    runs = Run.objects.listed().for_a_table()
    context: dict[str, Any] = {
        "under_way": runs.filter(status__in=UNDER_WAY),
        "runs": runs.exclude(status__in=UNDER_WAY)[:RUNS_SHOWN],
        "sample": sample_uploads().exists(),
    }
    if "runs" in request.GET:
        return render(request, "scheduling/home_runs.html", context)
    try:
        present = the_present()
    except InputError as error:
        return render(request, "scheduling/home.html", context | {"unfit": error.faults[:5], "snapshot": last})
    context |= _next_step(present, runs.of_the_shop_as_it_is().filter(snapshot=present.snapshot).first())
    if present.snapshot and last.as_of < present.snapshot.as_of and last.parent_id is None:
        context["older"] = last
    is_huge = present.snapshot is not None and present.snapshot.operation_count > HUGE_SHOP
    if present.plan and is_huge and not present.outlook_is_at_hand and "standing" not in request.GET:
        context["pending"] = True  # the page comes at once, and asks again
    elif present.outlook:
        context |= _standing(present.outlook)
    return render(request, "scheduling/home.html", context)


def _next_step(present: Present, latest: Run | None) -> dict[str, Any]:
    """A run is offered for as long as it is unpublished, and nothing but reports of work has overtaken it."""
    plan = present.plan
    waiting = (
        latest and latest.status in (*UNDER_WAY, Status.DONE) and (not plan or latest.created_at > plan.published_at)
    )
    return {
        "present": present,
        "snapshot": present.snapshot,
        "plan": plan,
        "variant": plan and plan.variant,
        "unfit": present.reader.unfit and present.reader.unfit.faults[:5],
        "latest": latest,
        "unpublished": latest and waiting and news_since(latest, present).is_routine,
        "news": plan and news_since(plan.variant.run, present),
        "disputed": sum(each.disputed for each in present.decisions),
    }


def _standing(outlook: Outlook) -> dict[str, Any]:
    """The late orders or, where none is, the late lots."""
    timeline = outlook.timeline
    late = latest_first(order for order in timeline.orders if order.late_seconds)
    lots = [lot_dates(timeline, lot) for lot in lots_by_lateness(timeline)[:ORDERS_SHOWN] if timeline.lateness[lot]]
    return {
        "outlook": outlook,
        "endangered": outlook.in_danger(),
        "order_count": len(timeline.orders),
        "late_count": len(late),
        "orders": late[:ORDERS_SHOWN],
        "rows": lots,
    }


@allow(Role.PLANNER)
@require_http_methods(["GET", "POST"])
def next_plan(request: HttpRequest) -> HttpResponse:
    """GET gives the options, which the buttons leave as they are."""
    form = ReplanForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with telling_faults(request):
            return redirect(replan(acting_user(request), **form.choices(",".join(shop_objective()))))
    context = {"form": form, "objective": shop_objective()}
    return render(request, "scheduling/next_plan.html", context, status=400 if form.errors else 200)


@allow(Role.PLANNER)
@require_POST
def demo(request: HttpRequest) -> HttpResponse:
    with telling_refusals(request):
        return redirect(load_demo(acting_user(request)))
    return redirect("scheduling:home")


@allow(Role.PLANNER)
@require_POST
def end_demo(request: HttpRequest) -> HttpResponse:
    """From an upload's preview it reads the files again, which no longer have the sample's machines to lean on."""
    user, asked = acting_user(request), request.POST.get("upload", "")
    with telling_refusals(request):
        staying = remove_sample(user)
        kept = f" Your own lots need these of its machines, which stay: {listing(staying)}." if staying else ""
        messages.success(request, f"The sample shop is removed.{kept}")
        if asked.isdecimal() and (upload := Upload.objects.defer("shop").filter(pk=int(asked[:18])).first()):
            read_again(user, upload, Profile.from_dict(upload.choices or {}), upload.as_of)
    return back_to(request, "scheduling:home")
