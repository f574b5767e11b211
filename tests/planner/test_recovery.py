"""Faults in the middle of work, with real processes. One site takes them all in turn, since starting one is slow."""

import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

import psutil
import psycopg
import pytest

from inventory.tables import sample_shop, write_folder
from tests.live_site import Site, Visitor, alive, family, part, wait_for
from tests.planner import faults
from tests.planner.faults import ask, interrupt, kill, skip_the_silence, suspended
from tests.scheduling.site.shops import one_lathe


class Victim(Site):
    """A site with the sample shop, and a run that nothing disturbed to hold the others against."""

    def fill(self, folder):
        write_folder(sample_shop(date(2030, 1, 7), "UTC"), folder)
        self.files = sorted(folder.iterdir())
        self.snapshot = self.upload(self.files)
        self.whole = self.finished(self.start_run())

    def start_run(self):
        return self.api("runs/", {"snapshot": self.snapshot, "seconds": 0})["id"]

    def publish(self, **body):
        return self.api(f"variants/{self.whole['best']}/publish/", body)["id"]

    def assert_finishes_whole(self, run):
        ended = self.finished(run, seconds=120)
        assert (ended["status"], ended["rules_done"]) == ("done", self.whole["rules_done"])
        assert ranking(ended) == ranking(self.whole)
        names = f"SELECT sum(jsonb_array_length(names)) FROM scheduling_variant WHERE run_id = {run}"
        assert ask(self, names) == ended["rules_total"]

    def stored(self):
        tables = ["inventory_snapshot", "inventory_snapshottable", "inventory_machine", "inventory_routingstep"]
        tables += ["scheduling_plan", "scheduling_plannedoperation", "scheduling_plan WHERE current"]
        return [ask(self, f"SELECT count(*) FROM {table}") for table in tables]

    def restart_database(self):
        kill(*(server := part(self, "bin/postgres")).children(), server)

    def kill_everything(self):
        kill(psutil.Process(self.process.pid), *family(self))


def ranking(run):
    return [(variant["name"], variant["figures"]) for variant in run["variants"]]


def refusal(request):
    with pytest.raises(HTTPError) as refused:
        request()
    return refused.value.code, json.load(refused.value)


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    folder = tmp_path_factory.mktemp("victim")
    site = Victim(folder)
    site.environment["PYTHONPATH"] = str(Path(__file__).parent / "fatal")
    site.data.mkdir()
    if os.geteuid() == 0:  # a small disk of its own, which can be filled
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=300m,mode=700", "tmpfs", site.data], capture_output=True)
    try:
        with site.serving():
            site.fill(folder / "shop")
            yield site
    finally:
        if site.data.is_mount():
            subprocess.run(["umount", "--lazy", site.data], check=True)


@pytest.fixture
def victim(started):
    if started.process.poll() is not None:
        started.start()
    wait_for(started.healthy, seconds=90)
    return started


def test_a_run_whose_worker_is_killed_finishes_by_itself(victim):
    with faults.locked(victim, "scheduling_variant"):
        run = victim.start_run()
        faults.wait_for_a_blocked_write(victim)
        kill(worker := part(victim, "celery"), *worker.children())
    victim.assert_finishes_whole(run)


def test_a_site_that_is_killed_in_a_run_and_an_upload_finishes_the_one_and_has_none_of_the_other(victim):
    before, sockets = victim.stored(), Path(victim.addresses["REDIS_URL"].partition("://")[2]).parent
    with faults.locked(victim, "scheduling_variant"):
        run = victim.start_run()
        faults.wait_for_a_blocked_write(victim)
        with suspended(*part(victim, "celery").children()):
            waiting = "SELECT pg_terminate_backend(pid) FROM pg_locks WHERE NOT granted AND locktype = 'relation'"
            ask(victim, waiting)  # so that the next blocked write is the upload's
            wait_for(lambda: not ask(victim, "SELECT count(*) FROM pg_locks WHERE NOT granted"), seconds=30)
            interrupt(victim, "inventory_snapshottable", lambda: victim.upload(victim.files), victim.kill_everything)
    victim.start()
    victim.assert_finishes_whole(run)
    assert victim.stored() == before
    assert not sockets.exists()


def test_when_only_the_supervisor_is_killed_in_a_publish_its_parts_end_and_the_plan_stays(victim):
    plan, before, parts = victim.publish(), victim.stored(), family(victim)

    def kill_the_supervisor():
        victim.process.kill()
        wait_for(lambda: not any(map(alive, parts)), seconds=30)

    interrupt(victim, "scheduling_plannedoperation", victim.publish, kill_the_supervisor)
    victim.start()
    assert (victim.stored(), victim.api("plans/current/")["id"]) == (before, plan)


def test_a_restart_of_the_database_stores_no_upload_and_no_plan_by_halves(victim):
    before = victim.stored()
    writes = {
        "inventory_snapshottable": lambda: victim.upload(victim.files),
        "scheduling_plannedoperation": victim.publish,
    }
    for table, request in writes.items():
        interrupt(victim, table, request, victim.restart_database)
        wait_for(victim.healthy, seconds=60)
        assert victim.stored() == before


@pytest.mark.parametrize("fault", ["stopped", "hanging"])
def test_without_the_broker_the_site_answers_and_its_runs_finish_afterwards(victim, fault):
    broker = part(victim, "valkey-server")
    with suspended(psutil.Process(victim.process.pid), broker):  # so that the broker is not started again
        if fault == "stopped":
            kill(broker)
        assert refusal(lambda: urlopen(f"{victim.url}/healthz", timeout=60)) == (
            503,
            {"database": True, "broker": False, "worker": False},
        )
        run = victim.start_run()
        assert victim.api(f"runs/{run}/")["status"] == "queued"
        assert b"Queued" in Visitor(victim, "planner").get(f"/runs/{run}/")
        assert victim.download(f"variants/{victim.whole['best']}/export.csv").count(b"\n") > 1
    wait_for(victim.healthy, seconds=60)
    skip_the_silence(victim, run)
    victim.assert_finishes_whole(run)


def test_a_database_that_hangs_is_reported(victim):
    server = part(victim, "bin/postgres")
    with suspended(server), suspended(*filter(alive, server.children())):
        status, parts = refusal(lambda: urlopen(f"{victim.url}/healthz", timeout=60))
    assert (status, parts["database"]) == (503, False)


def test_a_worker_that_answers_also_sweeps_whichever_of_its_processes_have_died(victim):
    kill(*part(victim, "celery").children())
    with suspended(psutil.Process(victim.process.pid), broker := part(victim, "valkey-server")):
        kill(broker)
        run = victim.start_run()  # whose message is lost
    ask(victim, f"UPDATE scheduling_batch SET heard_at = now() - interval '1 minute' WHERE run_id = {run}")
    victim.assert_finishes_whole(run)


def test_a_run_whose_message_the_broker_forgot_finishes(victim):
    with suspended(part(victim, "celery")), faults.broker_of(victim) as app, app.connection_for_write() as broker:
        runs = [victim.start_run() for _ in range(2)]  # the first message may be on its way to the worker already
        assert broker.default_channel.client.llen("celery")
        broker.default_channel.client.flushall()
    for run in reversed(runs):
        skip_the_silence(victim, run)
        victim.assert_finishes_whole(run)


def test_tasks_that_are_delivered_again_and_again_count_once(victim):
    run = victim.start_run()
    with faults.broker_of(victim) as app:

        def deliver_all_again():
            tasks = ask(victim, f"SELECT array_agg(id) FROM scheduling_batch WHERE run_id = {run}") or []
            for task in tasks * 2:
                app.send_task("scheduling.work", [task])
            return not tasks

        wait_for(deliver_all_again, seconds=120)
    victim.assert_finishes_whole(run)


def test_a_task_that_always_kills_its_worker_fails_after_three_tries_and_other_runs_go_on(victim, tmp_path):
    write_folder(one_lathe(), tmp_path / "shop")
    doomed = victim.api(
        "runs/", {"snapshot": victim.upload(sorted(tmp_path.glob("shop/*"))), "rules": ["lpt / active"]}
    )["id"]

    def deaths():
        return victim.log.read_text().count("exited with 'signal 9")

    earlier = deaths()
    wait_for(lambda: victim.api(f"runs/{doomed}/")["rules_total"], seconds=60)
    victim.upload(victim.files)  # the sample's machines again
    other = victim.start_run()
    for tries in (1, 2, 3):
        wait_for(lambda tries=tries: deaths() == earlier + tries, seconds=60)
        assert victim.api(f"runs/{doomed}/")["status"] == "running"
        skip_the_silence(victim, doomed)
    failed = victim.finished(doomed, seconds=60)
    assert failed["status"] == "failed" and "died at the same place 3 times" in failed["error"]
    victim.assert_finishes_whole(other)


def test_of_twenty_planners_who_publish_over_the_same_plan_one_wins_and_nineteen_are_told(victim):
    current = victim.publish()
    with ThreadPoolExecutor(20) as pool:
        attempts = [pool.submit(victim.publish, replaces=current) for _ in range(20)]
    (winner,) = (attempt.result() for attempt in attempts if not attempt.exception())
    told = [(error.code, json.load(error)["detail"]) for attempt in attempts if (error := attempt.exception())]
    assert told == [(409, f"Plan {winner} is the current plan now.")] * 19


def test_a_full_disk_gets_a_clear_error_and_what_was_stored_is_whole(victim):
    if not victim.data.is_mount():
        pytest.skip("a small disk can only be mounted by root")
    victim.publish()
    plan = victim.download("plans/current/export.csv")

    def until_refused(request):
        for _ in range(100):  # the tables' last pages have room for a few more
            before = victim.stored()
            try:
                request()
            except HTTPError as error:
                assert error.code == 507 and "disk is full" in json.load(error)["detail"]
                return victim.stored() == before
        return False

    with faults.no_room_in(victim.data):
        assert until_refused(lambda: victim.upload(victim.files))
        assert until_refused(victim.publish)
        assert victim.download("plans/current/export.csv") == plan
        before = victim.stored()
        with suppress(psycopg.OperationalError):  # with no room for its own log, PostgreSQL stops
            for _ in range(30):
                ask(victim, "SELECT pg_logical_emit_message(true, '', ''), pg_switch_wal()")
        status, answer = refusal(victim.publish)
        assert status == 507 and "disk is full" in answer["detail"]
    wait_for(victim.healthy, seconds=90)
    assert (victim.stored(), victim.download("plans/current/export.csv")) == (before, plan)
    victim.assert_finishes_whole(victim.start_run())


def test_an_ordinary_stop_leaves_no_process(victim):
    parts = family(victim)
    victim.stop()
    assert victim.process.returncode == 0
    wait_for(lambda: not any(map(alive, parts)), seconds=5)
