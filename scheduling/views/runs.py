import json
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from inventory.models import Snapshot
from planner.core.access import Role, acting_user, allow
from planner.core.paging import page_of
from scheduling.analysis import explaining
from scheduling.analysis.steadiness import is_steady
from scheduling.charts import progress
from scheduling.engine.figures import FIGURES, ranking_key
from scheduling.engine.rules.indicators import INDICATORS
from scheduling.forms.runs import RunForm
from scheduling.jobs.results import seconds_reached
from scheduling.models import Run, Variant
from scheduling.services import runs
from scheduling.stored import case_of
from scheduling.views.finding import find_run, telling_refusals
from scheduling.wording import figures_shown

ROWS_AT_FIRST = 25
PATIENCE_SECONDS = 20


@allow(Role.VIEWER)
@require_safe
def run_list(request: HttpRequest) -> HttpResponse:
    return render(request, "scheduling/runs.html", {"page": page_of(request, Run.objects.listed().for_a_table())})


@allow(Role.PLANNER)
@require_http_methods(["GET", "POST"])
def new_run(request: HttpRequest) -> HttpResponse:
    form = RunForm(request.POST or None, initial={"snapshot": request.GET.get("snapshot")})
    if form.is_valid():
        snapshot, rules = form.cleaned_data["snapshot"], form.cleaned_data["rules"]
        return redirect(runs.start_run(acting_user(request), snapshot, rules=rules, **form.choices()))
    context = {"form": form, "indicators": INDICATORS, "any_snapshot": Snapshot.objects.exists()}
    return render(request, "scheduling/new_run.html", context, status=400 if form.errors else 200)


@allow(Role.VIEWER)
@never_cache
@require_safe
def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = find_run(pk)
    context = _progress(run)
    if ranked := run.ranked():
        context |= _verdict(run, ranked) | _ranking(request, ranked)
        context["case"] = case_of(run.pk)
    return render(request, "scheduling/run.html", context)


@allow(Role.VIEWER)
@never_cache
@require_safe
def run_progress(request: HttpRequest, pk: int) -> HttpResponse:
    """The bar alone. The rest of the page reloads only when there is something new on it."""
    context = _progress(find_run(pk))
    response = render(request, "scheduling/run_progress.html", context)
    if context["state"] != request.GET.get("state"):
        response["HX-Trigger"] = "run-changed"
    return response


@allow(Role.PLANNER)
@require_POST
def control(request: HttpRequest, pk: int, action: str) -> HttpResponse:
    run, user = find_run(pk), acting_user(request)
    with telling_refusals(request):
        if action == "again":
            return redirect(runs.start_again(user, run))
        {"cancel": runs.cancel, "stop": runs.stop_and_keep, "continue": runs.keep_going}[action](user, run)
    return redirect(run)


def _progress(run: Run) -> dict[str, Any]:
    milestones = list(run.milestones.values_list("second", "figures"))
    reached = seconds_reached(run)
    context: dict[str, Any] = {
        "run": run,
        "reached": reached,
        "state": f"{run.status}-{run.rules_done}-{run.best_id}-{len(milestones)}-{bool(run.bounds)}",
        "stalled": (timezone.now() - run.created_at).total_seconds() > PATIENCE_SECONDS,
    }
    if run.improving and milestones:
        context["so_far"] = milestones[-1][1]
    return context


def _verdict(run: Run, ranked: list[Variant]) -> dict[str, Any]:
    best, objective = ranked[0], run.figure_keys
    by_objective = sorted(ranked, key=lambda variant: ranking_key(variant.figures, objective))
    best_rule = next(variant for variant in by_objective if not variant.improved)
    context: dict[str, Any] = {
        "best": best,
        "why": explaining.recommendation(ranked, objective),
        "distance": explaining.distance_from_best_possible(run, best.figures),
        "champions": progress.champions(ranked).items(),
        "trade_offs": json.dumps(progress.trade_offs(ranked)),
    }
    if run.searched or run.improving:
        milestones = list(run.milestones.values_list("second", "figures"))
        context["curve"] = json.dumps(progress.curve(run, best_rule.figures, milestones, seconds_reached(run)))
    if run.steady:
        other = next((it for it in by_objective if is_steady(it.figures) != is_steady(best.figures)), None)
        context["why"] = explaining.steadiness(best.figures)
        if other:
            context |= {"other": other, "other_text": explaining.alternative(best.figures, other.figures, objective)}
    elif run.searched or best.improved:
        start = "the variant that it started from" if run.edit else "the best rule"
        context["gain"] = explaining.gain(best.figures, best_rule.figures, objective, start)
    return context


def _ranking(request: HttpRequest, ranked: list[Variant]) -> dict[str, Any]:
    sort = request.GET.get("sort", "")
    key, descending = sort.removeprefix("-"), sort.startswith("-")
    rows = list(enumerate(ranked, 1))
    shown = figures_shown(ranked[0].figures) if ranked else FIGURES
    if key in shown:
        rows.sort(key=lambda row: row[1].figures[key], reverse=descending)
    columns = [
        {
            "title": figure.title,
            "order": ("descending" if descending else "ascending") if name == key else "",
            "sort": "-" * (not descending if name == key else figure.more_is_better) + name,
        }
        for name, figure in shown.items()
    ]
    kept = [row for row in rows[ROWS_AT_FIRST:] if row[1].names[0]["position"] < 0]  # a next plan always offers them
    return {
        "rows": rows if "all" in request.GET else rows[:ROWS_AT_FIRST] + kept,
        "count": len(rows),
        "columns": columns,
        "figure_choices": FIGURES.values(),
    }
