"""Gets a process ready for the floor: its kernels, compiled or from the cache, and its state."""

from contextlib import suppress

import numpy as np
from django.db import DatabaseError, connection

from inventory.tables import InputError
from scheduling.engine.dispatching import dispatch, rank_queue
from scheduling.engine.expressions import parse_rule
from scheduling.engine.keeping import keep_sequence
from scheduling.floor.current import present
from scheduling.services.publishing import current_plan
from scheduling.warming import tiny_problem


def warm_floor() -> None:
    problem, rule = tiny_problem(), parse_rule("a")
    zeros = np.zeros(len(problem.ops), np.int64)
    rank_queue(problem, rule, 0, zeros[:1], zeros[:1])
    keep_sequence(problem, zeros, zeros)
    dispatch(problem, rule, zeros)


def warm_floor_pages() -> None:
    """For a thread of a new web process, so that its first foreman does not wait for the snapshot and the log."""
    try:
        with suppress(DatabaseError, InputError):  # a page will meet the same, and say so
            present(current_plan())
    finally:
        connection.close()
    warm_floor()
