"""The shop's standing decisions and its objective: reading them, making one, and lifting one."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST

from inventory.tables import InputError
from planner.core.access import Role, acting_user, allow
from planner.core.paging import page_of
from scheduling.decisions.terms import Kind, describe
from scheduling.engine.figures import parse_objective
from scheduling.floor.present import Present, the_present
from scheduling.floor.services import deciding
from scheduling.floor.views.refusals import telling_faults
from scheduling.forms.decisions import LotDecisionForm
from scheduling.forms.runs import ObjectiveForm
from scheduling.models import Decision
from scheduling.services.objective import set_objective, shop_objective
from scheduling.views.finding import back_to, tell_errors
from scheduling.wording import counted, objective_text


def rows_of(decisions: list[Decision], present: Present | None) -> list[dict[str, Any]]:
    """For `decision_table.html`."""
    misfits = present.state.baseline.decided.misfits if present else {}
    return [
        {
            "decision": each,
            "terms": each.terms,
            "misfit": misfits.get(each.terms),
            "finished": present and not each.ended_at and deciding.finished(present, each),
        }
        for each in decisions
    ]


@allow(Role.VIEWER, write=Role.PLANNER)
@require_http_methods(["GET", "HEAD", "POST"])
def decision_list(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        return _decide(request)
    decisions = Decision.objects.select_related("made_by", "ended_by")
    if "hours" in request.GET:  # for the page of downtime
        hours = [each for each in decisions.standing() if each.terms.kind in (Kind.OVERTIME, Kind.DOWNTIME)]
        return render(request, "scheduling/decided_hours.html", {"rows": rows_of(hours, None)})
    try:
        present = the_present()
    except InputError:
        present = None
    ended = "ended" in request.GET
    listed = (
        decisions.exclude(ended_at=None).order_by("-ended_at")
        if ended
        else decisions.standing().order_by("-disputed", "-id")
    )
    page = page_of(request, listed)
    context = {"page": page, "rows": rows_of(list(page), present), "ended": ended, "objective": ObjectiveForm()}
    return render(request, "scheduling/decisions.html", context)


def _late_lots() -> int:
    outlook = the_present().outlook
    return int(outlook.figures["late_lots"]) if outlook else 0


def _decide(request: HttpRequest) -> HttpResponse:
    if (form := LotDecisionForm(request.POST)).is_valid():
        with telling_faults(request):
            before = _late_lots()
            made = deciding.decide(acting_user(request), form.terms(), form.cleaned_data["reason"])
            said = describe(made.terms if made else form.terms(), timezone.get_current_timezone())
            lasting = " This lasts until the lot is finished, or you lift it." if made else " The list says so too."
            messages.success(request, f"{said}.{lasting}")
            if (more := _late_lots() - before) > 0:
                cost = f"If the plan is carried on, that makes {counted(more, 'more lot')} late."
                messages.warning(request, f"{cost} The next plan may win some back.")
    tell_errors(request, form)
    return back_to(request, "scheduling:decisions")


@allow(Role.PLANNER)
@require_POST
def lift(request: HttpRequest, pk: int) -> HttpResponse:
    decision = get_object_or_404(Decision, pk=pk)
    with telling_faults(request):
        remark = deciding.lift(acting_user(request), decision)
        messages.success(request, f"Lifted: {describe(decision.terms, timezone.get_current_timezone())}. {remark}")
    return back_to(request, "scheduling:decisions")


@allow(Role.PLANNER)
@require_POST
def uphold(request: HttpRequest, pk: int) -> HttpResponse:
    deciding.uphold(acting_user(request), get_object_or_404(Decision, pk=pk))
    return back_to(request, "scheduling:decisions")


@allow(Role.PLANNER)
@require_POST
def objective(request: HttpRequest) -> HttpResponse:
    if (form := ObjectiveForm(request.POST)).is_valid():
        set_objective(acting_user(request), parse_objective(form.objective()))
        messages.success(request, f"From now on, plans are ranked by {objective_text(shop_objective())}.")
    tell_errors(request, form)
    return back_to(request, "scheduling:decisions")
