"""Lots in parts: the shares that a part's largest lot size makes, and the halves that a planner makes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from inventory.tables.model.records import ZERO, Lot, Shop
from scheduling.translate import Case
from scheduling.translate.lots import held_lots, lots_to_plan


def whole_of(name: str) -> str:
    """The lot that a share or half of this name would be part of, or nothing."""
    stem, _, number = name.rpartition(".")
    return stem if number.isdecimal() else ""


def with_shares(shop: Shop) -> tuple[Shop, dict[str, list[str]]]:
    """The shop with its large lots split as a plan splits them, and the names of each such lot's shares."""
    shares = defaultdict(list)
    for source, lot in lots_to_plan(shop, {part.name: part for part in shop.parts}, held_lots(shop)):
        if lot.name != source:
            shares[source].append(lot)
    return _replaced(shop, shares), {source: [lot.name for lot in lots] for source, lots in shares.items()}


def as_planned(shop: Shop, case: Case) -> Shop:
    """The shop with just the lots of a case that was made from it, whatever pins it gains or loses from now on."""
    planned = {lot.source for lot in case.lots if lot.source == lot.name}
    largest = {part.name: part.max_lot for part in shop.parts if part.max_lot}

    def kept_whole(lot: Lot) -> Lot:
        if lot.name not in planned or lot.next_step is not None or lot.quantity <= largest.get(lot.part, lot.quantity):
            return lot
        first = case.problem.lots[case.lot_index[lot.name]].first_op
        return replace(lot, next_step=int(case.problem.ops[first].step))  # a lot that is begun is not split

    whole = replace(shop, lots=tuple(map(kept_whole, shop.lots)), pins=())
    return replace(with_shares(whole)[0], pins=shop.pins)


def halves_of(lot: Lot, split_off: Decimal, steps: Sequence[int]) -> tuple[Lot | None, Lot]:
    """The pieces that are done count for the first half. It is None if that makes it complete."""
    rest = lot.quantity - split_off
    first = replace(lot, name=f"{lot.name}.1", quantity=rest, penalty=lot.penalty * rest / lot.quantity)
    second = replace(lot, name=f"{lot.name}.2", quantity=split_off, penalty=lot.penalty - first.penalty)
    if lot.quantity_done < rest:
        share = (rest - lot.quantity_done) / (lot.quantity - lot.quantity_done)
        remaining = lot.remaining_min and round(lot.remaining_min * share, 6)
        return replace(first, remaining_min=remaining), _waiting(second)
    current = min(steps) if lot.next_step is None else lot.next_step
    following = min((step for step in steps if step > current), default=None)
    second = replace(second, quantity_done=lot.quantity_done - rest)
    return None if following is None else replace(_waiting(first), next_step=following), second


def _waiting(lot: Lot) -> Lot:
    return replace(lot, quantity_done=ZERO, running_on="", remaining_min=None)


def _replaced(shop: Shop, parts_of: Mapping[str, Sequence[Lot]]) -> Shop:
    if not parts_of:
        return shop
    operations = [step for step in shop.operations if step.owner not in parts_of]
    operations += [replace(step, owner=lot.name) for step in shop.operations for lot in parts_of.get(step.owner, ())]
    lots = tuple(share for lot in shop.lots for share in parts_of.get(lot.name, [lot]))
    return replace(shop, lots=lots, operations=tuple(operations))
