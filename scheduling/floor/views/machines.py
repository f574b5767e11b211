"""The foreman's pages."""

import uuid
from collections import Counter
from datetime import datetime
from functools import lru_cache
from itertools import islice
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from inventory.tables import InputError
from planner.core.access import Role, acting_user, allow
from scheduling.engine.rules.expressions import parse_rule
from scheduling.engine.rules.indicators import INDICATORS
from scheduling.floor.current import Reader, basis_of, now_for, present, reader_of
from scheduling.floor.forms import PolicyForm, ReportForm, WaitingLotForm
from scheduling.floor.models import Policy, WaitingLot, Way
from scheduling.floor.queues.board import Board, Post, Slot
from scheduling.floor.queues.entered import Entered
from scheduling.floor.queues.ranking import paper_instructions, paper_table
from scheduling.floor.services import queues, reporting
from scheduling.floor.state.events import Entry, describe
from scheduling.floor.state.ledger import State
from scheduling.floor.views.refusals import needs_a_fitting_shop
from scheduling.models import Plan, PlannedOperation
from scheduling.services.publishing import current_plan
from scheduling.translate import translate

MOST_WAITING = 12
MOST_SUGGESTED = 300
MOST_LOTS_PRINTED = 250  # without being asked
LAST_REPORTS = 4
HOURS = (0.5, 1, 2, 4, 8, 24)


@allow(Role.VIEWER)
@require_safe
@needs_a_fitting_shop
def machine_list(request: HttpRequest) -> HttpResponse:
    state, now = present(plan := current_plan())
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
    context = {"tiles": tiles, "plan": plan, "way": _way(policy, plan), "rule": parse_rule(policy.rule)}
    return render(request, "floor/machines.html", context)


@allow(Role.VIEWER, write=Role.FOREMAN)
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@needs_a_fitting_shop
def machine_page(request: HttpRequest) -> HttpResponse:
    plan, policy, name = current_plan(), Policy.current(), request.GET.get("name", "")
    reader = reader_of(basis_of(plan))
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
        context = _report(request, name, now)
        state = reader.state()
        now = now_for(state)
    board = _board(state, now, name, plan, policy)
    context |= {
        "machine": machine,
        "plan": plan,
        "way": _way(policy, plan),
        "now": now,
        "board": board,
        "waiting": board.waiting if "all" in request.GET else board.waiting[:MOST_WAITING],
        "token": uuid.uuid4().hex[:16],
        "hours": HOURS,
        "form": form,
        **_suggestions(state, machine.type),
        "reports": _last_reports(reader, name, board),
        "can_report": acting_user(request).has_role(Role.FOREMAN),
    }
    return render(request, "floor/machine.html", context)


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
    return suggested | {"no_inventory": not state.lots}


def _report(request: HttpRequest, machine: str, now: datetime) -> dict[str, Any]:
    form = ReportForm(request.POST)
    if not form.is_valid():
        return {"refusals": [f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items()]}
    try:
        receipt = reporting.report_now(acting_user(request), form.entry(machine, now))
    except InputError as error:
        return {"refusals": [fault.message for fault in error.faults]}
    return {"recorded": True, "notices": receipt.notices if receipt.added else []}


def _way(policy: Policy, plan: Plan | None) -> Way:
    return Way(policy.way) if plan else Way.DECENTRALIZED


def _board(state: State, now: datetime, name: str, plan: Plan | None, policy: Policy) -> Board:
    kind, way = state.baseline.machines[name].type, _way(policy, plan)
    crew = tuple(it.name for it in state.baseline.machines.values() if it.type == kind)
    post = Post(state, now, name, _slots(plan.pk, crew) if plan and way != Way.DECENTRALIZED else ())
    if way == Way.CENTRAL:
        return post.central()
    entered = list(map(Entered._make, WaitingLot.objects.filter(type=kind).values_list(*Entered._fields)))
    return (post.both if way == Way.BOTH else post.decentralized)(parse_rule(policy.rule), entered)


@lru_cache(maxsize=128)
def _slots(plan_id: int, machines: tuple[str, ...]) -> list[Slot]:
    rows = PlannedOperation.objects.filter(plan=plan_id, machine__in=machines).order_by("start", "end", "step")
    return list(map(Slot._make, rows.values_list(*Slot._fields)))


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
    state, now = present(current_plan())
    rule, chosen = parse_rule(Policy.current().rule), request.GET.get("type", "")
    types = list(dict.fromkeys(machine.type for machine in state.baseline.machines.values()))
    context: dict[str, Any] = {"types": types, "chosen": chosen, "rule": rule, "now": now}
    if "type" not in request.GET and len(state.lots) > MOST_LOTS_PRINTED:
        return render(request, "floor/paper.html", context | {"choosing": True})
    case = translate(state.shop_at(now))
    tables = [(kind, paper_table(case, rule, kind)) for kind in case.types if chosen in ("", kind)]
    context["tables"] = [
        (kind, sorted(enumerate(rows, 1), key=lambda it: it[1].lot.name)) for kind, rows in tables if rows
    ]
    return render(request, "floor/paper.html", context | {"instructions": paper_instructions(rule)})
