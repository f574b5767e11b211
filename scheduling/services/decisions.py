"""Keeping the shop's decisions: making them stand, and ending them."""

from collections.abc import Iterable

from django.db import connection, transaction
from django.utils import timezone

from inventory.models import Snapshot
from inventory.tables import Shop
from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.decisions.listing import Listing
from scheduling.decisions.splitting import whole_of
from scheduling.decisions.terms import Kind, Terms, describe, terms_to_json
from scheduling.models import Decision, Plan

LIFTED = "It was lifted."


def take_turn() -> None:
    """Whoever changes decisions takes turns, so that two never stand on one subject. Readers do not wait."""
    with connection.cursor() as cursor:
        cursor.execute(f"LOCK TABLE {Decision._meta.db_table} IN SHARE ROW EXCLUSIVE MODE")


def listing_of(snapshot: Snapshot | None) -> Listing:
    """What the list said as it was uploaded. A lot that was added by hand since is taken as it is."""
    if snapshot is None:
        return Listing(Shop(as_of=timezone.now()))
    uploaded = snapshot.upload()
    lots = (*(snapshot.records("lots") if snapshot.parent_id else ()), *uploaded.records("lots"))
    return Listing(Shop(as_of=snapshot.as_of, lots=lots, pins=uploaded.records("pins")))


@transaction.atomic
def adopt(
    user: User | None,
    all_terms: Iterable[Terms],
    listing: Listing,
    reason: str = "",
    *,
    plan: Plan | None = None,
    snapshot: Snapshot | None = None,
) -> list[Decision]:
    """Each takes the place of what stands on its subject. Returns those that now stand for them.

    One that only says what the list says makes no decision, and one that stands already stays as it is.
    """
    require(user, Role.PLANNER)
    take_turn()
    standing, adopted = {each: each.terms for each in Decision.objects.standing()}, []
    for terms in all_terms:
        if same := next((each for each, its in standing.items() if its == terms), None):
            adopted.append(same)
            continue
        replaced = [
            each for each, its in standing.items() if _covers(terms, its) or (terms.lifts and _covers(its, terms))
        ]
        listed = next((each.listed for each in replaced if standing[each].lot == terms.lot), listing.instead_of(terms))
        for each in replaced:
            end(user, each, "It was taken back." if terms.lifts or terms == listed else "A later decision replaced it.")
            del standing[each]
        if terms.lifts or (terms == listed and not any(_covers(its, terms) for its in standing.values())):
            continue
        stored = {"stored_terms": terms_to_json([terms]), "stored_listed": terms_to_json([listed] if listed else [])}
        made = Decision.objects.create(**stored, reason=reason, made_by=user, plan=plan, snapshot=snapshot)
        audit.record(user, "decided", describe(terms, timezone.get_current_timezone()), decision=made.pk)
        standing[made] = terms
        adopted.append(made)
    return [each for each in adopted if each in standing]


def _covers(terms: Terms, other: Terms) -> bool:
    """Whether the two have one subject, or `other` says the same kind of thing about a part of the lot."""
    name = other.lot
    while name and name != terms.lot and terms.kind is not Kind.SPLIT:
        name = whole_of(name)
    if not terms.lot:
        return terms.subject == other.subject
    return name == terms.lot and terms.subject[::2] == other.subject[::2]


def end(user: User | None, decision: Decision, why: str, *, lot_was_missing: bool = False) -> None:
    ended = {"ended_at": timezone.now(), "ended_by": user, "ending": why, "lot_was_missing": lot_was_missing}
    if Decision.objects.standing().filter(pk=decision.pk).update(disputed=False, **ended):
        audit.record(user, "ended", describe(decision.terms, timezone.get_current_timezone()), why=why)


def rulings_for(snapshot: Snapshot | None, standing: Iterable[Decision]) -> tuple[Terms, ...]:
    """What to apply to a snapshot. A correction whose decision has ended is still in it, so that is undone first."""
    undone: list[Terms] = []
    if snapshot and snapshot.parent_id:
        ended = Decision.objects.filter(snapshot__gt=snapshot.upload().pk, snapshot__as_of=snapshot.as_of)
        undone = [each.listed for each in ended.exclude(ended_at=None) if each.listed]
    return (*undone, *(terms for each in standing if (terms := each.terms).kind is not Kind.NOTE))
