from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, connection

from inventory.services import store_shop
from planner.core.models import AuditEntry
from scheduling import stored
from scheduling.models import Plan
from scheduling.services.publishing import PlanChanged, publish
from tests.scheduling.site.shops import at, short_days


def test_a_plan_has_a_row_for_each_operation_and_an_audit_entry(run, planner):
    plan = publish(planner, run.best, "B is urgent")
    rows = plan.operations.order_by("start").values_list("lot", "machine", "start", "end")
    assert list(rows) == [("B", "L1", at(0), at(1)), ("A", "L1", at(1), at(4))]
    assert str(AuditEntry.objects.first()) == f"published plan {plan.pk}"


def test_a_viewer_cannot_publish(run, viewer):
    with pytest.raises(PermissionDenied):
        publish(viewer, run.best)


def test_the_database_allows_one_current_plan(run, planner):
    publish(planner, run.best)
    with pytest.raises(IntegrityError):
        Plan.objects.create(variant=run.best)


def test_a_planner_who_has_not_seen_the_current_plan_is_stopped_and_may_then_go_on(run, planner, client_as):
    best, other = run.ranked()
    client, url = client_as("planner"), f"/variants/{best.pk}/publish/"
    unseen = publish(planner, other)
    stopped = client.post(url, {"comment": "mine", "replaces": ""})
    assert (stopped.status_code, Plan.objects.count()) == (409, 1)
    assert stopped.context["form"].initial == {"comment": "mine", "replaces": unseen.pk}
    assert client.post(url, {"comment": "mine", "replaces": unseen.pk}).status_code == 302
    assert list(Plan.objects.values_list("variant", "current")) == [(best.pk, True), (other.pk, False)]


def test_an_earlier_plan_draws_and_exports_the_same_after_the_shop_has_changed(run, planner, client_as):
    client, plan = client_as("viewer"), publish(planner, run.best)
    urls = [f"/api/v1/plans/{plan.pk}/export.csv", f"/api/v1/plans/{plan.pk}/export.xlsx"]
    before = [client.get(url).content for url in urls]
    store_shop(None, short_days())
    publish(planner, run.ranked()[1])
    stored.case_of.cache_clear()
    assert [client.get(url).content for url in urls] == before
    assert "No longer current" in client.get(f"/plans/{plan.pk}/").text


@pytest.mark.django_db(transaction=True)
def test_of_twenty_planners_who_publish_at_once_one_wins(run, planner):
    def attempt(_):
        try:
            return publish(planner, run.best, replaces=None)
        except PlanChanged:
            return None
        finally:
            connection.close()

    with ThreadPoolExecutor(20) as pool:
        winners = [plan for plan in pool.map(attempt, range(20)) if plan]
    assert winners == list(Plan.objects.all())
    assert len(winners) == 1
