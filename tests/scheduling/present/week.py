"""The daily round, in short words."""

from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from inventory.tables import shop_files
from inventory.tables.model.records import Lot, Machine
from scheduling.decisions.terms import Kind, Terms
from scheduling.floor.present import the_present
from scheduling.floor.services.deciding import decide
from scheduling.floor.services.replanning import replan
from scheduling.models import Decision
from scheduling.services.publishing import publish
from tests.scheduling.floor.days import saw_and_mill
from tests.scheduling.site.shops import MONDAY, at, work_off


def gears(name, pieces=10, due=None, **more):
    return Lot(name, "gear", Decimal(pieces), f"O-{name}", due=None if due is None else at(due), **more)


def listed(hour, *lots, **changes):
    return saw_and_mill(as_of=at(hour), lots=lots, **changes)


def two_mills(hour, *lots):
    return listed(hour, *lots, machines=(*saw_and_mill().machines, Machine("M2", "mill")))


def files_of(shop):
    return [SimpleUploadedFile(name, data) for name, data in dict(shop_files(shop)).items()]


def imported(api, shop, **fields):
    """All that the import says, as one text."""
    answer = api.post("/api/v1/imports/", {"files": files_of(shop), **fields}, format="multipart")
    assert answer.status_code == 201, answer.json()
    return "\n".join([*answer.json()["warnings"], *answer.json()["notices"]])


def decided(kind, lot="", **fields):
    return decide(None, Terms(Kind(kind), lot, **fields))


def standing():
    return [(each.terms.kind.value, each.terms.lot or each.terms.machine) for each in Decision.objects.standing()]


def next_plan(**choices):
    run = replan(None, **{"seconds": 0} | choices)
    work_off()
    run.refresh_from_db()
    assert run.status == "done", run.error
    return run


def published_next(**choices):
    return publish(None, next_plan(**choices).best)


def expected():
    """{"A": the hour at which it is expected to be complete}"""
    timeline = the_present().outlook.timeline
    ends = (timeline.case.moment(end) for end in timeline.completion)
    return {lot.name: (end - MONDAY).total_seconds() / 3600 for lot, end in zip(timeline.case.lots, ends, strict=True)}
