"""Random weeks of lists, decisions, trouble and plans. No decision vanishes unannounced, and all pages agree."""

import random
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import count

import pytest

from benchmarks.shops import synthetic_shop
from inventory.tables import InputError, check_shop
from scheduling.decisions.terms import Kind, describe
from scheduling.floor.present import the_present
from scheduling.floor.services.deciding import lift
from scheduling.floor.services.reporting import report
from scheduling.floor.state.events import Entry
from scheduling.models import Decision
from scheduling.services import Refused
from scheduling.stored import timeline_of
from tests.scheduling.present.week import decided, imported, published_next

DAY = timedelta(days=1)
keys = count()


def next_list(rng, shop, day):
    """Some lots move on or leave, a date changes, and one lot is new."""
    lots = []
    for lot in shop.lots:
        steps = sorted(
            {step.step for step in shop.routings if step.owner == lot.part and step.step >= (lot.next_step or 0)}
        )
        if steps := steps[rng.choice([0, 0, 1, 3, 6]) :]:
            due = lot.due + DAY if lot.due and rng.random() < 0.15 else lot.due
            next_step = lot.next_step if lot.next_step is None and steps[0] == 1 else steps[0]
            lots.append(replace(lot, next_step=next_step, running_on="", available_from=None, due=due))
    new = replace(shop.lots[0], name=f"New {day}", next_step=None, running_on="", available_from=None, feeds="")
    names = {lot.name for lot in lots}
    return replace(
        shop, as_of=shop.as_of + DAY, lots=(*(replace(it, feeds=it.feeds * (it.feeds in names)) for it in lots), new)
    )


def decide_something(rng):
    present = the_present()
    lot = rng.choice(list(present.state.lots.values()))
    machines = [it.name for it in present.state.baseline.machines.values() if it.type in lot.types] or [""]
    kind, fields = rng.choice(
        [
            ("expedite", {}),
            ("hold", {}),
            ("note", {"text": "Handle with care"}),
            ("split", {"quantity": Decimal(rng.randint(1, 5))}),
            ("due", {"due": present.now + rng.randint(1, 9) * DAY}),
            ("penalty", {"penalty": Decimal(9)}),
            ("pin", {"step": lot.step, "machine": rng.choice(machines)}),
            ("pin", {"step": lot.step, "start": present.now + 2 * DAY}),
        ]
    )
    with suppress(InputError):
        decided(kind, lot.lot.name, **fields)


def report_something(rng, now):
    state = the_present().state
    lot, machine = rng.choice(list(state.lots.values())), rng.choice(list(state.baseline.machines))
    able = next((it.name for it in state.baseline.machines.values() if it.type in lot.types), machine)
    kind, fields = rng.choice(
        [
            ("breakdown", {"machine": machine, "until": now + 1.5 * DAY}),
            ("delay", {"lot": lot.lot.name, "until": now + DAY}),
            (rng.choice(["start", "finish"]), {"lot": lot.lot.name, "step": lot.step, "machine": able}),
            (rng.choice(["scrap", "rework"]), {"lot": lot.lot.name, "step": lot.step, "quantity": Decimal(1)}),
        ]
    )
    with suppress(InputError):
        report(None, Entry(f"week-{next(keys)}", kind, now, **fields))


def assert_that_all_pages_agree(client, api):
    tabs = f"/variants/{the_present().plan.variant_id}"
    lots = {
        it["lot"]: datetime.fromisoformat(it["complete"]) for it in api.get("/api/v1/present/lots/").json()["results"]
    }
    assert {row.lot.name: row.complete for row in client.get(f"{tabs}/lots/").context["rows"]} == lots
    home, floor = client.get("/").context, client.get("/floor/outlook/").context
    assert all(row.complete == lots[row.lot.name] for row in home["rows"])
    orders = {each.order: each for each in client.get(f"{tabs}/orders/").context["page"] if each.planned}
    assert all(each.planned == max(lots[name] for name in each.lots) for each in orders.values())
    assert all(each.planned == orders[each.order].planned for each in home["orders"])
    assert all(each.expected == orders[each.name].planned for each in floor["page"] if each.name in orders)
    for name in list(the_present().state.lots)[::3]:
        dates = client.get("/lot/", {"name": name}).context.get("dates")
        assert (dates and dates.complete) == lots.get(name)


def assert_that_the_plan_keeps_the_decisions(plan):
    case, decided = timeline_of(plan.variant).case, the_present().state.baseline.decided
    dues = {}
    for terms in (each.terms for each in Decision.objects.standing()):
        planned = [case.lot_index[name] for name in decided.lots_meant(terms.lot) if name in case.lot_index]
        assert not (terms.kind is Kind.HOLD and planned)
        assert not (terms.kind is Kind.SPLIT and terms.lot in case.lot_index)
        dues |= dict.fromkeys(planned, terms.due) if terms.kind is Kind.DUE else {}
    assert all(case.moment(case.problem.lots[lot].due) == due for lot, due in dues.items())


@pytest.mark.parametrize("seed", range(6))
def test_a_random_week(seed, monkeypatch, settings, client_as, api):
    settings.SESSION_COOKIE_AGE = 10**9
    rng, shop, client = (
        random.Random(seed),
        synthetic_shop(12, 6, ["shifts", "full"][seed % 2], seed),
        client_as("planner"),
    )
    shop = replace(shop, parts=tuple(replace(part, max_lot=Decimal(30)) for part in shop.parts))
    for day in range(5):
        now = shop.as_of
        monkeypatch.setattr("django.utils.timezone.now", lambda now=now: now)
        before = list(Decision.objects.standing())
        said = imported(api, shop)
        for decision in before:
            decision.refresh_from_db()
            words = describe(decision.terms, the_present().state.baseline.zone)
            assert words in said and (f"This ends: {words}" in said) == bool(decision.ended_at), words
        for hours in (0, 5)[: 1 + day % 2]:
            now = shop.as_of + timedelta(hours=hours)
            monkeypatch.setattr("django.utils.timezone.now", lambda now=now: now)
            for _ in "123":
                decide_something(rng)
                report_something(rng, now)
            with suppress(Refused, IndexError):
                lift(None, rng.choice(Decision.objects.standing()[: 9 * (rng.random() < 0.4)]))
            check_shop(the_present().shop)
            if the_present().plan:
                assert_that_all_pages_agree(client, api)
            if not hours or rng.random() < 0.5:
                assert_that_the_plan_keeps_the_decisions(plan := published_next())
                timeline = timeline_of(plan.variant)
                assert the_present().outlook.figures["tardiness"] <= plan.variant.figures["tardiness"] + 1e-6
                assert the_present().outlook.case.lots == timeline.case.lots
        shop = next_list(rng, shop, day)
