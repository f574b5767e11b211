from datetime import timedelta

import pytest
from django.utils import timezone

from inventory.models import Machine
from scheduling import tasks
from scheduling.engine.model.schedule import Schedule
from scheduling.jobs import building, run_tasks
from scheduling.models import Run, RunTask
from scheduling.services import Refused, runs
from tests.scheduling.site.shops import computed, one_lathe, start, work_off


def fresh(run):
    return Run.objects.get(pk=run.pk)


def let_time_pass():
    RunTask.objects.update(heard_at=timezone.now() - run_tasks.QUIET - timedelta(seconds=60))


def test_the_standard_rules_give_two_schedules_and_each_is_kept_once_under_all_its_names():
    run = computed(one_lathe(), rules=[], standard=True)
    assert (run.status, run.variants.count()) == ("done", 2)
    assert sum(len(variant.names) for variant in run.ranked()) == run.rules_done == run.rules_total >= 60
    assert run.best.figures["tardiness"] == pytest.approx(1 / 24)


def test_an_empty_inventory_gives_an_empty_plan_and_nothing_to_improve():
    run = computed(one_lathe(lots=()), seconds=30)
    assert (run.status, run.best.figures["makespan_min"]) == ("done", 0)


def test_a_task_delivered_twice_counts_once():
    run = start(one_lathe())
    while task := RunTask.objects.filter(status="queued").first():
        tasks.work(task.pk)
        tasks.work(task.pk)
    assert (fresh(run).status, fresh(run).rules_done, run.variants.count()) == ("done", 2, 2)


def test_the_sweep_hands_out_a_quiet_task_and_the_first_worker_can_no_longer_write():
    run = start(one_lathe())
    sleeper = run_tasks.Claim.take(run.tasks.get().pk)
    tasks.sweep()
    assert run.tasks.get().status == "running"
    let_time_pass()
    tasks.sweep()
    with pytest.raises(run_tasks.ClaimLost):
        building.prepare(sleeper)
    work_off()
    assert fresh(run).status == "done"


def test_the_sweep_sends_again_what_the_broker_lost(django_capture_on_commit_callbacks):
    start(one_lathe())
    let_time_pass()
    with django_capture_on_commit_callbacks() as messages:
        tasks.sweep()
    assert len(messages) == 1


def test_a_task_that_always_kills_its_worker_fails_its_run_after_three_tries_and_no_other():
    doomed, other = start(one_lathe()), start(one_lathe())
    for _ in range(3):
        assert fresh(doomed).under_way
        run_tasks.Claim.take(doomed.tasks.get().pk)
        let_time_pass()
        tasks.sweep()
    work_off()
    assert (fresh(doomed).status, fresh(other).status) == ("failed", "done")
    assert "died" in fresh(doomed).error


def test_a_failed_run_says_why_and_can_be_started_again(planner, client_as):
    run = start(one_lathe())
    Machine.objects.update(type="mill")
    work_off()
    assert fresh(run).status == "failed"
    assert "lathe" in client_as("viewer").get(run.get_absolute_url()).text
    Machine.objects.update(type="lathe")
    again = runs.start_again(planner, run)
    work_off()
    assert fresh(again).status == "done"


def test_a_schedule_that_fails_the_checker_is_never_stored(monkeypatch):
    monkeypatch.setattr("scheduling.engine.variants.build", lambda problem, *_: Schedule.blank(len(problem.ops)))
    run = computed(one_lathe())
    assert (run.status, run.variants.count()) == ("failed", 0)
    assert "checker" in run.error


def test_cancelling_keeps_what_is_finished_and_computes_no_more(planner):
    run = start(one_lathe())
    work_off(["prepare"])
    tasks.work(run.tasks.get(kind="rules", number=0).pk)
    runs.cancel(planner, run)
    work_off()
    assert (fresh(run).status, run.variants.count()) == ("cancelled", 1)
    with pytest.raises(Refused):
        runs.cancel(planner, run)


def test_a_task_that_steps_aside_goes_on_where_it_was(monkeypatch):
    turns = iter([False, True] * 20)
    monkeypatch.setattr(run_tasks.Claim, "should_step_aside", lambda claim: next(turns))
    run = computed(one_lathe(), rules=["edd", "lpt", "spt"])
    assert (run.status, run.rules_done) == ("done", 9)
    assert sum(len(variant.names) for variant in run.ranked()) == 9
