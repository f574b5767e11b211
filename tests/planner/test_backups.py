"""`ordo backup` and `ordo restore` as real commands."""

import html
import json
import re
import zipfile
from collections import Counter
from urllib.parse import urljoin

import pytest
from django.db import connection

from inventory.tables import write_folder
from planner import backups, releases
from planner.cli.site import migrate
from planner.core import site as settings
from planner.data_folder import DataFolder
from planner.servers.process import CannotStart
from tests.live_site import Site, Visitor
from tests.planner.faults import ask
from tests.planner.stored_site import SITES, answers
from tests.scheduling.site.shops import one_lathe

FIRST_RELEASE = SITES / "0.1.0.ordo"
EXPORTS = [f"plans/current/export.{extension}" for extension in ("csv", "xlsx", "pdf")]


def test_a_running_site_is_restored_elsewhere_with_the_same_tokens_and_exports(site, tmp_path):
    write_folder(one_lathe(), tmp_path / "shop")
    asked = {"snapshot": site.upload(sorted((tmp_path / "shop").iterdir())), "rules": ["edd"], "seconds": 0}
    best = site.finished(site.api("runs/", asked)["id"])["best"]
    plan = site.api(f"variants/{best}/publish/", {})["id"]
    file, copy = str(tmp_path / "site.ordo"), Site(tmp_path)
    assert site.ordo("backup", file).returncode == 0
    assert "is running" in site.ordo("restore", file, "--overwrite").stderr

    restored = copy.ordo("restore", file)
    assert restored.returncode == 0, restored.stderr
    assert "--overwrite" in copy.ordo("restore", file).stderr
    copy.tokens = site.tokens
    with copy.serving("--workers", "0", until_healthy=False):
        assert [copy.download(path) for path in EXPORTS] == [site.download(path) for path in EXPORTS]
        assert copy.api(f"variants/{best}/publish/", {})["id"] == plan + 1


def test_the_first_releases_site_opens_and_what_it_overwrites_is_saved(tmp_path):
    site = Site(tmp_path)
    site.token("admin")
    restored = site.ordo("restore", str(FIRST_RELEASE), "--overwrite")
    assert restored.returncode == 0, restored.stderr
    assert len(list((site.data / "backups").glob("before-restoring-*"))) == 1
    with site.serving("--workers", "0", until_healthy=False):
        assert b"A,shaft,O-1,10,L1,2030-01-07T07:00" in site.download(EXPORTS[0], role="viewer")
    assert len(list((site.data / "backups").iterdir())) == 1  # the start had nothing left to upgrade


def pages_reached_by(visitor):
    """Follows the links from Home, a few of each kind. A page that fails raises."""
    waiting, seen, kinds = ["/"], {"/"}, Counter()
    while waiting:
        page = visitor.get(path := waiting.pop(0)).decode()
        for link in re.findall(r'<a (?!data-part)[^>]*href="([/?][^"#]*)', page):  # a script completes those
            link = urljoin(path, html.unescape(link))
            kind = re.sub(r"\d+", "N", link.partition("?")[0])
            if link not in seen and kinds[kind] < 8 and "." not in kind and not kind.startswith("/api/"):
                kinds[kind] += 1
                seen.add(link)
                waiting.append(link)
    return set(kinds)


@pytest.mark.parametrize("noted", sorted(SITES.glob("*.json")), ids=lambda file: file.stem)
def test_each_releases_site_opens_whole(tmp_path, noted):
    site = Site(tmp_path)
    restored = site.ordo("restore", str(noted.with_suffix(".ordo")))
    assert restored.returncode == 0, restored.stderr
    with site.serving("--workers", "0", until_healthy=False):
        assert answers(site, "viewer") == json.loads(noted.read_text())
        roots = (
            "SELECT array_agg(root_id = v.run_id) FROM scheduling_run, scheduling_variant v WHERE v.id = original_id"
        )
        assert ask(site, roots) == [True, True]  # each change by hand still knows the run that it began in
        if noted.stem == "0.2.0":  # its current plan has a pin, which was made by hand before there were decisions
            (decision,) = site.api("decisions/", role="viewer")["results"]
            assert decision["words"].startswith("Lot L2401 has step 60 pinned to Inspection 1")
        reached = pages_reached_by(Visitor(site, "planner"))
    assert {"/plans/N/", "/scenarios/N/", "/floor/outlook/", "/floor/simulations/N/", "/shop/snapshots/N/"} <= reached


@pytest.mark.parametrize("harm", [lambda data: data[:-40], lambda data: data[:2000] + bytes(200) + data[2200:]])
def test_a_damaged_file_is_refused_before_anything_is_made(tmp_path, harm):
    (file := tmp_path / "site.ordo").write_bytes(harm(FIRST_RELEASE.read_bytes()))
    refused = (site := Site(tmp_path)).ordo("restore", str(file))
    assert refused.returncode == 1 and "is damaged" in refused.stderr
    assert not site.data.exists()


@pytest.mark.parametrize("migrations", [[], [("core", "9999_later")]])
def test_a_later_releases_backup_is_refused_by_name(db, migrations, tmp_path, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(releases, "this_release", lambda: "99.0")
        later.setattr(backups, "applied_migrations", lambda: migrations)
        backups.back_up(tmp_path / "later.ordo")
    with pytest.raises(backups.BackupError, match=r"made by Ordo 99\.0"):
        backups.restore(tmp_path / "later.ordo")


def test_migrating_saves_earlier_data_first_and_refuses_later_data(planner, tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "close", lambda: None)  # the test's transaction lives in it
    monkeypatch.setattr(backups, "needs_migrating", lambda: True)
    migrate(DataFolder(tmp_path))
    (saved,) = (tmp_path / "backups").iterdir()
    assert b"planner" in zipfile.ZipFile(saved).read("tables/core_user")

    settings.note_release("99.0")
    with pytest.raises(CannotStart, match=r"from Ordo 99\.0\. This is Ordo"):
        migrate(DataFolder(tmp_path))
    connection.cursor().execute("INSERT INTO django_migrations (app, name, applied) VALUES ('core', '99_x', now())")
    with pytest.raises(CannotStart, match=r"from Ordo 99\.0, and has the migration core\.99_x"):
        migrate(DataFolder(tmp_path))
