"""Pins, corrections and a scenario's changes were only to be found in stored shops. They become decisions."""

from dataclasses import replace
from typing import Any

from django.db import migrations
from django.db.models import Max, Q

from inventory.tables import Shop, unpack_shop
from inventory.tables.model.packing import unpack_table
from scheduling.decisions.listing import Listing, overruled
from scheduling.decisions.splitting import whole_of
from scheduling.decisions.terms import Kind, Terms, terms_to_json

MOST_RUNS = 100  # of those that were changed by hand or by a scenario, and might still be published


def listed_in(snapshot: Any) -> Shop:
    tables = snapshot.tables.filter(name__in=["lots", "pins"]).values_list("name", "data")
    return Shop(as_of=snapshot.as_of, **{name: unpack_table(name, data) for name, data in tables})


def decided_in(apps: Any, run: Any) -> list[Terms]:
    """What the run's shop has beyond its snapshot and the master data."""
    stored = apps.get_model("scheduling", "StoredProblem").objects.filter(run=run).first()
    if stored is None:
        return []
    shop, listed = unpack_shop(stored.shop), listed_in(run.snapshot)
    replan = apps.get_model("floor", "Replan").objects.filter(run=run.root_id or run.pk).first()
    frozen = {(lot, step) for lot, step, _ in replan.frozen} if replan else set()
    untouched = set(unpack_shop(replan.run.problem.shop).pins) if frozen else set()
    pins = tuple(pin for pin in shop.pins if (pin.lot, pin.step) not in frozen or pin not in untouched)
    changed = overruled(listed, replace(shop, pins=pins))
    found = [it for it in changed if it.kind is Kind.DUE or (it.kind is Kind.PIN and (it.machine or it.start))]
    if not (run.changes or (replan and (replan.changes or (replan.origin and replan.origin.changes)))):
        return found

    machines = set(apps.get_model("inventory", "Machine").objects.values_list("name", flat=True))
    names = {lot.name for lot in listed.lots}
    added = []
    for it in shop.machines:
        like = next(each for each in shop.machines if (each.type, each.calendar) == (it.type, it.calendar))
        if it.name not in machines and like is not it:
            added.append(Terms(Kind.EXTRA_MACHINE, machine=it.name, like=like.name))
    added += [Terms(Kind.OVERTIME, machine=it.machine, start=it.start, end=it.end) for it in shop.overtime]
    stops = (it for it in shop.downtime if it.reason == "Scenario")
    added += [Terms(Kind.DOWNTIME, machine=it.machine, start=it.start, end=it.end) for it in stops]
    rushed: dict[str, Terms] = {}
    for lot in shop.lots:
        if (name := whole_of(lot.name) or lot.name) not in names and lot.name not in names:
            so_far = rushed.get(name) or Terms(Kind.RUSH_ORDER, name, part=lot.part, due=lot.due)
            quantity, penalty = (so_far.quantity or 0) + lot.quantity, (so_far.penalty or 0) + lot.penalty
            rushed[name] = replace(so_far, quantity=quantity, penalty=penalty)
    return [*added, *rushed.values(), *found]


def note_the_present_of_replans(apps: Any, _editor: Any) -> None:
    runs, events = apps.get_model("scheduling", "Run").objects, apps.get_model("floor", "Event").objects
    for replan in apps.get_model("floor", "Replan").objects.select_related("run").defer("frozen", "run__bounds"):
        runs.filter(Q(pk=replan.pk) | Q(root=replan.pk)).update(present_at=replan.as_of)
        known = events.filter(received_at__lte=replan.run.created_at)
        replan.last_event = known.aggregate(last=Max("pk"))["last"] or 0
        replan.save(update_fields=["last_event"])


def make_decisions(apps: Any, _editor: Any) -> None:
    latest = apps.get_model("inventory", "Snapshot").objects.order_by("pk").last()
    if latest is None:
        return
    runs, decisions = apps.get_model("scheduling", "Run").objects, apps.get_model("scheduling", "Decision").objects
    for run in runs.filter(snapshot=latest).exclude(edit="", changes="").order_by("-pk")[:MOST_RUNS]:
        runs.filter(pk=run.pk).update(decided=terms_to_json(decided_in(apps, run)))

    uploaded = latest
    while uploaded.parent:
        uploaded = uploaded.parent
    listing = Listing(listed_in(uploaded))
    made = [
        (terms, {"snapshot": latest, "made_by": latest.created_by}, latest.created_at)
        for terms in overruled(listed_in(uploaded), listed_in(latest))
    ]
    plan = apps.get_model("scheduling", "Plan").objects.filter(current=True).first()
    if plan and (plan.variant.run.snapshot == latest or plan.variant.run.snapshot.as_of > latest.as_of):
        source = {"plan": plan, "made_by": plan.published_by, "reason": plan.comment}
        made += [(terms, source, plan.published_at) for terms in decided_in(apps, plan.variant.run)]
    for terms, source, moment in {entry[0].subject: entry for entry in made}.values():
        instead = listing.instead_of(terms)
        stored = {"stored_terms": terms_to_json([terms]), "stored_listed": terms_to_json([instead] if instead else [])}
        decisions.filter(pk=decisions.create(**stored, **source).pk).update(made_at=moment)


class Migration(migrations.Migration):
    dependencies = [("floor", "0003_the_present")]

    operations = [
        migrations.RunPython(note_the_present_of_replans, migrations.RunPython.noop),
        migrations.RunPython(make_decisions, migrations.RunPython.noop),
    ]
