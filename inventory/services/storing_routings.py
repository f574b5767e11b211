"""Makes remembered routings part of the master data."""

from collections.abc import Collection
from dataclasses import replace

from inventory.models import Machine, Part
from inventory.services.master import locked
from inventory.services.master_edits import Edit, apply_edits
from inventory.services.routings import not_stored, usable_routing
from inventory.tables.model import records
from inventory.tables.model.faults import count, listing
from planner.core.models import User


def store_routings(user: User | None, parts: Collection[str] | None = None) -> str:
    """Makes remembered routings their parts' own: those named, or all. Returns what was stored, in words."""
    with locked(write=True):
        types, known = set(Machine.objects.values_list("type", flat=True)), set(Part.objects.values_list("name"))
        seen = not_stored() if parts is None else not_stored().filter(part__in=parts)
        found = [used for each in seen if (used := usable_routing(each.part, each.steps, types))]
        steps = [replace(step, owner=used.part) for used in found for step in used.steps]
        new_parts = [records.Part(used.part) for used in found if (used.part,) not in known]
        subject = f"the routings of {count(len(found), 'part')}"
        if found:
            apply_edits(user, subject, [Edit("routings", None, steps), Edit("parts", None, new_parts)], None)
    short = listing(used.part for used in found if used.left_out)
    return f"Stored {subject}." + (f" Steps that no machine can do are left out of {short}." if short else "")
