"""A lot's page: when it will be complete, where its time goes, and what has been decided about it."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from inventory.tables.model.records import Downtime, Shop
from planner.core.access import Role, allow
from scheduling.analysis.lot_time import (
    PARTS,
    StepTime,
    in_whole_minutes,
    longest_queues,
    longest_shortages,
    lot_dates,
    lot_time,
    totals,
)
from scheduling.charts.timeline import Timeline
from scheduling.decisions.splitting import whole_of
from scheduling.decisions.terms import Kind
from scheduling.engine.bounds import bounds_of
from scheduling.floor.present import Present, the_present
from scheduling.floor.views.refusals import needs_a_fitting_shop
from scheduling.stored import timeline_of
from scheduling.views.decisions import rows_of
from scheduling.views.finding import find_variant
from scheduling.views.variants import variant_page
from scheduling.wording import day_due, did_you_mean, spelled

QUEUES_SHOWN = 4
SHORTAGES_SHOWN = 6


@allow(Role.VIEWER)
@require_safe
def lot_page(request: HttpRequest, pk: int) -> HttpResponse:
    """In a variant. That of the current plan is the lot as it stands now."""
    variant, name = find_variant(pk), request.GET.get("name", "")
    if variant.plans.filter(current=True).exists():
        return lot_now(request)
    timeline = timeline_of(variant)
    if (lot := timeline.case.lot_index.get(name)) is None:
        raise Http404
    hopeless = {each["lot"]: each["late_seconds"] for each in variant.run.bounds.get("hopeless", [])}
    return variant_page(request, variant, "lot", hopeless=hopeless.get(name), **_time_spent(timeline, lot))


@allow(Role.VIEWER)
@never_cache
@require_safe
@needs_a_fitting_shop
def lot_now(request: HttpRequest) -> HttpResponse:
    present = the_present()
    state, baseline = present.state, present.state.baseline
    names = [*state.lots, *baseline.splits]
    name = spelled(request.GET.get("name", ""), names)
    if name not in names:
        context = {"name": name, "hint": did_you_mean(name, names), "present": present}
        return render(request, "scheduling/no_lot.html", context, status=404)
    meant = baseline.decided.lots_meant(name) if name in baseline.splits else [name]
    progress = state.lots[meant[0]]
    own = [each for each in present.decisions if set(baseline.decided.lots_meant(each.terms.lot)) & set(meant)]
    due = progress.lot.due and progress.lot.due.astimezone(baseline.zone)
    context = {
        "present": present,
        "name": name,
        "progress": progress,
        "quantity": sum(state.lots[each].quantity for each in meant),
        "penalty": sum(state.lots[each].lot.penalty for each in meant),
        "due_day": due and (day_due(due) or due.date()),
        "due_clock": due and not day_due(due) and due.time(),
        "whole": whole_of(name) if whole_of(name) in baseline.splits else "",
        "is_split": name in baseline.splits,
        "is_open": any(state.lots[each].step is not None for each in meant),
        "rework": baseline.reworks.get(name),
        "held": state.is_held(progress),
        "running": state.is_running(progress),
        "expedited": any(each.terms.kind is Kind.EXPEDITE for each in own),
        "rows": rows_of(own, present),
    }
    return render(request, "scheduling/lot.html", context | _expected(present, name, meant))


def _expected(present: Present, name: str, meant: list[str]) -> dict[str, Any]:
    if present.plan is None or (outlook := present.outlook) is None:
        return {}
    timeline, planned = outlook.timeline, timeline_of(present.plan.variant)
    index, context = timeline.case.lot_index, dict[str, Any](variant=present.plan.variant)
    context["presumed"] = [step for step in outlook.presumed if step.lot == name]
    context["waits"] = next((lot.reason for lot in timeline.case.held if lot.name in meant), "")
    context["impossible"] = any(lot.name in meant for lot in timeline.case.impossible)
    if name in planned.case.lot_index:
        context["planned"] = lot_dates(planned, planned.case.lot_index[name])
    if name in index:
        spent = _time_spent(timeline, index[name])
        if timeline.lateness[index[name]] > 0:
            context["hopeless"] = bounds_of(timeline.case.problem).hopeless.get(index[name])
        return context | spent | {"stops": _stops_in_the_way(outlook.shop, [step for step, _ in spent["steps"]])}
    return context | {"shares": [lot_dates(timeline, index[each]) for each in meant if each in index]}


def _stops_in_the_way(shop: Shop, steps: list[StepTime]) -> list[Downtime]:
    """The downtime of single machines that falls while the lot waits for them or is on them."""
    waits = zip([shop.as_of, *(step.end for step in steps)], steps, strict=False)
    found = (
        stop
        for since, step in waits
        for stop in shop.downtime
        if stop.machine == step.machine and since < stop.end and stop.start < step.end
    )
    return list(dict.fromkeys(found))[:QUEUES_SHOWN]


def _time_spent(timeline: Timeline, lot: int) -> dict[str, Any]:
    steps = in_whole_minutes(lot_time(timeline, lot))
    spent = {part: seconds for part, seconds in totals(steps).items() if seconds}
    return {
        "dates": lot_dates(timeline, lot),
        "parts": [(PARTS[part], seconds) for part, seconds in spent.items()],
        "total": sum(spent.values()),
        "steps": [(step, [step.seconds[part] for part in spent]) for step in steps],
        "queues": longest_queues(steps)[:QUEUES_SHOWN],
        "shortages": longest_shortages(steps)[:SHORTAGES_SHOWN],
        "staffed": any(step.people for step in steps),
    }
