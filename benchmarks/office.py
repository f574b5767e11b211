"""Times a real site under an office's load: people browsing and reporting during a run, on a year of snapshots.

python -m benchmarks.office FOLDER [--keep SITE]

FOLDER is a shop of about 1,000 lots as CSV files. Each day of the year uploads it, computes all the standard variants
and publishes the best. That takes half an hour, so `--keep` names a folder that holds the site for the next time.
"""

import argparse
import csv
import io
import json
import random
import re
import statistics
import tempfile
import time
import uuid
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlencode

from tests.live_site import Site, Visitor

PAUSE_SECONDS = (1, 5)  # between one person's requests
REPORTING = 0.2  # the share of requests that report an event
EVENT = "an event"


def add_user(site: Site, role: str) -> str:
    """Under a new name, since the site may have been kept."""
    name = f"{role}-{uuid.uuid4().hex[:8]}"
    site.tokens[role] = site.ordo("adduser", name, "--role", role).stdout.split()[-1]
    return name


def fill(site: Site, files: list[Path], days: int) -> None:
    for _ in range(site.api("plans/")["count"], days):
        run = site.finished(site.api("runs/", {"snapshot": site.upload(files), "seconds": 0})["id"])
        site.api(f"variants/{run['best']}/publish/", {})


class Office:
    """People who each ask for one of the pages, or report on a lot of their own, every few seconds."""

    def __init__(self, site: Site, users: int, seconds: int) -> None:
        self.site, self.users, self.name = site, users, uuid.uuid4().hex[:8]
        exported = site.download("plans/current/export.csv").decode("utf-8-sig")
        self.operations = sorted(csv.DictReader(io.StringIO(exported)), key=lambda row: row["start"])
        self.lots = list(dict.fromkeys(row["lot"] for row in self.operations))
        self.machines = sorted({row["machine"] for row in self.operations})
        self.plans = [plan["id"] for plan in site.api("plans/?page_size=1000")["results"]]
        self.snapshot, self.run = site.api("snapshots/")["results"][0]["id"], site.api("runs/")["results"][0]
        self.variant = site.api("plans/current/")["variant"]
        self.busy = site.api("runs/", {"snapshot": self.snapshot, "seconds": seconds})["id"]
        self.until = time.monotonic() + seconds
        self.times: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []
        self.reported: set[str] = set()

    def page(self, dice: random.Random) -> str:
        variant = f"/variants/{self.variant}/"
        machine = "/floor/machine/?" + urlencode({"name": dice.choice(self.machines)})
        pages = ["/", "/runs/", f"/runs/{self.run['id']}/", f"/runs/{self.busy}/", "/plans/", "/shop/"]
        pages += [f"/plans/{dice.choice(self.plans)}/", "/shop/snapshots/", f"/shop/snapshots/{self.snapshot}/"]
        pages += [variant, f"/gantt/?v={self.variant}", f"{variant}orders/", f"{variant}lots/", f"{variant}load/"]
        pages += [f"{variant}lot/?" + urlencode({"name": dice.choice(self.lots)})]
        return dice.choice([*pages, "/floor/", "/floor/events/", "/floor/outlook/", machine, machine, machine])

    def work(self, number: int, visitor: Visitor) -> None:
        dice, own = random.Random(number), set(self.lots[number :: self.users])
        reports = ((kind, row) for row in self.operations if row["lot"] in own for kind in ("start", "finish"))
        while time.sleep(dice.uniform(*PAUSE_SECONDS)) or time.monotonic() < self.until:
            page = EVENT if dice.random() < REPORTING and (report := next(reports, None)) else self.page(dice)
            kind, began = re.sub(r"\d+", "N", page.partition("?")[0]), time.perf_counter()
            try:
                self.report(*report) if page == EVENT else visitor.get(page)
            except OSError as error:
                self.errors.append(f"{kind}: {error}")
            self.times[kind].append(time.perf_counter() - began)

    def report(self, kind: str, row: dict[str, str]) -> None:
        key = f"{self.name}-{row['lot']}-{row['step']}-{kind}"
        event = {"key": key, "kind": kind, "at": row["start" if kind == "start" else "end"]}
        self.site.api("events/", event | {name: row[name] for name in ("lot", "step", "machine")}, role="foreman")
        self.reported.add(key)

    def lost_events(self) -> set[str]:
        pages = range(1, len(self.reported) // 1000 + 2)
        stored = (self.site.api(f"events/?page_size=1000&page={page}")["results"] for page in pages)
        return self.reported - {event["key"] for events in stored for event in events}


def spread(times: list[float]) -> str:
    ordered = sorted(times)
    return (
        f"{len(times):5} requests, median {statistics.median(times):.2f} s, "
        f"95 % within {ordered[int(0.95 * len(times))]:.2f} s, slowest {ordered[-1]:.2f} s"
    )


def megabytes(folder: Path) -> str:
    return f"{sum(file.stat().st_size for file in folder.rglob('*') if file.is_file()) / 1e6:,.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--users", type=int, default=50)
    parser.add_argument("--seconds", type=int, default=120)
    asked = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        (folder := asked.keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        with Site(folder).serving() as site:
            add_user(site, "planner")
            foreman = add_user(site, "foreman")
            fill(site, sorted(asked.folder.glob("*.csv")), asked.days)
            cluster = site.data / "postgres"
            print(f"The tables take {megabytes(cluster / 'base')}, and their log {megabytes(cluster / 'pg_wal')}.")
            visitors = [Visitor(site, foreman) for _ in range(asked.users)]
            office = Office(site, asked.users, asked.seconds)
            with ThreadPoolExecutor(asked.users) as pool:
                list(pool.map(office.work, range(asked.users), visitors))
            print(f"The run ended as {site.finished(office.busy)['status']}.")
            lost = office.lost_events()

    for kind, times in sorted(office.times.items()):
        print(f"{kind:<22} {spread(times)}")
    print(f"{'all pages':<22} {spread([it for kind, times in office.times.items() if kind != EVENT for it in times])}")
    print(f"{len(office.reported)} events accepted, {len(lost)} lost. Errors: {json.dumps(Counter(office.errors))}")


if __name__ == "__main__":
    main()
