from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from planner.core.access import Role, allow
from planner.core.paging import page_of
from scheduling.analysis.comparing import (
    LotChanges,
    OperationChanges,
    figure_rows,
    moved_operations,
    order_changes,
    promises_changed,
)
from scheduling.charts.timeline import Timeline
from scheduling.models import Plan, Variant
from scheduling.services.publishing import current_plan
from scheduling.stored import timeline_of
from scheduling.views.finding import MOST_COMPARED, chosen_ids, find_variant

ROWS_SHOWN = 25


@allow(Role.VIEWER)
@require_safe
def compare(request: HttpRequest) -> HttpResponse:
    ids = chosen_ids(request)
    if not 2 <= len(ids) <= MOST_COMPARED:
        messages.warning(request, "Tick two to four variants to compare them.")
        return redirect(find_variant(ids[0]).run if ids else "scheduling:runs")
    variants, plan = [find_variant(pk) for pk in ids], current_plan()
    timelines = [timeline_of(variant) for variant in variants]
    planned = plan.variant_id if plan else None
    several_runs = len({variant.run_id for variant in variants}) > 1
    columns = [
        {
            "pk": variant.pk,
            "letter": letter,
            "variant": variant,
            "current": variant.pk == planned,
            "heading": _heading(variant, planned, several_runs),
        }
        for letter, variant in zip("ABCD", variants, strict=False)
    ]
    context = {
        "charted": columns,
        "runs": list(dict.fromkeys(variant.run for variant in variants)),
        "figures": figure_rows([variant.figures for variant in variants]),
        "moves": [moved_operations(timelines[0], other) for other in timelines[1:]],
        "promises": [promises_changed(timelines[0], other) for other in timelines[1:]],
    }
    if plan and planned != ids[0]:
        context |= {"plan": plan, "against_plan": [_against(plan, variant) for variant in variants]}
    return render(request, "scheduling/compare.html", context | _differences(request, timelines))


def _against(plan: Plan, variant: Variant) -> dict[str, int] | None:
    if variant == plan.variant:
        return None
    pair = timeline_of(plan.variant), timeline_of(variant)
    return {"pk": variant.pk} | moved_operations(*pair) | promises_changed(*pair)


def _differences(request: HttpRequest, timelines: list[Timeline]) -> dict[str, Any]:
    """One of three lists: the promised dates, the lots or the operations that differ."""
    if (shown := request.GET.get("list")) == "operations":
        operations = OperationChanges(timelines)
        page = page_of(request, operations.changed, ROWS_SHOWN)
        return {"list": shown, "page": page, "rows": [operations.row(op) for op in page]}
    lots = LotChanges(timelines)
    promises = [] if shown == "lots" else [*order_changes(timelines), *lots.promises()]
    shown = "promises" if promises or shown == "promises" else "lots"
    page = page_of(request, lots.changed if shown == "lots" else promises, ROWS_SHOWN)
    rows = [lots.row(entry) if isinstance(entry, int) else entry for entry in page]
    return {"list": shown, "page": page, "rows": rows, "tallies": list(zip("BCD", lots.tallies(), strict=False))}


def _heading(variant: Variant, planned: int | None, several_runs: bool) -> str:
    if variant.pk == planned:
        return f"Current plan: {variant.title}"
    if variant.run.scenario:
        return f"{variant.run.scenario}: {variant.title}"
    return f"Run {variant.run_id}: {variant.title}" if several_runs else variant.title
