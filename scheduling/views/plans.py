from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from planner.core.access import Role, acting_user, allow
from planner.core.paging import page_of
from scheduling.analysis.comparing import LotChanges, order_changes, promises_changed
from scheduling.analysis.explaining import SUPERLATIVES
from scheduling.floor.news import what_overtook
from scheduling.forms.runs import PublishForm
from scheduling.models import Plan, Variant
from scheduling.services import publishing
from scheduling.services.objective import aim_of, set_objective, shop_objective
from scheduling.services.runs import unpublished_decisions
from scheduling.stored import case_of, timeline_of
from scheduling.views.finding import find_variant, telling_refusals
from scheduling.views.variants import variant_page

MOST_PROMISES = 15
_AIMS_THAT_KEEP_DATES = ("tardiness", "late_lots", "on_time_share", "worst_lateness_min")


@allow(Role.VIEWER)
@require_safe
def plan_list(request: HttpRequest) -> HttpResponse:
    plans = Plan.objects.select_related("variant__run__snapshot", "published_by").defer(
        "variant__packed", "variant__run__bounds"
    )
    return render(request, "scheduling/plans.html", {"page": page_of(request, plans)})


@allow(Role.VIEWER)
@require_safe
def plan_page(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan, pk=pk)
    variant = find_variant(plan.variant_id)
    return variant_page(request, variant, "chart", plan, charted=[variant])


@allow(Role.PLANNER)
@require_http_methods(["GET", "POST"])
def publish(request: HttpRequest, pk: int) -> HttpResponse:
    """The form carries the plan that it showed, so that nobody publishes over one that they have not seen."""
    variant, current, overtaken = find_variant(pk), publishing.current_plan(), False
    usual, aim = shop_objective(), aim_of(variant)
    new_form = partial(
        PublishForm, scenario=bool(variant.run.change_list), aim=SUPERLATIVES[aim[0]] if aim[0] != usual[0] else ""
    )
    form = new_form(request.POST if request.method == "POST" else None)
    form.initial["replaces"] = current and current.pk
    form.initial["adopt_aim"] = aim[0] in _AIMS_THAT_KEEP_DATES  # nobody should give up due dates by not looking
    if form.is_valid():
        asked = dict(form.cleaned_data)
        adopt_aim = asked.pop("adopt_aim", None)
        try:
            plan = publishing.publish(acting_user(request), variant, **asked)
        except publishing.PlanChanged as conflict:
            current, overtaken = conflict.current, True
            form = new_form(initial=form.cleaned_data | {"replaces": current and current.pk})
        else:
            if adopt_aim is not None:
                set_objective(acting_user(request), aim if adopt_aim else usual)
            messages.success(request, f"Plan {plan.pk} is published, and is now the current plan.")
            return redirect("scheduling:plan", plan.pk)
    context = {
        "variant": variant,
        "run": variant.run,
        "case": case_of(variant.run_id),
        "form": form,
        "current": current,
        "overtaken": overtaken,
        "news": what_overtook(variant.run),
        "lasting": [terms for terms in unpublished_decisions(variant.run) if not terms.lifts],
        **(_changes(current.variant, variant) if current and current.variant != variant else {}),
    }
    return render(request, "scheduling/publish.html", context, status=409 if overtaken else 400 if form.errors else 200)


def _changes(current: Variant, variant: Variant) -> dict[str, Any]:
    """The promises that the variant keeps or misses differently. Those that are finished since are none."""
    timelines = [timeline_of(current), timeline_of(variant)]
    lots = LotChanges(timelines)
    rows = [*order_changes(timelines), *map(lots.row, lots.promises()[:MOST_PROMISES])]
    rows = [row for row in rows if row.cells[1]]
    rows.sort(key=lambda row: not (row.cells[1] and row.cells[1].late) or bool(row.cells[0] and row.cells[0].late))
    return {
        "promises": rows[:MOST_PROMISES],
        "more_promises": len(rows) > MOST_PROMISES,
        "changed": promises_changed(*timelines),
    }


@allow(Role.PLANNER)
@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    with telling_refusals(request):
        publishing.withdraw(acting_user(request), get_object_or_404(Plan, pk=pk))
        messages.success(request, f"Plan {pk} is withdrawn. There is no current plan until you publish one.")
    return redirect("scheduling:plans")
