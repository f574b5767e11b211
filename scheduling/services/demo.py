"""From an empty site to a first run, in one step."""

from django.db import transaction

from inventory.models import Machine, Snapshot
from inventory.services import load_sample
from planner.core.models import User
from scheduling.models import Run
from scheduling.services import Refused
from scheduling.services.runs import start_run

SECONDS = 10


class SiteNotEmpty(Refused):
    def __init__(self) -> None:
        super().__init__("The sample shop was not loaded, because this site has a shop already.")


def site_is_empty() -> bool:
    return not (Snapshot.objects.exists() or Machine.objects.exists())


@transaction.atomic
def load_demo(user: User | None) -> Run:
    if not site_is_empty():
        raise SiteNotEmpty
    return start_run(user, load_sample(user, team=True), seconds=SECONDS)
