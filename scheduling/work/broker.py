"""The little that runs ask of the broker. None of it fails when the broker is down."""

import logging

from celery import current_app
from django.db import transaction

log = logging.getLogger(__name__)


def send(batch_id: int) -> None:
    """Wake a worker once the transaction is committed. If the broker is down, the sweep does it later."""

    def wake() -> None:
        try:
            current_app.send_task("scheduling.work", [batch_id], ignore_result=True)
        except Exception as error:
            log.warning("Batch %s waits for the broker: %s", batch_id, error)

    transaction.on_commit(wake)


def messages_waiting() -> int:
    try:
        with current_app.connection_for_read() as broker:
            broker.ensure_connection(max_retries=0)
            return broker.default_channel.queue_declare(current_app.conf.task_default_queue).message_count
    except Exception:  # with the broker down, nothing can be handed to this worker anyway
        return 0


def workers_answering() -> int:
    try:
        return len(current_app.control.ping(timeout=0.3))
    except Exception:
        return 0
