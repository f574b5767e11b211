"""What runs ask of the broker."""

from django.db import transaction

from planner.core import broker
from planner.core.broker import messages_waiting

__all__ = ["messages_waiting", "send", "workers_answering"]


def send(batch_id: int) -> None:
    """Wake a worker once the transaction is committed. If the broker is down, the sweep does it later."""
    transaction.on_commit(lambda: broker.wake("scheduling.work", batch_id))


def workers_answering() -> int:
    return len(broker.workers(0.3))
