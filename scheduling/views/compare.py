from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from planner.core.access import Role, allow
from planner.core.paging import page_of
from scheduling.comparing import LotChanges, figure_rows, moved_operations, order_changes
from scheduling.models import Variant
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
        {"pk": variant.pk, "letter": letter, "variant": variant, "heading": _heading(variant, planned, several_runs)}
        for letter, variant in zip("ABCD", variants, strict=False)
    ]
    changes = LotChanges(timelines)
    page = page_of(request, changes.changed, ROWS_SHOWN)
    orders = order_changes(timelines)
    context = {
        "charted": columns,
        "runs": list(dict.fromkeys(variant.run for variant in variants)),
        "figures": figure_rows([variant.figures for variant in variants]),
        "moves": [moved_operations(timelines[0], other) for other in timelines[1:]],
        "tallies": list(zip(columns[1:], changes.tallies(), strict=True)),
        "page": page,
        "lots": [changes.row(number) for number in page],
        "orders": orders if "all_orders" in request.GET else orders[:ROWS_SHOWN],
        "order_count": len(orders),
        "with_plan": [planned, *ids] if planned and planned not in ids and len(ids) < MOST_COMPARED else None,
    }
    return render(request, "scheduling/compare.html", context)


def _heading(variant: Variant, planned: int | None, several_runs: bool) -> str:
    if variant.pk == planned:
        return f"Current plan: {variant.title}"
    if variant.run.scenario:
        return f"{variant.run.scenario}: {variant.title}"
    return f"Run {variant.run_id}: {variant.title}" if several_runs else variant.title
