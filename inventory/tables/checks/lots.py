"""The checks on lots and pins: that each has a routing, and that its state fits it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from inventory.tables.checks.problems import IMPOSSIBLE, RANGE, UNKNOWN, Problem
from inventory.tables.model import limits
from inventory.tables.model.faults import Speller, listing
from inventory.tables.model.records import Lot, Shop, Step

MOST_SPLITS = 10_000
_RESTS_ON = {"quantity_done": ("quantity",), "running_on": ("next_step",), "machine": ("start", "not_before")}
_ROUTED_BY = ("parts", "routings", "operations")


def by_owner(steps: Iterable[Step]) -> dict[str, list[Step]]:
    routings = defaultdict(list)
    for step in steps:
        routings[step.owner].append(step)
    return dict(routings)


def lot_problems(shop: Shop) -> Iterator[Problem]:
    book = _Book(shop)
    for index, lot in enumerate(shop.lots):
        for column, message, kind, needs in book.lot_faults(lot):
            value = str(getattr(lot, column))
            yield Problem("lots", index, column, value, message, kind, needs, _RESTS_ON.get(column, ()))
    for index, pin in enumerate(shop.pins):
        for column, message, kind, needs in book.pin_faults(
            pin.lot, pin.step, pin.machine, bool(pin.start or pin.not_before or pin.person)
        ):
            yield Problem(
                "pins", index, column, str(getattr(pin, column)), message, kind, needs, _RESTS_ON.get(column, ())
            )
    yield from _circles(shop)


Finding = tuple[str, str, str, tuple[str, ...]]  # column, message, kind, the tables that it rests on


class _Book:
    def __init__(self, shop: Shop) -> None:
        self.lots = {lot.name: lot for lot in shop.lots}
        self.parts = {part.name: part for part in shop.parts}
        self.types = {machine.name: machine.type for machine in shop.machines}
        self.routings, self.own = by_owner(shop.routings), by_owner(shop.operations)
        self.spell_part = Speller(self.parts.keys() | self.routings.keys())
        self.spell_lot, self.spell_machine = Speller(self.lots), Speller(self.types)
        self.running: dict[str, str] = {}
        self.as_of = shop.as_of
        self.components = {lot.feeds: lot.name for lot in shop.lots if lot.feeds}

    def steps(self, lot: Lot) -> list[Step]:
        return self.own.get(lot.name) or self.routings.get(lot.part, [])

    def lot_faults(self, lot: Lot) -> Iterator[Finding]:
        yield from self._quantities(lot)
        if lot.feeds and lot.feeds not in self.lots:
            message = f"Lot {lot.name} feeds {lot.feeds}, but there is no such lot.{self.spell_lot.hint(lot.feeds)}"
            yield "feeds", message, UNKNOWN, ("lots",)
        if not (steps := self.steps(lot)):
            if lot.part in self.parts:
                message = f"Part {lot.part} has no routing, and lot {lot.name} has no steps of its own."
                yield "part", message, "Parts with no routing", _ROUTED_BY
            elif lot.part:
                message = f"Unknown part {lot.part} for lot {lot.name}.{self.spell_part.hint(lot.part)}"
                yield "part", message, UNKNOWN, _ROUTED_BY
        elif lot.next_step is not None and all(step.step != lot.next_step for step in steps):
            yield "next_step", _no_step(lot, lot.next_step, steps), UNKNOWN, _ROUTED_BY
        elif slow := next((s for s in steps if s.unit_min <= limits.MINUTES < s.unit_min * lot.quantity), None):
            message = f"Step {slow.step} of lot {lot.name} would take longer than the limit of ten years."
            yield from [("quantity", message, RANGE, ())] if lot.quantity <= limits.QUANTITY else []
        if lot.running_on:
            yield from self._running(lot, steps)

    def _quantities(self, lot: Lot) -> Iterator[Finding]:
        if lot.quantity == 0:
            yield "quantity", f"Lot {lot.name} has no pieces: its quantity must be above 0.", RANGE, ()
        elif lot.quantity_done > lot.quantity > 0:
            message = f"Lot {lot.name} has more pieces done ({lot.quantity_done}) than it holds ({lot.quantity})."
            yield "quantity_done", message, IMPOSSIBLE, ()
        most = self.parts[lot.part].max_lot if lot.part in self.parts else None
        if most and 0 < most * MOST_SPLITS < lot.quantity <= limits.QUANTITY:
            message = f"A max_lot of {most} would split lot {lot.name} into more than {MOST_SPLITS:,} lots."
            yield "quantity", message, RANGE, ()

    def _running(self, lot: Lot, steps: list[Step]) -> Iterator[Finding]:
        machine = lot.running_on
        if machine not in self.types:
            message = f"Lot {lot.name} runs on {machine}, but there is no such machine."
            yield "running_on", message + self.spell_machine.hint(machine), UNKNOWN, ("machines",)
            return
        number = lot.next_step if lot.next_step is not None else min((step.step for step in steps), default=0)
        if wrong := self._wrong_type(lot, number, machine):
            yield "running_on", wrong, IMPOSSIBLE, _ROUTED_BY
        if lot.available_from and lot.available_from > self.as_of:
            message = f"Lot {lot.name} is running on {machine}, so it cannot be available only after as_of."
            yield "available_from", message, IMPOSSIBLE, ("settings",)
        if component := self.components.get(lot.name):
            message = f"Lot {lot.name} cannot be running yet: it waits for lot {component}, which feeds it."
            yield "running_on", message, IMPOSSIBLE, ()
        if not lot.on_hold and (other := self.running.setdefault(machine, lot.name)) != lot.name:
            yield "running_on", f"Lots {other} and {lot.name} are both running on {machine}.", IMPOSSIBLE, ()

    def _wrong_type(self, lot: Lot, number: int, machine: str) -> str:
        allowed = [step.type for step in self.steps(lot) if step.step == number]
        if not allowed or self.types[machine] in allowed:
            return ""
        needs = " or ".join(allowed)
        return f"Step {number} of lot {lot.name} needs type {needs}, but {machine} is of type {self.types[machine]}."

    def pin_faults(self, name: str, number: int, machine: str, says_more: bool) -> Iterator[Finding]:
        if (lot := self.lots.get(name)) is None:
            yield "lot", f"There is no lot {name}.{self.spell_lot.hint(name)}", UNKNOWN, ("lots",)
        elif (steps := self.steps(lot)) and all(step.step != number for step in steps):
            yield "step", _no_step(lot, number, steps), UNKNOWN, _ROUTED_BY
        elif not machine and not says_more:
            yield "machine", f"The pin on step {number} of lot {name} needs a machine, a start or both.", IMPOSSIBLE, ()


def _no_step(lot: Lot, number: int, steps: list[Step]) -> str:
    return f"Lot {lot.name} has no step {number}. Its steps are {listing(sorted({it.step for it in steps}), 12)}."


def _circles(shop: Shop) -> Iterator[Problem]:
    feeds = {lot.name: lot.feeds for lot in shop.lots if lot.feeds}
    places = {lot.name: index for index, lot in enumerate(shop.lots) if lot.feeds}
    settled: set[str] = set()
    for name in feeds:
        path: dict[str, None] = {}
        while name in feeds and name not in settled and name not in path:
            path[name], name = None, feeds[name]
        if name in path:
            circle = list(path)[list(path).index(name) :]
            chain = " → ".join([*circle[:8], *["…"] * (len(circle) > 8), name])
            message = f"The feeds go round in a circle: {chain}."
            yield Problem("lots", places[name], "feeds", feeds[name], message, IMPOSSIBLE)
        settled.update(path)
