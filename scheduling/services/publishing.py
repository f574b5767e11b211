"""Making a variant the current plan."""

from enum import Enum

from django.db import connection, transaction

from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.engine.check import require_valid
from scheduling.exports.rows import operation_rows
from scheduling.models import Plan, PlannedOperation, Variant
from scheduling.services import Refused
from scheduling.services.decisions import adopt, listing_of
from scheduling.services.latest import latest_snapshot
from scheduling.stored import case_of, schedule_of


class Whichever(Enum):
    PLAN = "whichever plan is current"


class PlanChanged(Refused):
    def __init__(self, current: Plan | None) -> None:
        super().__init__(f"Plan {current.pk} is the current plan now." if current else "There is no current plan.")
        self.current = current


class ChangesNotAccepted(Refused):
    def __init__(self) -> None:
        super().__init__("This variant relies on a scenario's changes. Confirm that they will be made.")


def current_plan() -> Plan | None:
    return Plan.objects.select_related("variant__run__snapshot", "published_by").filter(current=True).first()


@transaction.atomic
def publish(
    user: User,
    variant: Variant,
    comment: str = "",
    *,
    replaces: int | Whichever | None = Whichever.PLAN,
    accept_changes: bool = False,
) -> Plan:
    """`replaces` is the plan that the planner believes to be current, or None if they believe that none is.

    The variant's changes by hand and those of its scenario become standing decisions.
    """
    require(user, Role.PLANNER)
    if variant.run.change_list and not accept_changes:
        raise ChangesNotAccepted
    require_valid(case_of(variant.run_id).problem, schedule_of(variant.pk))
    _take_turn()
    current = current_plan()
    if replaces is not Whichever.PLAN and replaces != (current and current.pk):
        raise PlanChanged(current)
    Plan.objects.filter(current=True).update(current=False)
    plan = Plan.objects.create(variant=variant, comment=comment, published_by=user, replaces=current)
    _store_operations(plan)
    if decided := variant.run.decisions:
        reason = comment or (f"Scenario “{variant.run.scenario}”" if variant.run.scenario else "")
        adopt(user, decided, listing_of(latest_snapshot(plan)), reason, plan=plan)
    audit.record(user, "published", plan, variant=variant.pk, run=variant.run_id)
    return plan


@transaction.atomic
def withdraw(user: User, plan: Plan) -> None:
    """Leaves the shop with no current plan. The plan stays on record, and can be published again."""
    require(user, Role.PLANNER)
    _take_turn()
    if not Plan.objects.filter(pk=plan.pk, current=True).update(current=False):
        raise PlanChanged(current_plan())
    audit.record(user, "withdrew", plan)


def _take_turn() -> None:
    """Publishers take turns, even when there is no plan yet whose row they could lock. Readers do not wait."""
    with connection.cursor() as cursor:
        cursor.execute(f"LOCK TABLE {Plan._meta.db_table} IN SHARE ROW EXCLUSIVE MODE")


def _store_operations(plan: Plan) -> None:
    rows = operation_rows(case_of(plan.variant.run_id), schedule_of(plan.variant_id))
    columns = 'plan_id, lot, part, "order", step, machine, start, "end"'
    with (
        connection.cursor() as cursor,
        cursor.copy(f"COPY {PlannedOperation._meta.db_table} ({columns}) FROM STDIN") as copy,
    ):
        for row in rows:
            copy.write_row((plan.pk, row.lot, row.part, row.order, row.step, row.machine, row.start, row.end))
