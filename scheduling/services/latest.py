"""Which snapshot the shop is planned from."""

from datetime import datetime

from inventory.models import Snapshot
from inventory.services.snapshots import sample_uploads
from scheduling.models import Plan


def earliest_to_count(plan: Plan | None) -> datetime | None:
    """A list from before the current plan's is a look at the past. The sample's moment keeps no real list out."""
    if plan is None or sample_uploads().filter(as_of=plan.variant.run.snapshot.as_of).exists():
        return None
    return plan.variant.run.snapshot.as_of


def latest_snapshot(plan: Plan | None, moment: datetime | None = None) -> Snapshot | None:
    """The list that was uploaded last, with its corrections. With a `moment`, not one that was taken after it."""
    uploads = Snapshot.objects.filter(parent=None)
    planned = plan.variant.run.snapshot if plan else None
    if planned:
        uploads = uploads.filter(pk__gt=planned.upload().pk if planned.parent_id else planned.pk)
    if earliest := earliest_to_count(plan):
        uploads = uploads.filter(as_of__gte=earliest)
    found = (uploads.filter(as_of__lte=moment) if moment else uploads).first() or planned or uploads.first()
    return found.last_correction() if found else None
