"""Changing a variant by hand."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from planner.core.access import Role, acting_user, allow
from scheduling.engine.model.problem import machines_for
from scheduling.forms.by_hand import EditForm
from scheduling.models import Variant
from scheduling.services.by_hand import improve_the_rest, store_edit
from scheduling.stored import case_of, schedule_of, shop_of
from scheduling.views.finding import find_variant, telling_refusals
from scheduling.what_if import hand_edits
from scheduling.what_if.giving import able_people, given_to
from scheduling.wording import did_you_mean, spelled


@allow(Role.PLANNER)
@require_http_methods(["GET", "POST"])
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    """GET gives the form for a lot's step. POST leads to the new variant, or gives the reason as text."""
    variant = find_variant(pk)
    if request.method == "GET":
        return _step_form(request, variant)
    try:
        change = EditForm(request.POST).edit(case_of(variant.run_id), schedule_of(pk), shop_of(variant.run_id))
    except hand_edits.Impossible as refusal:
        return HttpResponse(str(refusal), "text/plain; charset=utf-8", status=409)
    return redirect(store_edit(acting_user(request), variant, change))


@allow(Role.PLANNER)
@require_POST
def improve(request: HttpRequest, pk: int) -> HttpResponse:
    variant = find_variant(pk)
    with telling_refusals(request):
        return redirect(improve_the_rest(acting_user(request), variant))
    return redirect(variant)


def _step_form(request: HttpRequest, variant: Variant) -> HttpResponse:
    case, schedule, name = case_of(variant.run_id), schedule_of(variant.pk), request.GET.get("lot", "")
    name = spelled(name, case.lot_index)
    context: dict[str, object] = {"name": name}
    if name in case.lot_index:
        steps = {str(case.problem.ops[op].step): op for op in hand_edits.ops_of(case, case.lot_index[name])}
        op = steps.get(request.GET.get("step", ""), min(steps.values()))
        context |= {
            "steps": list(steps),
            "step": str(case.problem.ops[op].step),
            "machines": [case.machines[each].name for each in machines_for(case.problem, op)],
            "machine": case.machines[schedule.machine[op]].name,
            "start": case.moment(schedule.start[op]),
            "pinned": hand_edits.is_pinned(case, op),
            "pins": sum(hand_edits.is_pinned(case, each) for each in steps.values()),
        }
        if case.people and not case.problem.ops[op].running:
            context |= {"people": able_people(shop_of(variant.run_id), case, op), "given": given_to(case, op)}
    elif name:
        context["hint"] = did_you_mean(name, case.lot_index)
    return render(request, "scheduling/step_form.html", context)
