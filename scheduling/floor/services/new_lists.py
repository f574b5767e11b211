"""Holds each new list against the standing decisions and the floor's reports, and each correction against the list."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from django.db.models import Q
from django.utils import timezone

from inventory.models import Snapshot
from inventory.services.consequences import TAKE, Consequences, Dispute, list_corrected, list_previewed, list_stored
from inventory.services.routings import with_routings_for
from inventory.tables import InputError, Notice, Shop
from inventory.tables.model.differences import compare
from inventory.tables.model.faults import count
from planner.core.models import User
from scheduling.charts.captions import clock
from scheduling.decisions.listing import overruled
from scheduling.decisions.reconciling import Fate, Standing, fates
from scheduling.decisions.terms import Kind, describe, terms_to_json
from scheduling.floor.current import basis_of, reader_of
from scheduling.floor.former_names import FormerNames
from scheduling.floor.models import Event
from scheduling.floor.present import the_present
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.disagreements import outlasting_the_list, overruled_by_the_list
from scheduling.models import Decision
from scheduling.services.decisions import adopt, end, listing_of, take_turn
from scheduling.services.latest import earliest_to_count, latest_snapshot
from scheduling.services.publishing import current_plan

MISSED_FOR = timedelta(days=7)  # for so long a decision waits for a lot that a list may only have left out
AHEAD = timedelta(days=4)  # Monday's list may be made on Thursday evening; one from further on is likely mistyped
MOST_CORRECTIONS_NAMED = 10
_STAYS = "This stays:"
_LASTING_FIELDS = ("due:", "penalty:", "on_hold:")


def connect() -> None:
    list_previewed.connect(_preview)
    list_stored.connect(_reconcile)
    list_corrected.connect(_keep_correction)


def _fates(shop: Shop) -> tuple[Shop, list[tuple[Decision, Fate]]]:
    """Of the standing decisions, and of those whose lot is back. The shop gains the routings of rush orders."""
    waiting = Q(lot_was_missing=True, ended_at__gte=timezone.now() - MISSED_FOR)
    decisions = list(Decision.objects.filter(Q(ended_at=None) | waiting))
    if not decisions:
        return shop, []
    shop = with_routings_for(shop, (each.terms.part for each in decisions if each.terms.part))
    found = fates(shop, [_standing(each, shop.as_of) for each in decisions])
    return shop, [
        (each, fate) for each, fate in zip(decisions, found, strict=True) if not (each.ended_at and fate.ending)
    ]


def _standing(decision: Decision, moment: datetime) -> Standing:
    """No list has a rush order, so the decision itself remembers how far it has got."""
    terms, lots = decision.terms, []
    if terms.kind is Kind.RUSH_ORDER:
        with suppress(InputError):
            before = the_present(moment - timedelta(seconds=1), exact=True)
            state = before.outlook.presumed_state if before.outlook else before.state
            lots = [state.lots[name] for name in state.baseline.decided.lots_meant(terms.lot)]
    steps = [it.step for it in lots if it.step is not None]
    if steps and all(it.touched for it in lots):
        terms = replace(terms, step=min(steps), quantity=lots[0].quantity if len(lots) == 1 else terms.quantity)
    return Standing(terms, decision.listed, decision.disputed, is_complete=bool(lots) and not steps)


def _preview(shop: Shop, consequences: Consequences, **_: object) -> None:
    plan, zone, remarks = current_plan(), ZoneInfo(shop.time_zone), consequences.remarks
    if (earliest := earliest_to_count(plan)) and shop.as_of < earliest:
        remarks.append(
            Notice("", "This list is older than the current plan's, so the next plan does not use it.", True)
        )
        return
    shop, found = _fates(shop)
    for decision, fate in found:
        said = describe(fate.terms, zone)
        if fate.ending:
            remarks.append(Notice("", f"This ends: {said}. {fate.ending}", not fate.expected))
        elif fate.disputed and fate.listed:
            consequences.disputes.append(Dispute(str(decision.pk), said, describe(fate.listed, zone)))
        elif decision.ended_at:
            remarks.append(Notice("", f"The lot is back in the list, so this stands again: {said}."))
        else:
            instead = f" The list says: {describe(fate.listed, zone)}." if _overrules(fate) and fate.listed else ""
            remarks.append(Notice("", f"{_STAYS} {said}.{instead} {fate.remark}".strip(), bool(fate.remark)))
    if last := latest_snapshot(plan):
        remarks += _corrections_replaced(last, shop)
        if last.as_of <= timezone.now() + AHEAD < shop.as_of:
            ahead = f"This list is as of {clock(shop.as_of.astimezone(zone), year=True)}, which is still to come."
            remarks.append(Notice("", f"{ahead} The shop will be planned from then.", warning=True))
    if Event.objects.exists():
        listed = Baseline(shop, [fate.terms for _, fate in found if not fate.ending])
        with suppress(InputError):
            reader = reader_of(basis_of(plan))
            if reader.baseline.shop.as_of <= shop.as_of:
                remarks += overruled_by_the_list(reader.state(shop.as_of - timedelta(seconds=1)), listed)
        log = Event.objects.counting_with(shop.as_of).reverse()
        remarks += outlasting_the_list(listed, FormerNames.load().entries(log))
    remarks.sort(key=lambda remark: (not remark.warning, remark.message.startswith(_STAYS)))


def _overrules(fate: Fate) -> bool:
    """Whether the list says something else, and more than that there is no pin, hold or special penalty."""
    if (listed := fate.listed) is None or listed == fate.terms:
        return False
    return bool(listed.due or listed.penalty not in (None, 1) or listed.machine or listed.start)


def _corrections_replaced(last: Snapshot, shop: Shop) -> Iterator[Notice]:
    """A correction of what a lot is or where it stands is a fact, which a newer list replaces."""
    if last.parent_id is None:
        return
    uploaded, lines = last.upload(), []
    for table in ("lots", "operations"):
        before, corrected, now = set(uploaded.records(table)), set(last.records(table)), set(getattr(shop, table))
        added = {lot.name for lot in last.records("lots")} - {lot.name for lot in uploaded.records("lots")}
        old = [it for it in uploaded.records(table) if it not in corrected]
        new = [it for it in last.records(table) if it not in before and getattr(it, "owner", "") not in added]
        if not (set(new) - now or set(old) & now) or not (difference := compare(table, old, new, shop.time_zone)):
            continue
        for change in difference.changes:
            details = [detail for detail in change.details if not detail.startswith(_LASTING_FIELDS)]
            if change.action != "changed":
                lines.append(f"{change.subject} was {change.action}")
            elif details:
                lines.append(f"{change.subject} was changed ({'; '.join(details)})")
    for line in lines[:MOST_CORRECTIONS_NAMED]:
        yield Notice("", f"In the last snapshot, {line} by hand. This list replaces that.", warning=True)
    if more := len(lines[MOST_CORRECTIONS_NAMED:]):
        yield Notice("", f"This list also replaces {count(more, 'more correction')}.", warning=True)


def _reconcile(user: User | None, shop: Shop, snapshot: Snapshot, answers: Mapping[str, str], **_: object) -> None:
    if latest_snapshot(current_plan()) != snapshot:
        return
    take_turn()
    for decision, fate in _fates(shop)[1]:
        answer = answers.get(str(decision.pk), "")
        if fate.ending:
            end(user, decision, f"With {snapshot}: {fate.ending}", lot_was_missing=fate.lot_is_missing)
            continue
        Decision.objects.filter(pk=decision.pk).update(
            stored_terms=terms_to_json([fate.terms]),
            stored_listed=terms_to_json([fate.listed] if fate.listed else []),
            disputed=fate.disputed and not answer,
            ended_at=None,
            ended_by=None,
            ending="",
            lot_was_missing=False,
        )
        if fate.disputed and answer == TAKE:
            end(user, decision, f"With {snapshot}: The list had changed, and its word was taken.")


def _keep_correction(user: User | None, before: Shop, after: Shop, snapshot: Snapshot, **_: object) -> None:
    """A changed due date, penalty, hold or pin is a decision, which later lists do not undo."""
    if (changed := list(overruled(before, after))) and latest_snapshot(current_plan()) == snapshot:
        adopt(user, changed, listing_of(snapshot.parent), f"Corrected in {snapshot}", snapshot=snapshot)
