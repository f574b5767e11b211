from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from inventory.models import Snapshot
from planner.core.access import Role, acting_user, allow
from planner.core.paging import page_of
from scheduling.forms.runs import PublishForm
from scheduling.models import Plan
from scheduling.services import publishing
from scheduling.stored import case_of
from scheduling.views.finding import find_variant, telling_refusals
from scheduling.views.variants import variant_page


@allow(Role.VIEWER)
@require_safe
def plan_list(request: HttpRequest) -> HttpResponse:
    plans = Plan.objects.select_related(*(f"variant__run__{link}" for link in ("snapshot", "replan", "root__replan")))
    plans = plans.select_related("published_by").defer("variant__packed", "variant__run__bounds")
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
    scenario = bool(variant.run.change_list)
    form = PublishForm(request.POST if request.method == "POST" else None, scenario=scenario)
    form.initial["replaces"] = current and current.pk
    if form.is_valid():
        try:
            plan = publishing.publish(acting_user(request), variant, **form.cleaned_data)
        except publishing.PlanChanged as conflict:
            current, overtaken = conflict.current, True
            form = PublishForm(scenario=scenario, initial=form.cleaned_data | {"replaces": current and current.pk})
        else:
            messages.success(request, f"Plan {plan.pk} is published, and is now the current plan.")
            return redirect("scheduling:plan", plan.pk)
    context = {
        "variant": variant,
        "run": variant.run,
        "case": case_of(variant.run_id),
        "form": form,
        "current": current,
        "overtaken": overtaken,
        "newer": Snapshot.objects.filter(pk__gt=variant.run.snapshot_id).first(),
    }
    return render(request, "scheduling/publish.html", context, status=409 if overtaken else 400 if form.errors else 200)


@allow(Role.PLANNER)
@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    with telling_refusals(request):
        publishing.withdraw(acting_user(request), get_object_or_404(Plan, pk=pk))
        messages.success(request, f"Plan {pk} is withdrawn. There is no current plan until you publish one.")
    return redirect("scheduling:plans")
