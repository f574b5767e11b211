"""Correcting a routing by the times that were observed."""

from inventory.services.master import locked
from inventory.services.master_edits import Edit, apply_edits
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.floor.history.evidence import evidence
from scheduling.floor.history.norms import Deviation, deviations
from scheduling.services import Refused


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
