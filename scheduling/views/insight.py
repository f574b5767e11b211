"""Why a variant is as it is: the load on machines and people, and what would help."""

import json
from functools import lru_cache

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from inventory.tables import InputError
from planner.core.access import Role, acting_user, allow
from scheduling.analysis.skill_hours import skill_hours
from scheduling.charts.load import load
from scheduling.engine.figures import Objective
from scheduling.floor.replanning.outlook import Outlook
from scheduling.models import Variant
from scheduling.recipes import own_recipes
from scheduling.services.objective import objective_for, shop_objective
from scheduling.services.scenarios import create_scenario, scenario_from
from scheduling.stored import shop_of, timeline_of
from scheduling.views.finding import find_variant
from scheduling.views.variants import outlook_if_current, variant_page
from scheduling.what_if.changes import changes_to_json
from scheduling.what_if.remedies import Remedy, remedies


@allow(Role.VIEWER)
@require_safe
def load_page(request: HttpRequest, pk: int) -> HttpResponse:
    variant = find_variant(pk)
    timeline = timeline_of(variant)
    skills = sorted(skill_hours(timeline.staffing), key=lambda it: -it.needed[0] / it.present[0])
    return variant_page(request, variant, "load", load=json.dumps(load(timeline)), skills=skills)


@allow(Role.VIEWER, write=Role.PLANNER)
@require_http_methods(["GET", "POST"])
def remedies_page(request: HttpRequest, pk: int) -> HttpResponse:
    """The page comes at once, and asks for the trials, which take a while in a large shop."""
    variant = find_variant(pk)
    outlook = outlook_if_current(variant)
    if request.method == "GET" and "trials" not in request.GET:
        return variant_page(request, variant, "remedies", outlook=outlook)
    found = _remedies_now(outlook, shop_objective()) if outlook else _remedies_of(variant, objective_for(variant))
    if request.method == "POST":
        return _open_as_scenario(request, variant, found, of_present=outlook is not None)
    keyed = [(remedy, changes_to_json([remedy.change])) for remedy in found]
    return render(
        request, "scheduling/remedies.html", {"remedies": keyed, "estimated": any(it.is_estimate for it in found)}
    )


def _open_as_scenario(request: HttpRequest, variant: Variant, found: list[Remedy], *, of_present: bool) -> HttpResponse:
    for remedy in found:
        if changes_to_json([remedy.change]) == request.POST.get("change"):
            user, name = acting_user(request), remedy.title[:200]
            try:
                if of_present:
                    return redirect(create_scenario(user, name, None, [remedy.change]))
                return redirect(scenario_from(user, name, variant.run, remedy.change))
            except InputError as error:
                messages.warning(request, f"The shop has changed since this run. {error}")
                break
    else:
        messages.warning(request, "The shop has moved on since those trials. These are the ones of now.")
    return redirect("scheduling:remedies", variant.pk)


@lru_cache(maxsize=16)
def _remedies_of(variant: Variant, objective: Objective) -> list[Remedy]:
    own_rule = [variant.name] if " / " in variant.name and not variant.run.edit else []
    return remedies(shop_of(variant.run_id), timeline_of(variant), own_recipes(own_rule), objective)


@lru_cache(maxsize=1)
def _remedies_now(outlook: Outlook, objective: Objective) -> list[Remedy]:
    return remedies(outlook.continued.shop, outlook.timeline, (), objective)
