"""Times the pages in Chromium against a real site.

python -m benchmarks.browser --real FOLDER --medium FOLDER --large FOLDER

Each folder is a shop as CSV files: a real one, one of about 10,000 steps, and one of about 10,000 lots.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from playwright.sync_api import Page, sync_playwright

from tests.journeys import steps
from tests.live_site import Site, system_chromium, watched_page

RULES = ["edd / non-delay", "spt / non-delay", "slack / non-delay", "fcfs / non-delay"]
LISTS = [
    *("/", "/runs/", "/plans/", "/scenarios/", "/delivery/", "/users/", "/audit/"),
    *(f"/shop/{tab}" for tab in ("", "calendars/", "downtime/", "parts/", "changeovers/", "snapshots/")),
    *(f"/floor/{tab}" for tab in ("", "events/", "norms/")),
]
DRAWN = "document.querySelector('[data-gantt][aria-busy=false]')"
# Timed in the page, from the pointer's release, so that the driver's own delays are left out.
STOPWATCH = """(done) => {
  window.timed = new Promise((resolve) => addEventListener("pointerup", () => {
    const began = performance.now(), head = document.getElementById("variant-head");
    const look = () => {
      const ended = done === "figures" ? !head.isConnected : document.querySelector("[data-gantt][aria-busy=false]");
      if (ended) requestAnimationFrame(() => resolve((performance.now() - began) / 1000));
      else if (document.querySelector("[data-refusal].error:not([hidden])")) resolve(null);
      else requestAnimationFrame(look);
    };
    setTimeout(look, 20);
  }, { once: true, capture: true }));
}"""


def report(work: str, target: float, times: list[float]) -> None:
    figures = f"first {times[0]:.2f} s, median {statistics.median(times):.2f} s, worst {max(times):.2f} s"
    print(f"{work:<52} {figures} (target {target} s)", flush=True)


def opened(page: Page, address: str, until: str = "true") -> float:
    page.goto("/account/")
    began = time.perf_counter()
    answer = page.goto(address, wait_until="domcontentloaded")
    if not answer or not answer.ok:
        raise SystemExit(f"{address} could not be opened.")
    page.wait_for_function(f"() => Boolean({until})")
    return time.perf_counter() - began


def timed(page: Page, done: str, action: Callable[[], object]) -> float | None:
    """None for a change that was refused."""
    page.evaluate(STOPWATCH, done)
    action()
    seconds = page.evaluate("window.timed")
    steps.drawn(page)
    return seconds


def computed(site: Site, folder: Path) -> dict[str, Any]:
    asked = {"snapshot": site.upload(sorted(folder.glob("*.csv"))), "rules": RULES, "seconds": 0}
    run = site.finished(site.api("runs/", asked)["id"])
    if run["status"] != "done":
        raise SystemExit(run["error"])
    return run | {"snapshot": asked["snapshot"], "charts": [f"/variants/{each['id']}/" for each in run["variants"]]}


def real_shop(page: Page, site: Site, run: dict[str, Any]) -> None:
    """A planner comes by way of Home, where the browser meets Plotly. A link can also be a browser's first page."""
    page.goto("/")
    page.wait_for_function("() => window.Plotly")
    report("First Gantt of the real shop", 1, [opened(page, chart, DRAWN) for chart in run["charts"]])
    assert page.context.browser
    with page.context.browser.new_context(base_url=site.url, storage_state=page.context.storage_state()) as fresh:
        report("The same by a link, in a new browser", 1, [opened(fresh.new_page(), run["charts"][0], DRAWN)])


def medium_shop(page: Page, site: Site, run: dict[str, Any]) -> None:
    four = "&".join(f"v={each['id']}" for each in run["variants"][:4])
    report("Four variants side by side", 2, [opened(page, f"/compare/?{four}", DRAWN) for _ in range(3)])
    opened(page, run["charts"][0], DRAWN)
    times = []
    for _ in range(12):
        page.get_by_role("button", name="Later").click()
        steps.drawn(page)
        bar = steps.bar(page)
        times.append(timed(page, "figures", lambda bar=bar: steps.drag(page, bar, seconds=20 / bar["second"])))
        page.keyboard.press("Escape")
    made = [seconds for seconds in times if seconds]
    report(f"A drag, until the new figures show ({len(made)} drags)", 0.5, made)


def large_shop(page: Page, site: Site, run: dict[str, Any]) -> None:
    report("First Gantt of the large shop", 2, [opened(page, chart, DRAWN) for chart in run["charts"]])
    buttons = ("All", "Zoom in", "Later", "Quarter", "Month", "Later", "Week", "Later", "Day", "Hour", "Zoom out")
    times = [timed(page, "chart", page.get_by_role("button", name=name, exact=True).click) for name in buttons]
    report("Each zoom or pan after it", 0.5, [seconds for seconds in times if seconds])
    site.api(f"variants/{run['best']}/publish/", {})
    changes = [{"kind": "extra_machine", "like": site.api("machines/")["results"][0]["machine"]}]
    scenario = site.api("scenarios/", {"name": "Benchmark", "snapshot": run["snapshot"], "changes": changes})["id"]
    variant = f"/variants/{run['best']}/"
    lists = [*LISTS, f"/runs/{run['id']}/", f"/shop/snapshots/{run['snapshot']}/"]
    lists += [f"{variant}{tab}/" for tab in ("orders", "lots", "unplanned")] + [f"{variant}lots/?q=1&page=2"]
    lists += [f"/scenarios/{scenario}/", f"/scenarios/{scenario}/?add=moved_due"]
    lists += ["/floor/machine/?" + urlencode({"name": changes[0]["like"]}), "/floor/outlook/"]
    for address in lists:
        report(f"List {address}", 0.3, [opened(page, address) for _ in range(5)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    measures = {"real": real_shop, "medium": medium_shop, "large": large_shop}
    for name in measures:
        parser.add_argument(f"--{name}", type=Path)
    folders = {name: folder for name, folder in vars(parser.parse_args()).items() if folder}
    if not folders:
        parser.error("give at least one shop")
    with tempfile.TemporaryDirectory() as scratch, Site(Path(scratch)).serving() as site, sync_playwright() as driver:
        runs = {name: computed(site, folder) for name, folder in folders.items()}
        first = next(iter(runs.values()))["snapshot"]
        site.finished(site.api("runs/", {"snapshot": first, "rules": RULES[:1], "seconds": 1})["id"])  # compiles all
        with watched_page(driver.chromium.launch(executable_path=system_chromium()), site) as page:
            site.sign_in(page, "admin")
            for name, run in runs.items():
                measures[name](page, site, run)


if __name__ == "__main__":
    main()
