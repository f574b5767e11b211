"""The routings that lots bring along, beside those of their parts."""

from collections.abc import Sequence
from dataclasses import replace

from inventory.tables.checks.lots import by_owner
from inventory.tables.model.records import Part, Shop, Step


def step_count(routing: Sequence[Step]) -> int:
    return len({way.step for way in routing})


def fullest_routings(shop: Shop) -> dict[str, list[Step]]:
    """For each part, the operations of its lot with the most steps, and of equals the one listed last.

    A list often has only the steps that are still open, so the fullest is the nearest to the part's whole routing.
    """
    own, fullest = by_owner(shop.operations), dict[str, list[Step]]()
    for lot in shop.lots:
        if lot.name in own and step_count(own[lot.name]) >= step_count(fullest.get(lot.part, ())):
            fullest[lot.part] = own[lot.name]
    return fullest


def with_routing(shop: Shop, part: str, steps: Sequence[Step]) -> Shop:
    """The shop with a routing for a part that has none. A shop that lists no parts goes on without."""
    listed = not shop.parts or any(each.name == part for each in shop.parts)
    routings = (*shop.routings, *(replace(step, owner=part) for step in steps))
    return replace(shop, routings=routings, parts=shop.parts if listed else (*shop.parts, Part(part)))


def with_tools_of_parts(shop: Shop) -> Shop:
    """Where a list knows of no tools, a lot's own step takes those of its part's step with that number and type."""
    with_tools = (way for way in reversed(shop.routings) if way.tools) if shop.tools else ()
    named = {(way.owner, way.step, way.type): way.tools for way in with_tools}
    if not named or any(way.tools for way in shop.operations):
        return shop
    parts = {lot.name: lot.part for lot in shop.lots}
    found = ((way, named.get((parts.get(way.owner, ""), way.step, way.type))) for way in shop.operations)
    return replace(shop, operations=tuple(replace(way, tools=tools) if tools else way for way, tools in found))
