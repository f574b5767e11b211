"""Readies a web process, so that nobody's first page pays for it."""

import gc
import time
from contextlib import suppress
from pathlib import Path

from django.db import DatabaseError, connection
from django.template.loader import get_template

from inventory.tables import InputError
from scheduling.engine.placement.in_order import place_in_order
from scheduling.floor.present import the_present
from scheduling.floor.warming import warm_floor
from scheduling.jobs.warming import warm_pages, warm_refitting
from scheduling.services.publishing import current_plan
from scheduling.stored import timeline_of
from scheduling.templatetags.plotly import plotly_script

PATIENCE_SECONDS = 180


def preload() -> None:
    """The most wanted comes first. After an upgrade this means compiling, so call it in a thread."""
    warm_pages()
    plotly_script()
    get_template("scheduling/variant_chart.html")
    _wait_for_the_worker()
    warm_floor()
    warm_refitting()
    gc.collect()
    gc.freeze()  # a full collection would go through all of Django and Numba again, in the middle of a request
    with suppress(DatabaseError, InputError):
        if plan := current_plan():
            timeline_of(plan.variant)
            the_present().outlook_following(plan.variant)
    connection.close()


def _wait_for_the_worker() -> None:
    """It compiles the large kernels into the same cache, and would only be slowed by others doing so too."""
    deadline, stats = time.monotonic() + PATIENCE_SECONDS, getattr(place_in_order, "stats", None)
    while stats and time.monotonic() < deadline and not any(Path(stats.cache_path).glob("*place_in_order*.nbc")):
        time.sleep(1)
