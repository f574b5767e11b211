"""`ordo serve` as real processes."""

import socket
import stat
import subprocess
from datetime import date

import psutil
import pytest

from inventory.tables import sample_shop, write_folder
from tests.live_site import ORDO, Site, alive, family, wait_for
from tests.planner.faults import ask


def test_only_the_web_server_listens_and_only_on_loopback(site):
    connections = [each for process in family(site) if alive(process) for each in process.net_connections("inet")]
    assert {tuple(each.laddr) for each in connections if each.status == psutil.CONN_LISTEN} == {
        ("127.0.0.1", site.port)
    }


@pytest.mark.parametrize("name", [".", "secret-key", "postgres"])
def test_the_data_is_private(site, name):
    assert stat.S_IMODE((site.data / name).stat().st_mode) & 0o077 == 0


def test_a_second_start_on_the_same_data_gets_a_plain_message(site):
    second = site.ordo("serve", "--port", "0")
    assert second.returncode == 1
    assert second.stderr.startswith("Ordo is already running on")
    assert site.healthy()


def test_a_taken_port_gets_a_plain_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refused = Site(tmp_path).ordo("serve", "--port", str(port))
    assert (refused.returncode, refused.stderr) == (1, f"Port {port} is already in use. Choose another with --port.\n")


def test_a_name_cannot_be_added_twice(site):
    site.token("planner")
    again = site.ordo("adduser", "planner", "--role", "admin")
    assert again.returncode == 1
    assert "already exists" in again.stderr


def test_a_worker_that_shares_only_the_database_and_the_broker_takes_part_in_a_search(site, tmp_path):
    write_folder(sample_shop(date(2030, 1, 7), "UTC"), tmp_path / "shop")
    asked = {"snapshot": site.upload(sorted((tmp_path / "shop").iterdir())), "rules": ["edd"], "objective": "flow"}
    elsewhere = Site(tmp_path).environment | site.addresses | {"ORDO_LOG_LEVEL": "INFO"}
    with (log := tmp_path / "worker.log").open("w") as output:
        worker = subprocess.Popen([*ORDO, "worker", "--workers", "1"], env=elsewhere, stdout=output, stderr=output)
    try:
        wait_for(lambda: " ready." in log.read_text(), seconds=90)
        run = site.api("runs/", asked | {"seconds": 600})["id"]
        try:
            wait_for(lambda: f"[run {run}] scheduling.tasks: Working on" in log.read_text())
            wait_for(
                lambda: ask(site, f"SELECT count(*) = 2 FROM scheduling_batch WHERE run_id = {run} AND kind = 'search'")
            )
        finally:
            site.api(f"runs/{run}/cancel/", {})
    finally:
        worker.terminate()
    assert worker.wait(60) == 0


def test_a_worker_with_no_site_to_join_says_what_it_needs(tmp_path):
    refused = Site(tmp_path).ordo("worker")
    assert refused.returncode == 1 and refused.stderr.startswith("Set DATABASE_URL")
