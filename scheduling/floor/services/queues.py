"""The office's way to work, and the lots that foremen enter."""

from typing import Any

from django.db import transaction

from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.engine.rules.expressions import parse_rule
from scheduling.floor.models import Policy, WaitingLot


@transaction.atomic
def set_policy(user: User | None, way: str, rule: str) -> None:
    require(user, Role.PLANNER)
    policy, _ = Policy.objects.update_or_create(pk=1, defaults={"way": way, "rule": parse_rule(rule).text})
    audit.record(user, "changed", f"the way to work to {policy}")


def enter_lot(user: User | None, lot: str, **fields: Any) -> None:
    """A lot waits in one place, so entering it again moves it."""
    require(user, Role.FOREMAN)
    WaitingLot.objects.update_or_create(lot=lot, defaults=fields)


def strike_lot(user: User | None, lot: str) -> None:
    require(user, Role.FOREMAN)
    WaitingLot.objects.filter(lot=lot).delete()
