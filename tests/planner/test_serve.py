"""`ordo serve` as real processes."""

import socket
import stat

import psutil
import pytest

from tests.live_site import Site, alive, family, part, wait_for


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


def test_a_site_survives_the_death_of_its_parts_and_of_itself_and_leaves_no_process(tmp_path):
    site = Site(tmp_path)
    site.token("planner")  # with no server running
    with site.serving("--demo"):
        killed = [part(site, "valkey-server"), part(site, "bin/postgres")]
        for process in killed:
            process.kill()
        wait_for(lambda: not any(map(alive, killed)) and site.healthy())
        wait_for(lambda: site.api("runs/1/")["variants"])
        before = family(site)
        site.process.kill()
        wait_for(lambda: not any(map(alive, before)), seconds=30)

    with site.serving():
        assert site.api("runs/1/")["variants"]
        before = family(site)
    assert site.process.returncode == 0
    wait_for(lambda: not any(map(alive, before)), seconds=5)
