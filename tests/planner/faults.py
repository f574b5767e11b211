"""Ways to look into a running site, and to harm it."""

import errno
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import psutil
import psycopg
import pytest
from celery import Celery

from tests.live_site import alive, wait_for


def ask(site, query):
    with psycopg.connect(site.addresses["DATABASE_URL"], autocommit=True) as connection:
        cursor = connection.execute(query)
        return cursor.description and cursor.fetchone()[0]


@contextmanager
def broker_of(site):
    with Celery(broker=site.addresses["REDIS_URL"], set_as_current=False) as app:
        yield app


def skip_the_silence(site, run):
    """Sweeps now, as if the run's tasks had been quiet for long enough."""
    ask(site, f"UPDATE scheduling_batch SET heard_at = now() - interval '1 minute' WHERE run_id = {run}")
    with broker_of(site) as app:
        app.send_task("scheduling.sweep")


def kill(*processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    wait_for(lambda: not any(map(alive, processes)), seconds=30)


@contextmanager
def suspended(*processes):
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.resume()


@contextmanager
def locked(site, table):
    """Whoever writes to the table waits, with what it has written so far not yet committed."""
    holder = psycopg.connect(site.addresses["DATABASE_URL"])
    try:
        holder.execute(f"LOCK TABLE {table} IN SHARE MODE")
        yield
    finally:
        holder.close()


def wait_for_a_blocked_write(site):
    wait_for(lambda: ask(site, "SELECT count(*) FROM pg_locks WHERE NOT granted AND locktype = 'relation'"), 60)


def interrupt(site, table, request, fault):
    """Lets the fault strike when the request has stored its first rows and comes to `table`."""
    with ThreadPoolExecutor(1) as pool:
        with locked(site, table):
            answer = pool.submit(request)
            wait_for_a_blocked_write(site)
            fault()
        assert isinstance(answer.exception(60), OSError)


@contextmanager
def no_room_in(folder):
    ballast = folder / "ballast"
    try:
        with pytest.raises(OSError) as full, ballast.open("wb", buffering=0) as file:
            for _ in range(1000):
                file.write(bytes(1 << 20))
        assert full.value.errno == errno.ENOSPC
        yield
    finally:
        ballast.unlink()
