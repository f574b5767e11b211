"""Starting a run from the snapshot and the log."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from django.db import transaction

from inventory.services import load_master
from inventory.tables import Fault, InputError, Shop, check_shop
from inventory.tables.model import schema
from inventory.tables.model.limits import FIRST_YEAR, LAST_YEAR
from inventory.tables.model.names import without_orphans
from inventory.tables.model.records import Pin
from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.charts.captions import clock
from scheduling.engine.changes import with_reference
from scheduling.engine.figures import parse_objective
from scheduling.engine.variants import checked_variant
from scheduling.floor.current import Basis, basis_of, present, reader_of, standing_pins
from scheduling.floor.models import Replan
from scheduling.floor.replanning import continuing
from scheduling.floor.state.events import pieces
from scheduling.floor.state.ledger import State
from scheduling.jobs import building, results
from scheduling.models import Run
from scheduling.services import Refused
from scheduling.services.publishing import current_plan
from scheduling.services.runs import DEFAULT_SECONDS
from scheduling.stored import case_of, schedule_of
from scheduling.translate import translate
from scheduling.what_if.changes import ExtraMachine, ExtraShift, MachineDown, apply_changes, changes_to_json

BEFORE_ALL_RULES = -1  # of equally good variants, the one that changes nothing is recommended


@transaction.atomic
def replan(
    user: User | None,
    as_of: datetime | None = None,
    *,
    seconds: float = DEFAULT_SECONDS,
    objective: str = "",
    freeze_hours: float = 0,
) -> Run:
    """The problem is fixed here and now, so an event that comes in while the run waits does not change it."""
    require(user, Role.PLANNER)
    plan = current_plan()
    if plan is None:
        raise Refused("There is no current plan to replan. Publish one first.")
    if as_of and not FIRST_YEAR <= as_of.year <= LAST_YEAR:
        raise InputError([Fault("", None, "as_of", "", f"The year must lie between {FIRST_YEAR} and {LAST_YEAR}.")])
    as_of = (as_of or present(plan)[1]).astimezone(UTC).replace(microsecond=0)
    basis, earlier = basis_of(plan, as_of), plan.variant.run
    state = reader_of(basis).state(as_of)
    if basis.snapshot is None or as_of < state.baseline.shop.as_of:
        taken = clock(state.baseline.shop.as_of.astimezone(state.baseline.zone), year=True)
        raise InputError([Fault("", None, "as_of", "", f"A replan cannot start before its snapshot, as of {taken}.")])

    shop = _with_todays_master(state.shop_at(as_of, pins=standing_pins(plan, basis)), basis)
    pinned = {(pin.lot, pin.step): pin for pin in shop.pins}
    planned, schedule = case_of(earlier.pk), schedule_of(plan.variant_id)
    if freeze_hours:
        shop = continuing.frozen(shop, planned, schedule, freeze_hours * 3600)
    case = translate(shop)
    reference = continuing.reference_to(planned, schedule, case)
    case = replace(case, problem=with_reference(case.problem, reference.machine, reference.start))
    kept = checked_variant(case.problem, continuing.kept(case, reference), continuing.KEPT_NAME, continuing.KEPT_TITLE)

    run = Run.objects.create(
        snapshot=basis.snapshot,
        objective=",".join(parse_objective(objective or earlier.objective, replanning=True)),
        rules=earlier.rules,
        seconds=seconds,
        created_by=user,
    )
    Replan.objects.create(
        run=run,
        plan=plan,
        origin=basis.origin,
        as_of=as_of,
        freeze_hours=freeze_hours,
        frozen=_frozen(shop, pinned),
        shortfalls=shortfalls(state),
        changes=changes_to_json(basis.changes) if basis.changes else "",
    )
    building.begin(run, shop, case)
    results.store_variant(run, kept, BEFORE_ALL_RULES)
    audit.record(user, "replanned", plan, run=run.pk, as_of=as_of.isoformat())
    return run


def shortfalls(state: State) -> list[dict[str, str]]:
    return [
        {
            "lot": it.lot.name,
            "order": it.lot.order,
            "ordered": pieces(it.lot.quantity),
            "scrap": pieces(it.scrap),
            "left": pieces(it.quantity),
        }
        for it in state.shortfalls()
    ]


def _frozen(shop: Shop, before: dict[tuple[str, int], Pin]) -> list[tuple[str, int, str]]:
    pairs = ((pin, before.get((pin.lot, pin.step)) or Pin(pin.lot, pin.step)) for pin in shop.pins)
    return [(pin.lot, pin.step, old.machine) for pin, old in pairs if pin.start and not old.start]


def _with_todays_master(shop: Shop, basis: Basis) -> Shop:
    """Edits since the plan count, such as new downtime or a corrected norm. So do a published scenario's machines."""
    if basis.origin is None:
        return shop
    master, changes = load_master(), (*basis.origin.change_list, *basis.changes)
    breakdowns = shop.downtime[len(reader_of(basis).baseline.shop.downtime) :]
    master = apply_changes(master, [it for it in changes if isinstance(it, ExtraShift | ExtraMachine | MachineDown)])
    tables: dict[str, Any] = {table.name: getattr(master, table.name) for table in schema.MASTER}
    tables["downtime"] += breakdowns
    shop = replace(shop, **tables, overtime=master.overtime)
    tables = {it.name: without_orphans(shop, it, [schema.MACHINE]) for it in (schema.DOWNTIME, *schema.SNAPSHOT)}
    shop = replace(shop, **tables)
    try:
        check_shop(shop)
    except InputError as error:
        message = "The work that is left no longer fits the master data, which has changed since the plan was made."
        raise InputError([Fault("", None, "", "", message), *error.faults]) from None
    return shop
