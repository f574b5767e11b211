"""Lets each line of the log name the request or the run that it came from."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

subject = ContextVar("subject", default="-")


@contextmanager
def about(name: str) -> Iterator[None]:
    earlier = subject.set(name)
    try:
        yield
    finally:
        subject.reset(earlier)


class NameTheSubject(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        # Django logs a failed response after the middleware has returned, but hands over the request.
        request_id = getattr(getattr(record, "request", None), "id", None)
        record.subject = f"request {request_id}" if request_id else subject.get()
        return True
