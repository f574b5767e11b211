"""Keeps a result that is dear to compute, for all the threads of a process."""

import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from inventory.models import Snapshot

Result = TypeVar("Result")
LARGE_SHOP = 2000  # open steps


def patience_for(snapshot: Snapshot | None, seconds: float) -> float:
    """In a large shop, events come faster than their effects are worked out. In a small one nothing need be old."""
    return seconds if snapshot and snapshot.operation_count > LARGE_SHOP else 0


class Memo(Generic[Result]):
    """The last result. While one thread computes it, the others wait rather than do the same."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: tuple[object, object, float, Result] | None = None

    def get(self, key: object, edition: object, compute: Callable[[], Result], patience: float = 0) -> Result:
        """A result for another `key` is never used, and one of another `edition` only for `patience` seconds."""
        with self._lock:
            if self._kept:
                kept_key, kept_edition, made, result = self._kept
                if kept_key == key and (kept_edition == edition or time.monotonic() - made < patience):
                    return result
            result = compute()
            self._kept = key, edition, time.monotonic(), result
            return result
