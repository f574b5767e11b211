"""The Celery tasks of runs. Each is safe to deliver twice, and to lose."""

import logging
from contextlib import suppress

from celery import shared_task, signals

from inventory.tables import InputError
from planner.core import logs
from planner.core.failures import disk_is_full
from scheduling.engine.check import InvalidSchedule
from scheduling.jobs import batches, building, expiry, improving, steadying
from scheduling.jobs.warming import warm_builder, warm_search
from scheduling.models import Batch

STAGES = {
    Batch.Kind.PREPARE: building.prepare,
    Batch.Kind.RULES: building.build_variants,
    Batch.Kind.BOUNDS: building.find_bounds,
    Batch.Kind.SEARCH: improving.search,
    Batch.Kind.STEADY: steadying.search_steadily,
    Batch.Kind.TRADE_OFFS: improving.find_trade_offs,
}

log = logging.getLogger(__name__)


@shared_task(name="scheduling.work")
def work(batch_id: int) -> None:
    claim = batches.Claim.take(batch_id)
    if claim is None:
        return
    with logs.about(str(claim.run)), claim.beating(), suppress(batches.ClaimLost):
        log.info("Working on %s", claim.batch)
        try:
            STAGES[Batch.Kind(claim.batch.kind)](claim)
        except batches.ClaimLost:
            raise
        except InputError as error:
            claim.give_up(f"The snapshot cannot be planned with the shop as it is now.\n{error}", for_good=True)
        except InvalidSchedule as error:
            log.exception("The checker refused a schedule in %s", claim.batch)
            claim.give_up(f"The checker refused a schedule. This is a fault in Ordo.\n{error}", for_good=True)
        except Exception as error:
            log.exception("Try %s of %s failed", claim.batch.tries, claim.batch)
            reason = f"It failed {batches.MOST_TRIES} times with {type(error).__name__}: {error}"
            if disk_is_full(error):
                reason = "The server's disk is full. Start the run again when there is room."
            claim.give_up(reason, for_good=False)


@shared_task(name="scheduling.sweep")
def sweep() -> None:
    batches.sweep()


@shared_task(name="scheduling.expire")
def expire() -> None:
    expiry.expire_runs()


@shared_task(name="scheduling.compile_search")
def compile_search() -> None:
    warm_search()


@signals.worker_init.connect
def compile_builder_before_forking(**_: object) -> None:
    warm_builder()


@signals.worker_ready.connect
def compile_search_in_one_process(**_: object) -> None:
    """The others stay free for rule variants, and later load the search from the cache."""
    compile_search.delay()
