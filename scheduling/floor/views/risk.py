"""Asking for a simulation, and reading it."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from planner.core.access import Role, acting_user, allow
from planner.core.paging import page_of
from scheduling.engine.rules.expressions import parse_rule
from scheduling.floor.forms import HOUR, RiskForm
from scheduling.floor.history.risk import WAYS
from scheduling.floor.models import Study
from scheduling.floor.replanning.outlook import orders_of, promised_for
from scheduling.floor.services import studies
from scheduling.floor.views.refusals import telling_faults
from scheduling.stored import case_of
from scheduling.views.finding import find_run

OFFERED, TICKED, MOST_VARIANTS = 12, 3, 6


@allow(Role.VIEWER, write=Role.PLANNER)
@require_http_methods(["GET", "HEAD", "POST"])
def risk_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = find_run(pk)
    if not (ranked := run.ranked()):
        raise Http404
    asked = (request.POST or request.GET).getlist("v")
    chosen = [variant for variant in ranked if str(variant.pk) in asked]
    form = RiskForm(request.POST or None)
    if form.is_valid() and not 1 <= len(chosen) <= MOST_VARIANTS:
        messages.warning(request, f"Tick one to {MOST_VARIANTS} variants.")
    elif form.is_valid():
        with telling_faults(request):
            variation = studies.variation_seen() if form.cleaned_data["source"] == "history" else form.variation()
            count, how = (
                form.cleaned_data["count"],
                {"ways": "ways" in request.POST, "mended": bool(form.cleaned_data["mending"])},
            )
            return redirect(studies.start_study(acting_user(request), run, chosen, variation, count, **how))
    context = {
        "run": run,
        "form": form,
        "variants": ranked if "all" in request.GET else list(dict.fromkeys([*ranked[:OFFERED], *chosen])),
        "count": len(ranked),
        "chosen": chosen or ranked[:TICKED],
        "studies": run.studies.defer("result")[:10],
    }
    return render(request, "floor/risk.html", context, status=400 if form.errors else 200)


@allow(Role.VIEWER)
@never_cache
@require_safe
def study_page(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    run, question = find_run(study.run_id), study.question
    variation = question["variation"]
    context = {
        "study": study,
        "run": run,
        "rule": question["rule"] and parse_rule(question["rule"]),
        "spread": 100 * variation["spread"],
        "between": variation["between_failures"] / HOUR,
        "repair": variation["repair"] / HOUR,
    }
    if study.result is not None:
        context |= _findings(request, study)
    return render(request, "floor/study.html", context)


def _findings(request: HttpRequest, study: Study) -> dict[str, Any]:
    case, results = case_of(study.run_id), study.result or []
    variants = [study.run.variants.get(pk=pk) for pk in study.question["variants"]]
    named = [(way, None) for way in WAYS] if study.question["rule"] else [(it.title, it) for it in variants]
    least = min(result["tardiness"] for result in results)
    rows = [
        {"letter": letter, "title": title, "variant": variant, "best": result["tardiness"] == least, **result}
        for letter, (title, variant), result in zip("ABCDEF", named, results, strict=False)
    ]
    orders = [
        (name, promised, [100 * result["chances"][name] for result in results])
        for name, lots in orders_of(case).items()
        if (promised := promised_for(case, lots))
    ]
    page = page_of(request, sorted(orders, key=lambda order: (sum(order[2]), order[1])), 50)
    return {"rows": rows, "page": page, "played": variants[0]}
