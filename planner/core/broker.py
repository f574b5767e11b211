"""The little that the site asks of the broker. None of it fails, or waits long, when the broker is down or hangs."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from celery import current_app
from kombu import Connection

PATIENCE_SECONDS = 1

log = logging.getLogger(__name__)


def wake(task: str, row: int, *, expires: float | None = None) -> None:
    """Ask a worker to look at a row. The message may be lost, so whoever waits for the row must send it again."""
    send(task, row, expires=expires)


def send(task: str, *arguments: int, expires: float | None = None) -> None:
    try:
        with _connection() as broker:
            current_app.send_task(task, arguments, connection=broker, retry=False, ignore_result=True, expires=expires)
    except Exception as error:
        log.warning("%s%s waits for the broker: %s", task, list(arguments), error)


def answers() -> bool:
    try:
        with _connection():
            return True
    except Exception:  # however it fails, the answer is the same
        return False


def messages_waiting() -> int:
    try:
        with _connection() as broker:
            return broker.default_channel.queue_declare(current_app.conf.task_default_queue).message_count
    except Exception:  # with the broker down, nothing can be handed to a worker anyway
        return 0


def workers(seconds: float, *, enough: int | None = None) -> list[str]:
    """The names of those that answer within `seconds`. It waits no longer once it has `enough`."""
    try:
        with _connection() as broker:
            replies = current_app.control.ping(timeout=seconds, limit=enough, connection=broker)
    except Exception:
        return []
    return sorted(name for reply in replies for name in reply)


def processes_by_worker(seconds: float) -> dict[str, int]:
    try:
        with _connection() as broker:
            replies = current_app.control.inspect(timeout=seconds, connection=broker).stats() or {}
    except Exception:
        return {}
    return {name: replies[name]["pool"].get("max-concurrency", 1) for name in sorted(replies)}


@contextmanager
def _connection() -> Iterator[Connection]:
    """A fresh one, since a pooled one retries, and takes a worker's longer patience."""
    limits = {"socket_timeout": PATIENCE_SECONDS, "socket_connect_timeout": PATIENCE_SECONDS, "max_retries": 0}
    with current_app.connection_for_write(transport_options=limits) as broker:
        broker.ensure_connection(max_retries=0)
        yield broker
