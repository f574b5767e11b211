"""The floor's Celery tasks. Each is safe to deliver twice, and to lose."""

from celery import shared_task, signals

from scheduling.floor.services import studies
from scheduling.floor.warming import warm_floor


@shared_task(name="floor.simulate")
def simulate(study_id: int) -> None:
    studies.compute(study_id)


@shared_task(name="floor.compile")
def compile_kernels() -> None:
    warm_floor()


@signals.worker_ready.connect
def compile_before_the_first_page(**_: object) -> None:
    """The site's processes then load the kernels from the cache. Runs that are waiting go first."""
    compile_kernels.apply_async(countdown=10)
