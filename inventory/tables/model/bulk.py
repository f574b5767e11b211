"""Making very many records at once."""

import gc
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import MISSING, fields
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
    """`map(record, *columns)`."""
    return records_by_field(record, {field.name: it for field, it in zip(fields(record), columns, strict=False)})


def records_by_field(record: type[Any], columns: Mapping[str, Sequence[Any]]) -> tuple[Any, ...]:
    """A record for each row of the columns. A field that has none takes its default, or raises `LookupError`.

    Filling the slots a column at a time is thrice as fast as a frozen `__init__`.
    """
    rows = max(map(len, columns.values()), default=0)
    with no_collecting():
        records = tuple(map(object.__new__, repeat(record, rows)))
    for field in fields(record) if rows else ():
        if field.name not in columns and field.default is MISSING:
            raise LookupError(field.name)
        values = columns[field.name] if field.name in columns else repeat(field.default)
        if slot := getattr(getattr(record, field.name, None), "__set__", None):
            deque(map(slot, records, values), 0)
        else:
            deque(map(object.__setattr__, records, repeat(field.name), values), 0)
    return records
