"""The foreman's pages."""

import uuid
from collections import Counter
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import islice
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from inventory.tables import InputError
from inventory.tables.model import limits
from planner.core.access import Role, acting_user, allow
from scheduling.engine.rules.expressions import parse_rule
from scheduling.engine.rules.indicators import INDICATORS
from scheduling.exports.crews import people_by_op, people_text
from scheduling.floor.current import Reader, now_for
from scheduling.floor.former_names import FormerNames
from scheduling.floor.forms import PolicyForm, ReportForm, WaitingLotForm
from scheduling.floor.models import Policy, WaitingLot, Way
from scheduling.floor.present import Present, followed, presumed_before, the_present
from scheduling.floor.queues.board import Board, Post, Slot
from scheduling.floor.queues.entered import Entered
from scheduling.floor.queues.ranking import paper_instructions, paper_table
from scheduling.floor.replanning.continuing import op_names
from scheduling.floor.services import queues, reporting
from scheduling.floor.state.events import CORRECTION, REWORK, Entry, describe
from scheduling.floor.state.progress import Progress
from scheduling.floor.state.standing import State
from scheduling.floor.views.refusals import needs_a_fitting_shop
from scheduling.models import Plan, PlannedOperation, Variant
from scheduling.services.publishing import current_plan
from scheduling.translate import translate
from scheduling.wording import duration_text

MOST_WAITING = 12
MOST_SUGGESTED = 300
MOST_LOTS_PRINTED = 250  # without being asked
LAST_REPORTS = 4
JUST_STARTED = timedelta(minutes=2)
HOURS = (0.5, 1, 2, 4, 8, 24)


@allow(Role.VIEWER)
@require_safe
@needs_a_fitting_shop
def machine_list(request: HttpRequest) -> HttpResponse:
    present = the_present()
    state, now, plan = present.state, present.now, present.plan
    waiting = Counter(kind for lot, kind in WaitingLot.objects.values_list("lot", "type") if lot not in state.lots)
    for kind in {machine.type for machine in state.baseline.machines.values()}:
        waiting[kind] += len(state.waiting_at(kind, now))
    tiles = [
        {
            "machine": it,
            "running": state.running.get(name),
            "down": state.down_until(name, now),
            "queue": waiting[it.type],
        }
        for name, it in state.baseline.machines.items()
    ]
    policy = Policy.current()
    context = {"tiles": tiles, "plan": plan, "way": _way(policy, plan), "rule": parse_rule(policy.rule), "now": now}
    return render(request, "floor/machines.html", context)


@allow(Role.VIEWER, write=Role.FOREMAN)
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@needs_a_fitting_shop
def machine_page(request: HttpRequest) -> HttpResponse:
    present, policy, name = the_present(), Policy.current(), request.GET.get("name", "")
    plan, reader = present.plan, present.reader
    if (machine := reader.baseline.machines.get(name)) is None:
        raise Http404
    state = reader.state()
    now, entering = now_for(state), request.POST.get("kind") == "enter"
    form = WaitingLotForm(request.POST if entering else None, state, machine.type)
    context: dict[str, Any] = {}
    if form.is_valid():
        queues.enter_lot(acting_user(request), type=machine.type, arrived=now, **form.cleaned_data)
        form = WaitingLotForm(None, state, machine.type)
    elif request.POST.get("kind") == "strike":
        queues.strike_lot(acting_user(request), request.POST.get("lot", "").replace("\0", ""))
    elif request.method == "POST" and not entering:
        context = _report(request, state, name, now)
        state = reader.state()
        now = now_for(state)
    board = _board(state, now, name, plan, policy, reader.former_names)
    _add_notes(board, present)
    context |= {
        "machine": machine,
        "plan": plan,
        "way": _way(policy, plan),
        "now": now,
        "board": board,
        "waiting": board.waiting if "all" in request.GET else board.waiting[:MOST_WAITING],
        "token": uuid.uuid4().hex[:16],
        "hours": HOURS,
        "too_soon": _too_soon_to_finish(state, name, now),
        "form": form,
        **_suggestions(state, machine.type),
        "reworkable": _reworkable(state, name, board),
        "reports": _last_reports(reader, name, board),
        "can_report": acting_user(request).has_role(Role.FOREMAN),
    }
    return render(request, "floor/machine.html", context)


def _reworkable(state: State, machine: str, board: Board) -> list[tuple[Progress, list[tuple[int, str]]]]:
    """The lots at this machine and the last to leave it, each with the steps to which it can go back."""
    been_here = (it for it in state.lots.values() if machine in it.visits)
    left = sorted(been_here, key=lambda it: it.visits[machine], reverse=True)[:LAST_REPORTS]
    here = [state.lots.get(card.lot) for card in (board.running, board.next, *board.waiting[:MOST_WAITING]) if card]
    found = []
    for it in {it.lot.name: it for it in (*here[:1], *left, *here[1:]) if it and it.quantity}.values():
        last = limits.STEP if it.step is None else it.step - (not it.done)
        steps = [(step, ways[0].type) for step, ways in state.baseline.route(it.lot.name).items() if step <= last]
        found += [(it, steps[::-1])] if steps else []
    return found


def _suggestions(state: State, kind: str) -> dict[str, Any]:
    """The lots and parts that can come to this type. The page is fetched every few seconds, so not all of them."""
    baseline = state.baseline
    lots = (
        name
        for name, it in state.lots.items()
        if it.step is not None and any(way.type == kind and way.step >= it.step for way in baseline.steps(name))
    )
    parts = (part for part, routing in baseline.routings.items() if any(way.type == kind for way in routing))
    suggested = {"lots": list(islice(lots, MOST_SUGGESTED)), "parts": list(islice(parts, MOST_SUGGESTED))}
    return suggested | {"no_snapshot": not state.lots}


def _report(request: HttpRequest, state: State, machine: str, now: datetime) -> dict[str, Any]:
    form = ReportForm(request.POST)
    if not form.is_valid():
        return {"refusals": [f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items()]}
    entry, confirmed = form.entry(machine, now), form.cleaned_data["more_than_ordered"]
    if entry.kind == REWORK and entry.lot in state.lots and (entry.quantity or 0) >= state.lots[entry.lot].quantity:
        entry = entry._replace(quantity=None)
    try:
        receipt = reporting.report_now(acting_user(request), entry, more_than_ordered=confirmed)
    except InputError as error:
        if error.faults[0].kind == reporting.SURPLUS:
            return {"surplus": entry, "lot_size": state.lots[entry.lot].quantity if entry.lot in state.lots else None}
        return {"refusals": [fault.message for fault in error.faults]}
    said = "The report is taken back" if entry.kind == CORRECTION else describe(entry, state.baseline.zone)
    return {"recorded": entry, "said": said, "notices": receipt.notices if receipt.added else []}


def _too_soon_to_finish(state: State, machine: str, now: datetime) -> str:
    """How long the running step takes, if it is long and was started a moment ago."""
    running = state.running.get(machine)
    way = running and state.way_of(running)
    if not (running and way and running.touched and running.started and now - running.started < JUST_STARTED):
        return ""
    run = state.baseline.run_minutes(way, machine, running.left, running.quantity)
    seconds = 60 * float(run + (0 if running.done else way.setup_min))
    return duration_text(seconds) if seconds > 5 * JUST_STARTED.total_seconds() else ""


def _add_notes(board: Board, present: Present) -> None:
    decided = present.state.baseline.decided
    notes = {
        lot: it.terms.text for it in present.decisions if it.terms.text for lot in decided.lots_meant(it.terms.lot)
    }
    for card in filter(None, (board.running, board.stopped, board.next, *board.waiting, *board.coming)):
        card.planners_note, card.expedited = notes.get(card.lot, ""), card.lot in decided.expedited


def _way(policy: Policy, plan: Plan | None) -> Way:
    return Way(policy.way) if plan else Way.DECENTRALIZED


def _board(state: State, now: datetime, name: str, plan: Plan | None, policy: Policy, names: FormerNames) -> Board:
    kind, way = state.baseline.machines[name].type, _way(policy, plan)
    crew = tuple(it.name for it in state.baseline.machines.values() if it.type == kind)
    slots = _slots(plan, crew, names if state.baseline.people else None) if plan and way != Way.DECENTRALIZED else []
    if not all(slot.lot in state.lots for slot in slots):
        slots = [slot._replace(lot=lot) for slot in slots for lot in state.baseline.decided.lots_meant(slot.lot)]
    post = Post(state, now, name, slots)
    if way == Way.CENTRAL:
        return post.central()
    entered = list(map(Entered._make, WaitingLot.objects.filter(type=kind).values_list(*Entered._fields)))
    return (post.both if way == Way.BOTH else post.decentralized)(parse_rule(policy.rule), entered)


@lru_cache(maxsize=128)
def _slots(plan: Plan, machines: tuple[str, ...], names: FormerNames | None) -> list[Slot]:
    """Work that the plan took as done comes first, since the floor may yet have to do it."""
    presumed = [Slot(it.lot, it.step, it.machine, it.start) for it in presumed_before(plan.variant)]
    earlier = sorted((slot for slot in presumed if slot.machine in machines), key=lambda slot: slot.start)
    rows = PlannedOperation.objects.filter(plan=plan, machine__in=machines).order_by("start", "end", "step")
    slots = [*earlier, *(Slot(*row) for row in rows.values_list("lot", "step", "machine", "start"))]
    crews = _crews(plan.variant, names) if names else {}
    return [
        slot._replace(people=tuple(crews[work]), crew=people_text(crews[work])) if work in crews else slot
        for work, slot in {(slot.lot, slot.step): slot for slot in slots}.items()
    ]


@lru_cache(maxsize=2)
def _crews(variant: Variant, names: FormerNames) -> dict[tuple[str, int], dict[str, bool]]:
    plan = followed(variant, names)
    steps = op_names(plan.case)
    return {steps[op]: people for op, people in people_by_op(plan.case, plan.schedule.stints).items()}


def _last_reports(reader: Reader, name: str, board: Board) -> list[tuple[Entry, str]]:
    lots = [card.lot for card in (board.running, board.next, *board.coming) if card]
    return [(entry, describe(entry, reader.baseline.zone)) for entry in reader.last_reports(name, lots, LAST_REPORTS)]


@allow(Role.PLANNER)
@require_http_methods(["GET", "POST"])
def policy(request: HttpRequest) -> HttpResponse:
    current = Policy.current()
    form = PolicyForm(request.POST or None, initial={"way": current.way, "rule": current.rule})
    if form.is_valid():
        queues.set_policy(acting_user(request), **form.cleaned_data)
        messages.success(request, "The machines' pages follow this from now on.")
        return redirect("floor:machines")
    context = {"form": form, "plan": current_plan(), "rules": INDICATORS}
    return render(request, "floor/policy.html", context, status=400 if form.errors else 200)


@allow(Role.VIEWER)
@require_safe
@needs_a_fitting_shop
def paper(request: HttpRequest) -> HttpResponse:
    """A large shop's tables are a ream of paper, so it is asked which type's are wanted."""
    present = the_present()
    state, now = present.state, present.now
    rule, chosen = parse_rule(Policy.current().rule), request.GET.get("type", "")
    types = list(dict.fromkeys(machine.type for machine in state.baseline.machines.values()))
    context: dict[str, Any] = {"types": types, "chosen": chosen, "rule": rule, "now": now}
    if "type" not in request.GET and len(state.lots) > MOST_LOTS_PRINTED:
        return render(request, "floor/paper.html", context | {"choosing": True})
    case = translate(state.shop_at(now))
    tables = [(kind, paper_table(case, rule, kind)) for kind in types if chosen in ("", kind)]
    context["tables"] = [
        (kind, sorted(enumerate(rows, 1), key=lambda it: it[1].lot.name)) for kind, rows in tables if rows
    ]
    return render(request, "floor/paper.html", context | {"instructions": paper_instructions(rule)})
