"""What is kept and what goes: expiry, withdrawal, and a full disk."""

from dataclasses import replace
from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from planner.core.models import AuditEntry
from scheduling.models import Plan, Run
from scheduling.services.by_hand import store_edit
from scheduling.services.publishing import current_plan, publish
from scheduling.stored import case_of, schedule_of
from scheduling.tasks import expire
from scheduling.what_if import hand_edits
from tests.scheduling.site.shops import computed, one_lathe


def test_old_runs_expire_unless_a_plan_rests_on_them(run, planner, client_as):
    changed = store_edit(planner, run.best, hand_edits.pin(case_of(run.pk), schedule_of(run.best_id), 0))
    publish(planner, changed)
    unpublished = computed(one_lathe())
    Run.objects.update(finished_at=timezone.now() - timedelta(days=8))
    recent = computed(one_lathe())
    expire()
    assert unpublished in Run.objects.all()
    assert client_as("admin").post("/settings/", {"zone": "UTC", "days": 7}).status_code == 302
    expire()
    assert set(Run.objects.all()) == {run, changed.run, recent}


def test_an_old_run_stays_while_a_recent_change_by_hand_rests_on_it(run, planner):
    Run.objects.update(finished_at=timezone.now() - timedelta(days=90))
    changed = store_edit(planner, run.best, hand_edits.pin(case_of(run.pk), schedule_of(run.best_id), 0))
    expire()
    assert set(Run.objects.all()) == {run, changed.run}
    Run.objects.update(finished_at=timezone.now() - timedelta(days=90))
    expire()
    assert not Run.objects.exists()


def test_a_plan_is_withdrawn_once_and_can_be_published_again(run, planner, api_as, client_as):
    plan, api = publish(planner, run.best), api_as("planner")
    assert [api.post(f"/api/v1/plans/{plan.pk}/withdraw/").status_code for _ in range(2)] == [204, 409]
    assert current_plan() is None and AuditEntry.objects.filter(action="withdrew", user=planner).count() == 1
    assert client_as("viewer").get("/").status_code == 200
    assert publish(planner, plan.variant, replaces=None) == current_plan()


def test_a_full_disk_gets_a_clear_error_that_the_log_names_and_leaves_the_plan(run, planner, api_as, caplog):
    plan, api = publish(planner, run.best), api_as("planner")
    connection.cursor().execute(
        """SET CONSTRAINTS ALL IMMEDIATE;
        CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
        CREATE TRIGGER no_room BEFORE INSERT ON scheduling_plannedoperation EXECUTE FUNCTION no_room()"""
    )
    api.raise_request_exception = False
    answer = api.post(f"/api/v1/variants/{run.best_id}/publish/")
    assert answer.status_code == 507 and "disk is full" in answer.json()["detail"]
    assert caplog.records[-1].subject == f"request {answer['X-Request-ID']}"
    assert list(Plan.objects.all()) == [plan] == [current_plan()]


def test_lists_take_no_more_queries_for_more_rows(planner, client_as):
    pages, counts = client_as("viewer"), []
    for lots in (2, 30):
        lot = one_lathe().lots[0]
        shop = one_lathe(lots=tuple(replace(lot, name=f"L{n}", order=f"O{n}") for n in range(lots)))
        variant = publish(planner, computed(shop).best).variant
        paths = ["/", "/runs/", "/plans/", f"/variants/{variant.pk}/lots/", f"/variants/{variant.pk}/orders/"]
        for _ in range(2):  # the first round fills the caches
            with CaptureQueriesContext(connection) as queries:
                assert all(pages.get(path).status_code == 200 for path in paths)
        counts.append(len(queries))
    assert counts[0] == counts[1]
