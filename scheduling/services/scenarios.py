"""Making and computing scenarios. Nothing here writes to the master data or to a plan."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from django.db import transaction

from inventory.models import Snapshot
from inventory.services import load_master, load_shop
from inventory.tables import InputError
from inventory.tables.model.records import Shop
from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.floor.present import Present, the_present
from scheduling.floor.services.replanning import plan_from, present_to_plan
from scheduling.jobs.building import with_changes
from scheduling.models import Run, Scenario
from scheduling.services import Refused
from scheduling.services.objective import shop_objective
from scheduling.services.runs import start_run
from scheduling.stored import shop_of
from scheduling.what_if.changes import Change, ExtraPerson, apply_changes, changes_to_json

DEFAULT_SECONDS = 10


@transaction.atomic
def create_scenario(
    user: User, name: str, snapshot: Snapshot | None, changes: Sequence[Change] = (), source: Run | None = None
) -> Scenario:
    """With no snapshot, it is one of the present. Raises `InputError` for a change that does not fit the shop."""
    require(user, Role.PLANNER)
    scenario = Scenario(name=name, source=source, changes=changes_to_json(changes), created_by=user)
    scenario.of_present, scenario.snapshot_id = snapshot is None, (snapshot or present_to_plan().snapshot).pk  # type: ignore[union-attr]
    if changes:
        with_changes(_unchanged_shop(scenario), changes)
    scenario.save()
    audit.record(user, "added", f"scenario {scenario}")
    return scenario


def scenario_from(user: User, name: str, run: Run, change: Change) -> Scenario:
    """One change to the shop as a run planned it."""
    return create_scenario(user, name, run.snapshot, [change], run if run.differs_from_snapshot else None)


@transaction.atomic
def add_change(user: User, scenario: Scenario, change: Change) -> None:
    scenario = _locked(user, scenario)
    changes = [*scenario.change_list, change]
    with_changes(_unchanged_shop(scenario), changes)
    _save(user, scenario, changes)


@transaction.atomic
def remove_change(user: User, scenario: Scenario, change: Change) -> None:
    scenario = _locked(user, scenario)
    changes = scenario.change_list
    if change in changes:
        changes.remove(change)
        _save(user, scenario, changes)


@transaction.atomic
def delete_scenario(user: User, scenario: Scenario) -> None:
    scenario = _locked(user, scenario)
    if run := scenario.runs.first():
        raise Refused(f"Run {run.pk} was computed from this scenario, so it stays.")
    audit.record(user, "deleted", f"scenario {scenario}")
    scenario.delete()


@transaction.atomic
def compute_scenario(user: User, scenario: Scenario, objective: str = "", seconds: float = DEFAULT_SECONDS) -> Run:
    """Also computes the shop without the changes, with the same master data and effort, for a fair comparison."""
    scenario = _locked(user, scenario)
    if not scenario.change_list:
        raise Refused("Add a change first.")
    if scenario.of_present:
        plan = partial(plan_from, user, present_to_plan(), objective, seconds)
        run = plan(scenario=scenario, base=plan())
        audit.record(user, "started", run, scenario=scenario.pk)
        return run
    source, objective = scenario.source, objective or ",".join(shop_objective())
    start = partial(start_run, user, scenario.snapshot, objective=objective, seconds=seconds, source=source)
    changes = changes_to_json([*source.change_list, *scenario.change_list]) if source else scenario.changes
    return start(scenario=scenario, changes=changes, base=start(changes=source.changes if source else ""))


def team_of(scenario: Scenario, present: Present | None) -> Shop:
    """A shop with the people, skills and tools that a further change can name."""
    if present:
        shop = present.state.baseline.shop
    else:
        shop = shop_of(scenario.source_id) if scenario.source_id else load_master(parts=())
    if newcomers := [change for change in scenario.change_list if isinstance(change, ExtraPerson)]:
        with suppress(InputError):
            return apply_changes(shop, newcomers)
    return shop


def _unchanged_shop(scenario: Scenario) -> Shop:
    if scenario.of_present:
        return the_present().shop
    return shop_of(scenario.source_id) if scenario.source_id else load_shop(scenario.snapshot)


def _locked(user: User, scenario: Scenario) -> Scenario:
    require(user, Role.PLANNER)
    return Scenario.objects.select_for_update().get(pk=scenario.pk)


def _save(user: User, scenario: Scenario, changes: Sequence[Change]) -> None:
    scenario.changes = changes_to_json(changes)
    scenario.save(update_fields=["changes"])
    audit.record(user, "changed", f"scenario {scenario}")
