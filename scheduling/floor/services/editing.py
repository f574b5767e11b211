"""The office's way to work, the lots that foremen enter, and corrections of time norms."""

from typing import Any

from django.db import transaction

from inventory.services.editing import Edit, apply_edits
from inventory.services.master import locked
from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.engine.expressions import parse_rule
from scheduling.floor.evidence import evidence
from scheduling.floor.models import Policy, WaitingLot
from scheduling.floor.norms import Deviation, deviations
from scheduling.services import Refused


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


def accept_norm(user: User | None, part: str, step: int, kind: str) -> Deviation:
    """The difference is worked out afresh, so accepting twice corrects once."""
    require(user, Role.PLANNER)
    with locked(write=True):
        for it in deviations(evidence().observations):
            if it.routed and (it.part, it.way.step, it.way.type) == (part, step, kind):
                edit = Edit("routings", {"owner": part, "step": step, "type": kind}, [it.corrected])
                apply_edits(user, f"the times of {part}, step {step}", [edit], None)
                return it
    raise Refused(f"The times of {part}, step {step} no longer differ from the routing.")
