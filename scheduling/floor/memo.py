"""Keeps a result that is dear to compute, for all the threads of a process."""

import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

from inventory.models import Snapshot

Result = TypeVar("Result")
LARGE_SHOP = 2000  # open steps
BURST = 3  # results in a row that are always fresh


def patience_for(snapshot: Snapshot | None, seconds: float) -> float:
    """In a large shop, events come faster than their effects are worked out. In a small one nothing need be old."""
    return seconds if snapshot and snapshot.operation_count > LARGE_SHOP else 0


class Memo(Generic[Result]):
    """The last result. While one thread computes it, the others wait rather than do the same."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: tuple[object, object, Result] | None = None
        self._made: deque[float] = deque(maxlen=BURST)

    def get(self, key: object, edition: object, compute: Callable[[], Result], patience: float = 0) -> Result:
        """A result for another `key` is never used.

        One of another `edition` is used for `patience` seconds, but only while results are asked for so often that
        computing each would keep the process busy. A lone user sees every change at once.
        """
        with self._lock:
            if self._kept and self.has(key, edition, patience):
                return self._kept[2]
            result = compute()
            self._kept = key, edition, result
            self._made.append(time.monotonic())
            return result

    def has(self, key: object, edition: object, patience: float = 0) -> bool:
        kept = self._kept
        return kept is not None and kept[0] == key and (kept[1] == edition or self._is_busy(patience))

    def _is_busy(self, patience: float) -> bool:
        now = time.monotonic()
        return (
            len(self._made) == BURST and now - self._made[-1] < patience and now - self._made[0] < 2 * BURST * patience
        )
