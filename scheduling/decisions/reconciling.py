"""What a new list does to each standing decision: it goes on, is disputed, or ends for a reason."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from inventory.tables.model.names import fold
from inventory.tables.model.records import Shop
from scheduling.decisions.applying import Decided
from scheduling.decisions.listing import Listing
from scheduling.decisions.splitting import whole_of
from scheduling.decisions.terms import ON_A_STEP, Kind, Terms


class Standing(NamedTuple):
    terms: Terms
    listed: Terms | None  # what the last list said instead
    disputed: bool
    is_complete: bool = False  # of a rush order, which no list can say


@dataclass(frozen=True)
class Fate:
    terms: Terms  # with the lot spelt as the new list spells it
    listed: Terms | None = None
    disputed: bool = False
    ending: str = ""  # blank: it goes on
    expected: bool = False  # it ends as decisions do, because its work or its time is over
    lot_is_missing: bool = False
    remark: str = ""


def fates(shop: Shop, standing: Sequence[Standing]) -> list[Fate]:
    spellings = {fold(lot.name): lot.name for lot in shop.lots}
    listing = Listing(shop)

    def respelled(name: str) -> str:
        if name in listing.lots or not name:
            return name
        whole = whole_of(name)
        return spellings.get(fold(name)) or (respelled(whole) + name.removeprefix(whole) if whole else name)

    all_terms = [replace(each.terms, lot=respelled(each.terms.lot)) for each in standing]
    decided = Decided(shop, (terms for each, terms in zip(standing, all_terms, strict=True) if not each.is_complete))
    return [_fate(decided, listing, each, terms) for each, terms in zip(standing, all_terms, strict=True)]


def _fate(decided: Decided, listing: Listing, before: Standing, terms: Terms) -> Fate:
    as_of, names = decided.shop.as_of, decided.lots_meant(terms.lot)
    if terms.end and terms.end <= as_of:
        return Fate(terms, ending="Its time is over.", expected=True)
    if before.is_complete:
        return Fate(terms, ending="Its work is reported or taken to be finished.", expected=True)
    if terms.lot and not names and terms.kind is not Kind.RUSH_ORDER:
        ending = "The list no longer has the lot, which is taken to be finished."
        return Fate(terms, ending=ending, expected=True, lot_is_missing=True)
    if terms.kind in ON_A_STEP and (terms.step or 0) < decided.first_open_step(decided.lots[names[0]]):
        return Fate(terms, ending="The step is finished.", expected=True)
    if terms in decided.misfits:
        return Fate(terms, ending=f"It no longer fits. {decided.misfits[terms]}")
    listed = listing.instead_of(terms)
    unchanged = before.listed is None or listed == replace(before.listed, lot=terms.lot)
    disputed = listed not in (None, terms) and (before.disputed or not unchanged)
    return Fate(terms, listed, disputed, remark=_remark(decided, terms))


def _remark(decided: Decided, terms: Terms) -> str:
    if terms.kind is Kind.RUSH_ORDER:
        step = "its first step" if terms.step is None else f"step {terms.step}"
        return f"The list lacks this lot, so it goes on from {step}. Lift it if the list has it by another name."
    if terms.lot and terms.lot not in decided.lots and terms.lot not in decided.splits:
        return f"The lot is no longer split, so this holds for all of lot {whole_of(terms.lot)}."
    if terms.kind is Kind.PIN and terms.start and terms.start < decided.shop.as_of:
        return "Its start has passed" + (", so only the machine still counts." if terms.machine else ".")
    return ""
