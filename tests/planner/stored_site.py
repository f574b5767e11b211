"""Stores a small site of this release, for later releases to open: python -m tests.planner.stored_site NAME

The site has one of each thing that Ordo stores. NAME.json, beside the backup, notes what it answered.
"""

import csv
import hashlib
import io
import json
import sys
import tempfile
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

from inventory.tables import sample_shop, write_folder
from tests.live_site import Site, Visitor, wait_for

SITES = Path(__file__).parent / "sites"
COLLECTIONS = ("machines", "routings", "snapshots", "runs", "plans", "scenarios", "events")
QUICK = {"rules": ["edd / non-delay", "spt / active"], "seconds": 1}


def answers(site, role):
    """The size of each collection, and of each variant and plan the digest of its export."""
    listed = {name: site.api(f"{name}/?page_size=1000", role=role) for name in COLLECTIONS}
    exports = [f"plans/{plan['id']}/export.csv" for plan in listed["plans"]["results"]]
    exports += [f"variants/{run['best']}/export.csv" for run in listed["runs"]["results"]]
    digests = {path: hashlib.sha256(site.download(path, role)).hexdigest() for path in exports}
    return {name: page["count"] for name, page in listed.items()} | digests


def rows_of(site, variant):
    exported = site.download(f"variants/{variant}/export.csv").decode("utf-8-sig")
    return sorted(csv.DictReader(io.StringIO(exported)), key=lambda row: row["start"])


def pinned(site, planner, variant):
    last = rows_of(site, variant)[-1]
    return planner.post(f"/variants/{variant}/edit/", action="pin", lot=last["lot"], step=last["step"]).split("/")[2]


def fill(site, folder):
    shop = sample_shop(date(2030, 1, 7), "Europe/Rome")
    lots = (*shop.lots[:4], *shop.lots[-4:])  # the last are an assembly and its components
    history = tuple(entry for entry in shop.history if entry.lot in {lot.name for lot in lots})
    write_folder(replace(shop, lots=lots, history=history, pins=()), folder)
    snapshot = site.upload(sorted(folder.iterdir()))
    planner = Visitor(site, "planner")
    run = site.finished(site.api("runs/", {"snapshot": snapshot} | QUICK)["id"])
    site.api(f"variants/{pinned(site, planner, run['best'])}/publish/", {"comment": "Первый план"})

    first = rows_of(site, run["best"])[0]
    change = {"kind": "extra_machine", "like": first["machine"]}
    scenario = site.api("scenarios/", {"name": "One more", "snapshot": snapshot, "changes": [change]})["id"]
    site.finished(site.api(f"scenarios/{scenario}/compute/", {"seconds": 0})["id"])

    at = datetime.fromisoformat(first["end"])
    event = {name: first[name] for name in ("lot", "step", "machine")} | {"at": at.isoformat()}
    site.api("events/", event | {"key": "1", "kind": "finish"})
    until = (at + timedelta(hours=5)).isoformat()
    site.api(
        "events/", {"key": "2", "kind": "breakdown", "machine": first["machine"], "at": event["at"], "until": until}
    )
    replan = site.finished(site.api("replans/", {"as_of": event["at"], "seconds": 0, "freeze_hours": 2})["id"])
    site.api(f"variants/{pinned(site, planner, replan['best'])}/publish/", {})

    question = {"source": "stated", "spread": 20, "between": 40, "repair": 2, "count": 20, "v": run["best"]}
    study = planner.post(f"/floor/runs/{run['id']}/risk/", **question)
    wait_for(lambda: b"<table" in planner.get(study))
    planner.post("/floor/policy/", way="central", rule="edd")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, Site(Path(scratch)).serving() as site:
        fill(site, Path(scratch) / "shop")
        (SITES / f"{sys.argv[1]}.json").write_text(json.dumps(answers(site, "planner"), indent=1) + "\n")
        saved = site.ordo("backup", str(SITES / f"{sys.argv[1]}.ordo"))
        print(saved.stdout, saved.stderr)
