"""The stage of a next plan that improves it while its coming day stays."""

import time

from django.conf import settings

from scheduling.analysis.steadiness import STEADY_NAME, STEADY_TITLE, is_steady
from scheduling.engine.figures import ranking_key
from scheduling.engine.search.holding import improve_steadily
from scheduling.engine.variants import checked_variant
from scheduling.jobs import results
from scheduling.jobs.improving import Reporter, steady_seconds, warm_once
from scheduling.jobs.run_tasks import Claim
from scheduling.stored import case_of, coming_day_of, schedule_of


def search_steadily(claim: Claim) -> None:
    """It follows the free search, so that it knows what holding the day costs."""
    warm_once()
    run, problem, began = claim.run, case_of(claim.run.pk).problem, time.monotonic()
    ranked, reporter = run.by_objective(), Reporter(claim)
    start = next(variant for variant in ranked if is_steady(variant.figures))
    left = steady_seconds(run) - claim.task.progress
    found = None
    if ranking_key(start.figures, run.figure_keys)[0] > ranking_key(ranked[0].figures, run.figure_keys)[0]:
        schedule = improve_steadily(
            problem,
            coming_day_of(run.pk),
            schedule_of(ranked[0].pk),
            run.figure_keys,
            start=schedule_of(start.pk),
            seconds=max(left, 0.1),
            threads=settings.CORES,
            seed=int(run.searched + claim.task.progress),
            should_stop=reporter.should_stop,
        )
        found = checked_variant(problem, schedule, STEADY_NAME, STEADY_TITLE)
    with claim.writing() as run:
        if found:
            results.store_variant(run, found)
        claim.row.update(progress=reporter.spent)
        if not reporter.stopped or time.monotonic() - began > left - 1:
            return results.complete(run, claim.task)
    return claim.step_aside()
