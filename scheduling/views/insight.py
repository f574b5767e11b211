"""Why a variant is as it is: the load on the machines, and where a lot's time goes."""

import json

from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from planner.core.access import Role, allow
from scheduling.charts.load import load
from scheduling.lot_time import PARTS, lot_time, totals
from scheduling.stored import timeline_of
from scheduling.views.finding import find_variant
from scheduling.views.variants import variant_page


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
    steps, due = lot_time(timeline, lot), timeline.due(lot)
    spent = totals(steps)
    hopeless = {each["lot"]: each["late_seconds"] for each in variant.run.bounds.get("hopeless", [])}
    return variant_page(
        request,
        variant,
        "lot",
        lot=timeline.case.lots[lot],
        due=None if due is None else timeline.case.moment(due),
        complete=steps[-1].end,
        late=int(timeline.lateness[lot]),
        hopeless=hopeless.get(name),
        steps=steps,
        parts=[(PARTS[part], seconds) for part, seconds in spent.items() if seconds],
        total=sum(spent.values()),
    )
