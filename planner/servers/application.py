"""The web server and the Celery worker, as processes."""

import errno
import http.client
import os
import signal
import socket
import sys
from pathlib import Path

from planner.cores import usable_cores
from planner.data_folder import DataFolder
from planner.servers.process import CannotStart, Process

EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}
PYTHON = [sys.executable, "-P", "-m", "planner.servers.launch"]  # -P: nothing is imported from the working folder


def free_port(host: str, port: int) -> int:
    """`port` if it can be listened on. Port 0 stands for any that is free."""
    try:
        with socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            return probe.getsockname()[1]
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CannotStart(f"Port {port} is already in use. Choose another with --port.") from None
        raise CannotStart(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None


def address(host: str, port: int) -> str:
    return f"http://{_bracketed(EVERYWHERE.get(host, host))}:{port}"


def allow_host(host: str) -> None:
    """On the office network people reach the site by names that it cannot know, unless it is told them."""
    if host not in ("127.0.0.1", "localhost", "::1") and not os.environ.get("ORDO_ALLOWED_HOSTS", "").strip():
        os.environ["ORDO_ALLOWED_HOSTS"] = "*"


def keep_compiled_code_writable(data: DataFolder) -> None:
    """An installed site keeps its kernels with its data, since a service account may have no cache folder."""
    package = Path(__file__).resolve().parents[1]
    if (package / "_assets").is_dir() or not os.access(package, os.W_OK):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(data.path / "compiled"))


def web_server(host: str, port: int) -> Process:
    def answers() -> bool:
        connection = http.client.HTTPConnection(EVERYWHERE.get(host, host), port, timeout=5)
        try:
            connection.request("HEAD", "/static/core/icon.svg")
            return bool(connection.getresponse())
        except (OSError, http.client.HTTPException):
            return False
        finally:
            connection.close()

    flags = ["--workers=2", "--threads=4", "--preload", "--timeout=300", "--graceful-timeout=3", "--no-control-socket"]
    flags.append("--config=python:planner.web_hooks")
    command = [*PYTHON, "gunicorn", "planner.wsgi", f"--bind={_bracketed(host)}:{port}", "--log-level=warning", *flags]
    return Process("web server", command, answers=answers)


def default_processes() -> int:
    """One a core. At least two, so that an upload does not wait for a run; at most eight, for memory's sake."""
    return min(max(usable_cores(), 2), 8)


def celery_worker(processes: int) -> Process:
    flags = [f"--concurrency={processes}", f"--hostname=ordo-{os.getpid()}@%h", "--without-mingle", "--without-gossip"]
    command = [*PYTHON, "celery", "--quiet", "--app=planner.celery", "worker", *flags]
    environment = os.environ | {"C_FORCE_ROOT": "1", "PYTHONWARNINGS": "ignore:You're running the worker"}
    # Killing loses nothing: what a worker had claimed is handed out again.
    return Process("worker", command, stop_signal=signal.SIGKILL, options={"env": environment})


def _bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host
