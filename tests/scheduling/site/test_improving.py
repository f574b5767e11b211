from datetime import date

import pytest

from inventory.tables import sample_shop
from scheduling import tasks
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.jobs import results
from scheduling.models import Incumbent, Run
from scheduling.services import Refused, runs
from scheduling.stored import case_of
from tests.scheduling.site.shops import computed, one_lathe, start, work_off

pytestmark = pytest.mark.usefixtures("counted_time")

RULE_STAGES = ["prepare", "rules", "bounds"]
POOR = {"rules": ["lpt / non-delay"]}


def test_search_finds_the_order_that_the_only_rule_missed_and_says_what_it_gained(client_as):
    run = computed(one_lathe(), seconds=1, **POOR)
    assert (run.status, run.best.improved) == ("done", True)
    assert run.best.figures["tardiness"] == pytest.approx(1 / 24)
    assert "from 0.08 to 0.04 (50.0 % better)" in client_as("viewer").get(run.get_absolute_url()).text


def test_stop_and_keep_ends_the_run_at_once_with_the_best_so_far(planner):
    run = start(one_lathe(), seconds=1000, **POOR)
    work_off(RULE_STAGES)
    results.offer(run, compute_variant(case_of(run.pk).problem, Recipe("edd")), 1)
    runs.stop_and_keep(planner, run)
    run.refresh_from_db()
    assert (run.status, run.best.improved, run.tasks.count()) == ("done", True, 0)


def test_a_worse_find_does_not_replace_the_shared_best():
    run = start(one_lathe(), seconds=1000, **POOR)
    work_off(RULE_STAGES)
    for second, rule in enumerate(["edd", "lpt"]):
        results.offer(run, compute_variant(case_of(run.pk).problem, Recipe(rule)), second)
    assert Incumbent.objects.get().figures["tardiness"] == pytest.approx(1 / 24)
    assert run.milestones.count() == 1


def test_keep_going_improves_a_finished_run_and_keeps_its_variants(planner):
    run = computed(one_lathe(), **POOR)
    rule = run.best
    runs.keep_going(planner, run, seconds=1)
    with pytest.raises(Refused):
        runs.keep_going(planner, run)
    work_off()
    run.refresh_from_db()
    assert run.status == "done"
    assert run.ranked() == [run.best, rule]


def test_each_worker_gets_a_search_and_the_run_ends_when_all_have(monkeypatch):
    monkeypatch.setattr("scheduling.jobs.improving.workers_answering", lambda: 3)
    run = start(sample_shop(date(2030, 1, 7), "UTC"), objective="flow", seconds=0.6, **POOR)
    work_off(RULE_STAGES)
    tasks.work(run.tasks.get(kind="search").pk)
    assert sorted(run.tasks.filter(kind="search").values_list("status", flat=True)) == ["done", "queued", "queued"]
    work_off()
    curve = [figures["mean_flow_min"] for figures in run.milestones.values_list("figures", flat=True)]
    assert Run.objects.get(pk=run.pk).status == "done"
    assert curve and curve == sorted(curve, reverse=True)
