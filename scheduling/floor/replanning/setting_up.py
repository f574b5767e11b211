"""Steps that people are still setting up.

A running step has only a run, so it would take its operator too soon and let its setter go. Such a step is therefore
planned as one that waits at its machine, with what is left of its setup, and goes first. If it was planned to
wait for its setter, its machine is kept for it until then.
"""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from inventory.tables.model.records import Lot, MachineStatus, Pin, Shop, Step
from scheduling.floor.state.attending import SetupLeft
from scheduling.floor.state.baseline import Baseline


def with_setups_left(shop: Shop, baseline: Baseline, setups: Mapping[str, SetupLeft]) -> Shop:
    """`setups` are by the name of a lot that is running in `shop`."""
    lots = {lot.name: lot for lot in shop.lots if lot.name in setups}
    if not lots:
        return shop
    statuses = {status.machine: status for status in shop.machine_status}
    pins = {(pin.lot, pin.step): pin for pin in shop.pins}
    for lot in lots.values():
        step = lot.name, lot.next_step or 0
        pins[step] = Pin(*step, lot.running_on, person=baseline.given.get(step, ""))
        # With no family, as the changeover is among the minutes.
        statuses[lot.running_on] = MachineStatus(lot.running_on, setups[lot.name].resumes)
    return replace(
        shop,
        lots=tuple(replace(it, running_on="", remaining_min=None) if it.name in lots else it for it in shop.lots),
        operations=(
            *(way for way in shop.operations if way.owner not in lots),
            *(way for lot in lots.values() for way in _route_left(baseline, lot, setups[lot.name].minutes)),
        ),
        machine_status=tuple(statuses.values()),
        pins=tuple(pins.values()),
    )


def _route_left(baseline: Baseline, lot: Lot, setup: Decimal) -> list[Step]:
    begun = baseline.ways(lot.name, lot.next_step or 0, lot.running_on)
    others = [way for way in baseline.steps(lot.name) if way.step != lot.next_step]
    return [replace(way, owner=lot.name) for way in (*others, *(replace(way, setup_min=setup) for way in begun))]
