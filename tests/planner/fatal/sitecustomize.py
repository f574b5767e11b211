"""With this folder on PYTHONPATH, a worker process dies whenever it builds `lpt / active` for a shop of two lots."""

import os
import signal
import sys

if "celery" in sys.orig_argv:
    from celery import signals

    @signals.worker_process_init.connect
    def plant_the_fault(**_):
        from scheduling.jobs import building

        compute = building.compute_variant

        def die_or_compute(problem, recipe, objective):
            if building.own_recipes(["lpt / active"]) == [recipe] and len(problem.lots) == 2:
                os.kill(os.getpid(), signal.SIGKILL)
            return compute(problem, recipe, objective)

        building.compute_variant = die_or_compute
