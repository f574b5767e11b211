"""The Celery tasks of runs. Each is safe to deliver twice, and to lose."""

import logging
from contextlib import suppress

from celery import shared_task, signals

from inventory.services import uploads
from inventory.tables import InputError
from planner.core import logs
from planner.core.failures import disk_is_full
from planner.core.leases import MOST_TRIES
from scheduling.engine.check import InvalidSchedule
from scheduling.floor.services import studies
from scheduling.jobs import building, expiry, improving, run_tasks, steadying
from scheduling.jobs.warming import warm_builder, warm_people, warm_search
from scheduling.models import RunTask

STAGES = {
    RunTask.Kind.PREPARE: building.prepare,
    RunTask.Kind.RULES: building.build_variants,
    RunTask.Kind.BOUNDS: building.find_bounds,
    RunTask.Kind.SEARCH: improving.search,
    RunTask.Kind.STEADY: steadying.search_steadily,
    RunTask.Kind.TRADE_OFFS: improving.find_trade_offs,
}

log = logging.getLogger(__name__)


@shared_task(name="scheduling.work")
def work(batch_id: int) -> None:
    claim = run_tasks.Claim.take(batch_id)
    if claim is None:
        return
    with logs.about(str(claim.run)), claim.beating(), suppress(run_tasks.ClaimLost):
        log.info("Working on %s", claim.task)
        try:
            STAGES[RunTask.Kind(claim.task.kind)](claim)
        except run_tasks.ClaimLost:
            raise
        except InputError as error:
            claim.give_up(f"The snapshot cannot be planned with the shop as it is now.\n{error}", for_good=True)
        except InvalidSchedule as error:
            log.exception("The checker refused a schedule in %s", claim.task)
            claim.give_up(f"The checker refused a schedule. This is a fault in Ordo.\n{error}", for_good=True)
        except Exception as error:
            log.exception("Try %s of %s failed", claim.task.tries, claim.task)
            reason = f"It failed {MOST_TRIES} times with {type(error).__name__}: {error}"
            if disk_is_full(error):
                reason = "The server's disk is full. Start the run again when there is room."
            claim.give_up(reason, for_good=False)


@shared_task(name="scheduling.sweep")
def sweep() -> None:
    for queue in (run_tasks.QUEUE, uploads.QUEUE, studies.QUEUE):
        queue.sweep()


@shared_task(name="scheduling.expire")
def expire() -> None:
    expiry.expire_runs()


@shared_task(name="scheduling.compile_search")
def compile_search() -> None:
    warm_search()
    warm_people()


@signals.worker_init.connect
def compile_builder_before_forking(**_: object) -> None:
    warm_builder()


@signals.worker_ready.connect
def compile_search_in_one_process(**_: object) -> None:
    """The others stay free for rule variants, and later load the search from the cache."""
    compile_search.delay()
