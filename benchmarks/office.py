"""Times a real site under an office's load: people browsing and reporting during a run, on a year of snapshots.

python -m benchmarks.office FOLDER

FOLDER is a shop of about 1,000 lots as CSV files. Each day of the year uploads it, computes it and publishes it.
"""

import argparse
import csv
import http.cookiejar
import io
import json
import random
import statistics
import tempfile
import time
import urllib.parse
import urllib.request
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.live_site import PASSWORD, Site

PAUSE_SECONDS = (1, 5)  # between one person's requests
REPORTING = 0.2  # the share of requests that report an event


def fill(site: Site, files: list[Path], days: int) -> tuple[int, int, int]:
    """Returns the last snapshot, run and variant. Only the last day keeps a full run, as if the others had expired."""
    for day in range(days):
        snapshot = site.upload(files)
        asked = {"snapshot": snapshot, "seconds": 0} | ({"rules": ["atc / non-delay"]} if day < days - 1 else {})
        run = site.finished(site.api("runs/", asked)["id"])
        site.api(f"variants/{run['best']}/publish/", {})
    return snapshot, run["id"], run["best"]


def signed_in(site: Site) -> urllib.request.OpenerDirector:
    cookies = http.cookiejar.CookieJar()
    browser = urllib.request.build_opener(urllib.request.HTTPCookieProcessor(cookies))
    browser.open(f"{site.url}/login/").close()
    token = next(cookie.value for cookie in cookies if cookie.name == "csrftoken")
    form = {"username": "foreman", "password": PASSWORD, "csrfmiddlewaretoken": token}
    browser.open(f"{site.url}/login/", urllib.parse.urlencode(form).encode()).close()
    return browser


class Office:
    def __init__(self, site: Site, pages: list[str]) -> None:
        self.site, self.pages = site, pages
        exported = site.download("plans/current/export.csv").decode("utf-8-sig")
        self.operations = list(csv.DictReader(io.StringIO(exported)))
        self.times: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []
        self.reported: list[str] = []

    def work(self, number: int, browser: urllib.request.OpenerDirector, until: float) -> None:
        dice = random.Random(number)
        firsts = list({row["lot"]: row for row in reversed(self.operations)}.values())[number::100]
        while time.sleep(dice.uniform(*PAUSE_SECONDS)) or time.monotonic() < until:
            page = "an event" if firsts and dice.random() < REPORTING else dice.choice(self.pages)
            began = time.perf_counter()
            try:
                if page == "an event":
                    self.report(firsts.pop())
                else:
                    browser.open(self.site.url + page).read()
            except OSError as error:
                self.errors.append(f"{page}: {error}")
            self.times[page].append(time.perf_counter() - began)

    def report(self, row: dict[str, str]) -> None:
        event = {"key": row["lot"], "kind": "start", "at": row["start"]}
        self.site.api("events/", event | {name: row[name] for name in ("lot", "step", "machine")}, role="foreman")
        self.reported.append(row["lot"])


def percentile_95(times: list[float]) -> float:
    return sorted(times)[int(0.95 * len(times))]


def database_megabytes(site: Site) -> float:
    return sum(file.stat().st_size for file in (site.data / "postgres" / "base").rglob("*")) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--users", type=int, default=50, choices=range(1, 101), metavar="1..100")
    parser.add_argument("--seconds", type=int, default=120)
    asked = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch, Site(Path(scratch)).serving() as site:
        site.token("foreman")
        empty = database_megabytes(site)
        snapshot, run, variant = fill(site, sorted(asked.folder.glob("*.csv")), asked.days)
        print(f"{asked.days} days take {database_megabytes(site) - empty:,.0f} MB in the database", flush=True)
        pages = ["/", "/runs/", f"/runs/{run}/", "/plans/", "/shop/", f"/shop/snapshots/{snapshot}/", "/floor/"]
        pages += [f"/variants/{variant}/{tab}" for tab in ("", "orders/", "lots/")] + [f"/gantt/?v={variant}"]
        office, browsers = Office(site, pages), [signed_in(site) for _ in range(asked.users)]
        busy = site.api("runs/", {"snapshot": snapshot, "seconds": asked.seconds})["id"]
        until = time.monotonic() + asked.seconds
        with ThreadPoolExecutor(asked.users) as pool:
            list(pool.map(office.work, range(asked.users), browsers, [until] * asked.users))
        stored = site.api("events/")["count"]
        print(f"the run ended as {site.finished(busy)['status']}")

    for page, times in sorted(office.times.items()):
        spread = f"median {statistics.median(times):.2f} s, 95 % within {percentile_95(times):.2f} s"
        print(f"{page:<28} {len(times):5} requests, {spread}")
    every = [seconds for times in office.times.values() for seconds in times]
    print(f"all {len(every)} requests: 95 % within {percentile_95(every):.2f} s (target 0.5 s)")
    print(f"{len(office.reported)} events accepted, {stored} stored; errors: {json.dumps(Counter(office.errors))}")


if __name__ == "__main__":
    main()
