"""One child process: started in its own group, and never outliving its parent."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

PR_SET_PDEATHSIG = 1


class CannotStart(Exception):
    """Carries a message for the person who typed the command."""


@dataclass
class Process:
    name: str
    command: Sequence[str | Path]
    answers: Callable[[], bool] = lambda: True
    stop_signal: signal.Signals = signal.SIGTERM
    log: Path | None = None  # none: this command's own output
    options: dict[str, Any] = field(default_factory=dict)  # for Popen
    before_start: Callable[[], None] = lambda: None
    _child: subprocess.Popen | None = None

    def start(self) -> None:
        self.before_start()
        output = os.open(self.log, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600) if self.log else None
        try:
            self._child = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                # Ctrl-C reaches only the supervisor, which stops the parts in order. Not a new session: Linux shares
                # the cores evenly between sessions, however nice their processes are.
                process_group=0,
                preexec_fn=_on_parent_death(self.stop_signal),
                **self.options,
            )
        finally:
            if output is not None:
                os.close(output)

    @property
    def running(self) -> bool:
        return self._child is not None and self._child.poll() is None

    def wait_until_it_answers(self, seconds: float = 120) -> None:
        deadline = time.monotonic() + seconds
        while not self.answers():
            if not self.running or time.monotonic() > deadline:
                raise CannotStart(f"The {self.name} did not start.{self._last_words()}")
            time.sleep(0.05)

    def stop(self, seconds: float = 15) -> None:
        if self._child is None:
            return
        self._child.send_signal(self.stop_signal)
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(seconds)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._child.pid, signal.SIGKILL)
        self._child.wait()
        self._child = None

    def _last_words(self) -> str:
        if self.log is None:
            return ""
        return "\n".join([f" The end of {self.log}:", *self.log.read_text(errors="replace").splitlines()[-8:]])


def _on_parent_death(number: signal.Signals) -> Callable[[], object] | None:
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(PR_SET_PDEATHSIG, int(number))
