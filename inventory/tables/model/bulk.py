"""Making very many records at once."""

import gc
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from itertools import repeat
from typing import Any


@contextmanager
def no_collecting() -> Iterator[None]:
    """Records make no cycles. Searching ever more of them for garbage takes ever longer, and finds none."""
    if collecting := gc.isenabled():  # a thread that does not switch it on again must not switch it off
        gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def records_from(record: type[Any], columns: Sequence[Sequence[Any]]) -> tuple[Any, ...]:
    """`map(record, *columns)`. Filling the slots a column at a time is thrice as fast as a frozen `__init__`."""
    if len(columns) != len(fields(record)):
        return tuple(map(record, *columns))
    with no_collecting():
        records = tuple(map(object.__new__, repeat(record, len(columns[0]))))
    for field, column in zip(fields(record), columns, strict=True):
        deque(map(getattr(record, field.name).__set__, records, column), 0)
    return records
