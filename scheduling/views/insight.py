"""Why a variant is as it is: the load on the machines, where a lot's time goes, and what would help."""

import json
from functools import lru_cache

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from inventory.tables import InputError
from planner.core.access import Role, acting_user, allow
from scheduling.analysis.lot_time import PARTS, longest_queues, lot_dates, lot_time, totals
from scheduling.charts.load import load
from scheduling.models import Variant
from scheduling.recipes import own_recipes
from scheduling.services.scenarios import scenario_from
from scheduling.stored import shop_of, timeline_of
from scheduling.views.finding import find_variant
from scheduling.views.variants import variant_page
from scheduling.what_if.changes import changes_to_json
from scheduling.what_if.remedies import Remedy, remedies

RULES_TRIED = 3
QUEUES_SHOWN = 4


@allow(Role.VIEWER)
@require_safe
def load_page(request: HttpRequest, pk: int) -> HttpResponse:
    variant = find_variant(pk)
    return variant_page(request, variant, "load", load=json.dumps(load(timeline_of(variant))))


@allow(Role.VIEWER)
@require_safe
def lot_page(request: HttpRequest, pk: int) -> HttpResponse:
    variant, name = find_variant(pk), request.GET.get("name", "")
    timeline = timeline_of(variant)
    if (lot := timeline.case.lot_index.get(name)) is None:
        raise Http404
    steps = lot_time(timeline, lot)
    spent = {part: seconds for part, seconds in totals(steps).items() if seconds}
    hopeless = {each["lot"]: each["late_seconds"] for each in variant.run.bounds.get("hopeless", [])}
    return variant_page(
        request,
        variant,
        "lot",
        dates=lot_dates(timeline, lot),
        hopeless=hopeless.get(name),
        parts=[(PARTS[part], seconds) for part, seconds in spent.items()],
        total=sum(spent.values()),
        steps=[(step, [step.seconds[part] for part in spent]) for step in steps],
        queues=longest_queues(steps)[:QUEUES_SHOWN],
        exact=any(seconds % 60 for step in steps for seconds in step.seconds.values()),
    )


@allow(Role.VIEWER, write=Role.PLANNER)
@require_http_methods(["GET", "POST"])
def remedies_page(request: HttpRequest, pk: int) -> HttpResponse:
    """The page comes at once, and asks for the trials, which take a while in a large shop."""
    variant = find_variant(pk)
    if request.method == "POST":
        return _open_as_scenario(request, variant)
    if "trials" not in request.GET:
        return variant_page(request, variant, "remedies")
    found = [(remedy, changes_to_json([remedy.change])) for remedy in _remedies_of(variant)]
    return render(request, "scheduling/remedies.html", {"remedies": found})


def _open_as_scenario(request: HttpRequest, variant: Variant) -> HttpResponse:
    for remedy in _remedies_of(variant):
        if changes_to_json([remedy.change]) == request.POST.get("change"):
            try:
                return redirect(scenario_from(acting_user(request), remedy.title[:200], variant.run, remedy.change))
            except InputError as error:
                messages.warning(request, f"The shop has changed since this run. {error}")
    return redirect("scheduling:remedies", variant.pk)


@lru_cache(maxsize=16)
def _remedies_of(variant: Variant) -> list[Remedy]:
    run = (variant.run.original or variant).run
    by_rule = sorted(run.variants.filter(improved=False), key=lambda each: each.figures["tardiness"])
    rules = [each.name for each in by_rule if " / " in each.name][:RULES_TRIED] or ["atc"]
    return remedies(shop_of(variant.run_id), timeline_of(variant), own_recipes(rules))
