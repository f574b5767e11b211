"""Remembers the fullest routing that any list has shown for each part, and says which routing a new lot gets."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from django.db.models import QuerySet

from inventory.models import RoutingStep, SeenRouting
from inventory.tables import Shop
from inventory.tables.model.faults import listing
from inventory.tables.model.names import fold
from inventory.tables.model.packing import pack_table
from inventory.tables.model.records import Step
from inventory.tables.model.routings import fullest_routings, step_count, with_routing


@dataclass(frozen=True)
class RoutingUsed:
    part: str
    steps: tuple[Step, ...]  # those that the shop has machines for
    lot: str = ""  # from which it was taken; blank: it is the part's own
    left_out: tuple[Step, ...] = ()

    def __str__(self) -> str:
        source = f"the fullest routing seen for {self.part}, that of lot {self.lot}"
        if not self.lot:
            source = f"the routing of {self.part}"
        types = {step.step: step.type for step in sorted(self.steps, key=lambda step: step.step)}
        lacking = listing(f"step {step.step} on {step.type}" for step in self.left_out)
        remark = f" It leaves out {lacking}, for which there is no machine." if lacking else ""
        return f"It follows {source}: {' → '.join(types.values())}.{remark}"


def remember_routings(shop: Shop) -> None:
    """A routing with as many steps as the one remembered takes its place, since its times are newer."""
    fullest = {part: steps for part, steps in fullest_routings(shop).items() if part != steps[0].owner}
    counts = dict(SeenRouting.objects.filter(part__in=fullest).values_list("part", "step_count"))
    SeenRouting.objects.bulk_create(
        (
            SeenRouting(part=part, step_count=step_count(steps), packed=pack_table("operations", steps))
            for part, steps in fullest.items()
            if step_count(steps) >= counts.get(part, 0)
        ),
        batch_size=2000,
        update_conflicts=True,
        unique_fields=["part"],
        update_fields=["step_count", "packed"],
    )


def not_stored() -> QuerySet[SeenRouting]:
    return SeenRouting.objects.exclude(part__in=RoutingStep.objects.values("owner"))


def routing_for(shop: Shop, part: str) -> RoutingUsed | None:
    """The part's own routing, or else the fullest that this shop or any earlier list has shown."""
    part = _spelled(shop, part)
    if own := tuple(step for step in shop.routings if step.owner == part):
        return RoutingUsed(part, own)
    remembered = [seen.steps for seen in SeenRouting.objects.filter(part=part)]
    steps = max([*remembered, fullest_routings(shop).get(part, ())], key=step_count)
    return usable_routing(part, steps, {machine.type for machine in shop.machines})


def _spelled(shop: Shop, part: str) -> str:
    known = [*dict.fromkeys(step.owner for step in shop.routings), *(lot.part for lot in shop.lots)]
    if part in known:
        return part
    known += SeenRouting.objects.values_list("part", flat=True)
    return part if part in known else next((name for name in known if fold(name) == fold(part)), part)


def with_routings_for(shop: Shop, parts: Iterable[str]) -> Shop:
    """The shop in which new lots of these parts follow the routings that `routing_for` names."""
    for part in dict.fromkeys(parts):
        if (used := routing_for(shop, part)) and used.lot:
            shop = with_routing(shop, used.part, used.steps)
    return shop


def usable_routing(part: str, steps: Collection[Step], types: Collection[str]) -> RoutingUsed | None:
    usable = tuple(step for step in steps if step.type in types)
    numbers = {step.step for step in usable}
    left_out = tuple(step for step in steps if step.step not in numbers)
    return RoutingUsed(part, usable, usable[0].owner, left_out) if usable else None
