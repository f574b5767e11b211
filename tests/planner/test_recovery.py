"""Faults in the middle of work, with real processes. One site takes them all in turn, since starting one is slow."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date

import psutil
import psycopg

from inventory.tables import sample_shop, write_folder
from tests.live_site import Site, alive, family, part, wait_for

SKIP_THE_SILENCE = "UPDATE scheduling_batch SET heard_at = now() - interval '1 minute'"


def database(site, **options):
    return psycopg.connect(
        json.loads((site.data / "addresses.json").read_text())["addresses"]["DATABASE_URL"], **options
    )


def ask(site, query):
    with database(site, autocommit=True) as connection:
        cursor = connection.execute(query)
        return cursor.description and cursor.fetchone()[0]


def kill(*processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    wait_for(lambda: not any(map(alive, processes)), seconds=30)


def interrupt(site, table, request, fault):
    """Holds a write at `table`, when it has stored its first rows, and lets the fault strike there."""
    with ThreadPoolExecutor(1) as pool:
        holder = database(site)
        holder.execute(f"LOCK TABLE {table}")
        answer = pool.submit(request)
        wait_for(lambda: ask(site, "SELECT count(*) FROM pg_locks WHERE NOT granted"), seconds=30)
        fault()
        holder.close()
        assert isinstance(answer.exception(60), OSError)


def test_faults_in_a_run_an_upload_and_a_publish_lose_nothing_and_store_nothing_by_halves(tmp_path):
    write_folder(sample_shop(date(2030, 1, 7), "UTC"), tmp_path / "shop")
    site, files = Site(tmp_path), sorted((tmp_path / "shop").iterdir())
    with site.serving():
        asked = {"snapshot": site.upload(files), "seconds": 0}
        whole = site.finished(site.api("runs/", asked)["id"])

        def restart_database():
            kill(*(server := part(site, "bin/postgres")).children(), server)

        interrupt(
            site,
            "scheduling_plannedoperation",
            lambda: site.api(f"variants/{whole['best']}/publish/", {}),
            restart_database,
        )
        wait_for(site.healthy, seconds=60)
        assert site.api("plans/")["results"] == []

        broker, supervisor = part(site, "valkey-server"), psutil.Process(site.process.pid)
        supervisor.suspend()  # so that the broker stays down
        try:
            kill(broker)
            assert not site.healthy()
            run = site.api("runs/", asked)["id"]
            assert site.api(f"runs/{run}/")["status"] == "queued"
        finally:
            supervisor.resume()
        ask(site, SKIP_THE_SILENCE)
        wait_for(lambda: ask(site, f"SELECT rules_done FROM scheduling_run WHERE id = {run}"), seconds=120)
        for process in [worker := part(site, "celery"), *worker.children()]:
            process.suspend()  # so that the run is still under way when the site dies

        before = family(site)
        interrupt(
            site,
            "inventory_snapshottable",
            lambda: site.upload(files),
            lambda: kill(supervisor, *before),
        )

    with site.serving():
        ask(site, SKIP_THE_SILENCE)
        again = site.finished(run, seconds=120)
        assert again["status"] == "done"
        assert [each["name"] for each in again["variants"]] == [each["name"] for each in whole["variants"]]
        assert ask(site, "SELECT count(*) FROM inventory_snapshot") == 1
