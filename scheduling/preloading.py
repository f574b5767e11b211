"""Readies a web process, so that nobody's first page pays for it."""

import gc
from contextlib import suppress

from django.db import DatabaseError, connection
from django.template.loader import get_template

from inventory.tables import InputError
from scheduling.floor.current import present
from scheduling.floor.warming import warm_floor
from scheduling.services.publishing import current_plan
from scheduling.stored import timeline_of
from scheduling.templatetags.plotly import plotly_script
from scheduling.warming import warm_pages


def preload() -> None:
    """The most wanted comes first. After an upgrade this means compiling, so call it in a thread."""
    warm_pages()
    plotly_script()
    get_template("scheduling/variant_chart.html")
    warm_floor()
    gc.collect()
    gc.freeze()  # a full collection would go through all of Django and Numba again, in the middle of a request
    with suppress(DatabaseError, InputError):
        if plan := current_plan():
            timeline_of(plan.variant)
            present(plan)
    connection.close()
