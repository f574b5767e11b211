"""Lots that a foreman has entered at a machine, as lots of a shop, so that the rule can rank them with the rest."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from inventory.tables.model.records import ZERO, Lot, Machine, Shop, Step
from scheduling.floor.state.baseline import Baseline

_ELSEWHERE = "\0"  # the machine and type of later work that is known only by its length; no real name has it


class Entered(NamedTuple):
    lot: str
    part: str
    step: int | None
    quantity: Decimal
    due: datetime | None
    work_min: Decimal | None
    later_min: Decimal | None
    arrived: datetime


def routing_of(ground: Baseline, lot: str, part: str) -> list[Step]:
    return ground.own.get(lot) or ground.routings.get(part, [])


def with_entered(shop: Shop, ground: Baseline, kind: str, entered: Iterable[Entered]) -> Shop:
    """An entered lot takes the place of one of the same name. One whose routing has lost its step is left out."""
    lots, steps, types = {}, [], {machine.type for machine in shop.machines}
    for it in entered:
        if it.work_min is not None:
            number = it.step or 1
            route = [Step("", number, kind, it.work_min), Step("", number + 1, _ELSEWHERE, it.later_min or ZERO)]
        else:
            number, route = it.step or 0, routing_of(ground, it.lot, it.part)
        if any((way.step, way.type) == (number, kind) for way in route):
            known = ground.lots.get(it.lot) or Lot(it.lot, it.part, it.quantity)
            lots[it.lot] = Lot(
                it.lot, it.part, it.quantity, known.order, known.importance, it.due, known.penalty, next_step=number
            )
            steps += [replace(way, owner=it.lot) for way in route if way.type in (*types, _ELSEWHERE)]
    return replace(
        shop,
        machines=(*shop.machines, Machine(_ELSEWHERE, _ELSEWHERE)),
        lots=(*(lot for lot in shop.lots if lot.name not in lots), *lots.values()),
        operations=(*(step for step in shop.operations if step.owner not in lots), *steps),
    )
