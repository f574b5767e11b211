"""Keeps a site's processes running, and stops all of them when it ends."""

import signal
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NoReturn

from planner.servers.process import Process

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
LONGEST_PAUSE_SECONDS = 30


class Stopped(BaseException):
    """Somebody asked the site to stop."""


class Supervisor:
    def __init__(self, cleanup: ExitStack) -> None:
        self.cleanup = cleanup
        self.parts: list[Process] = []

    def start(self, part: Process) -> None:
        """Parts stop in the opposite order, so start each after those that it needs."""
        self.cleanup.callback(part.stop)
        self.parts.append(part)
        part.start()
        part.wait_until_it_answers()

    def watch(self) -> NoReturn:
        """Restart whatever dies: at once the first time, and ever more slowly while it keeps dying."""
        started = {part.name: 0.0 for part in self.parts}
        pause = dict(started)
        while True:
            time.sleep(0.25)
            for part in self.parts:
                since = time.monotonic() - started[part.name]
                if part.running or since < pause[part.name]:
                    continue
                _tell(f"The {part.name} stopped. Starting it again.")
                was_steady = since > 2 * LONGEST_PAUSE_SECONDS
                pause[part.name] = 1 if was_steady else min(2 * pause[part.name] + 1, LONGEST_PAUSE_SECONDS)
                started[part.name] = time.monotonic()
                part.stop()
                try:
                    part.start()
                except OSError as error:
                    _tell(f"The {part.name} did not start: {error}")


def _tell(line: str) -> None:
    with suppress(OSError):  # the log may be on the disk that is full
        print(line, file=sys.stderr, flush=True)


@contextmanager
def supervising() -> Iterator[Supervisor]:
    """Ctrl-C and SIGTERM raise `Stopped` inside the block. Nothing interrupts the cleaning up."""
    earlier = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    for number, handler in earlier.items():
        if number != signal.SIGHUP or handler != signal.SIG_IGN:  # nohup keeps its meaning
            signal.signal(number, _stop)
    try:
        with ExitStack() as cleanup:
            try:
                yield Supervisor(cleanup)
            finally:
                _ignore_stop_signals()
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _stop(*_: object) -> None:
    _ignore_stop_signals()
    raise Stopped


def _ignore_stop_signals() -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
