"""The folder for the embedded servers' sockets. Whoever can enter it is the database's superuser."""

import re
import shutil
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PARENT = Path("/tmp")  # not TMPDIR: a socket's path may have about 100 bytes, and other accounts must reach it
PREFIX = "ordo-sockets-"


@contextmanager
def private_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix=PREFIX, dir=PARENT) as folder:
        yield Path(folder)


def remove_stale(folder: str) -> None:
    if re.fullmatch(rf"{PARENT}/{PREFIX}\w+", folder):
        shutil.rmtree(folder, ignore_errors=True)


def accepts(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as client:
        return client.connect_ex(str(path)) == 0
