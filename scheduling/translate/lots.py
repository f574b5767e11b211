"""Which lots are planned: those on hold are set aside, and large ones are split."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from inventory.tables.model.records import Lot, Part, Shop
from scheduling.translate.case import HeldLot, seconds_between
from scheduling.translate.refusals import refusal

MAX_LOTS = 500_000


def held_lots(shop: Shop, impossible: Mapping[str, str] | None = None) -> dict[str, HeldLot]:
    """The lots on hold, those in `impossible` with their reasons, and all that they feed."""
    by_name = {lot.name: lot for lot in shop.lots}
    reasons = {lot.name: "It is on hold." for lot in shop.lots if lot.on_hold}
    reasons |= impossible or {}
    no_way = set(impossible or ())
    for origin in list(reasons):
        fed = by_name[origin].feeds
        while fed in by_name and fed not in reasons:
            reasons[fed] = f"It needs lot {origin}, which {'cannot be made' if origin in no_way else 'is on hold'}."
            no_way |= {fed} if origin in no_way else set()
            fed = by_name[fed].feeds
    return {
        lot.name: HeldLot(
            lot.name, lot.order, seconds_between(shop.as_of, lot.due) if lot.due else None, reason, lot.name in no_way
        )
        for lot in shop.lots
        if (reason := reasons.get(lot.name))
    }


def lots_to_plan(shop: Shop, parts: dict[str, Part], held: dict[str, HeldLot]) -> list[tuple[str, Lot]]:
    """Each lot to plan, after the name of the snapshot's lot that it is or comes from."""
    whole = {lot.feeds for lot in shop.lots} | {pin.lot for pin in shop.pins}
    names = {lot.name for lot in shop.lots}
    planned: list[tuple[str, Lot]] = []
    for lot in shop.lots:
        if lot.name in held:
            continue
        if lot.feeds in held:
            lot = replace(lot, feeds="")
        started = lot.next_step is not None or lot.running_on or lot.quantity_done
        part = parts.get(lot.part)
        if part and part.max_lot and lot.quantity > part.max_lot and not started and lot.name not in whole:
            if len(planned) + lot.quantity / part.max_lot > MAX_LOTS:
                cause = f"Splitting it by a max_lot of {part.max_lot:f} would take the plan past {MAX_LOTS:,} lots."
                raise refusal(lot.name, cause)
            planned += [(lot.name, share) for share in _split(lot, part, names)]
        else:
            planned.append((lot.name, lot))
    return planned


def _split(lot: Lot, part: Part, taken: set[str]) -> Iterator[Lot]:
    most = part.max_lot or lot.quantity
    for index in range(math.ceil(lot.quantity / most)):
        name, size = f"{lot.name}.{index + 1}", min(most, lot.quantity - index * most)
        if name in taken:
            raise refusal(
                lot.name, f"It is above its part's max_lot, but cannot be split: another lot is named {name}."
            )
        yield replace(lot, name=name, quantity=size, penalty=lot.penalty * size / lot.quantity)
