"""Times the floor on a real site with a long log, and the simulation.

python -m benchmarks.floor [--lots 1000] [--events 50000] [--simulations 500]
"""

import argparse
import csv
import io
import statistics
import tempfile
import time
import urllib.parse
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path

from benchmarks.shops import synthetic_shop
from inventory.tables import Shop, write_csv, write_folder
from scheduling.engine.simulation import Variation, following
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.floor.history.risk import assess
from scheduling.translate import translate
from tests.live_site import Site, Visitor

COLUMNS = ("key", "kind", "at", "lot", "step", "machine", "quantity_done")
REPEATS = 20


def timed(title: str, action: Callable[[int], object], repeats: int = REPEATS) -> None:
    """The first call is listed apart: it reads the whole log, or loads kernels."""
    times = []
    for number in range(repeats + 1):
        began = time.perf_counter()
        action(number)
        times.append(time.perf_counter() - began)
    print(f"{title}: median {statistics.median(times[1:]):.3f} s, worst {max(times[1:]):.3f} s, first {times[0]:.3f} s")


def events_of(rows: list[dict[str, str]], count: int) -> Iterator[tuple[object, ...]]:
    """The steps done as planned, with as many counts of pieces between start and finish as it takes."""
    for number, row in enumerate(rows):
        start, end = (datetime.fromisoformat(row[name]) for name in ("start", "end"))
        work, reports = (row["lot"], int(row["step"]), row["machine"]), max(-(-count // len(rows)), 2)
        for at in range(reports):
            kind = "start" if at == 0 else "finish" if at == reports - 1 else "progress"
            moment = (start + (end - start) * at / (reports - 1)).replace(microsecond=0)
            yield f"{number}-{at}", kind, moment, *work, 1 if kind == "progress" else None


def time_site(site: Site, shop: Shop, folder: Path, count: int) -> None:
    write_folder(shop, folder)
    run = site.api("runs/", {"snapshot": site.upload(sorted(folder.glob("*.csv"))), "seconds": 1})
    site.api(f"variants/{site.finished(run['id'])['best']}/publish/", {})
    page = Visitor(site, "planner").get
    rows = list(csv.DictReader(io.StringIO(page("/api/v1/plans/current/export.csv").decode("utf-8-sig"))))
    done = sorted(rows, key=lambda row: datetime.fromisoformat(row["end"]))[: len(rows) // 5]
    (table := folder / "events.csv").write_bytes(write_csv(COLUMNS, list(events_of(done, count))))
    began = time.perf_counter()
    added = site.send_files("events/table/", [table])["added"]
    print(f"{len(shop.lots):,} lots, {len(rows):,} steps; {added:,} events in {time.perf_counter() - began:.1f} s")

    def event(number: int) -> None:
        work = {"lot": done[number]["lot"], "step": done[number]["step"], "quantity_done": 1}
        site.api("events/", {"key": f"more-{number}", "kind": "progress", "at": done[number]["end"], **work})

    def replan(_: int) -> None:
        run = site.finished(site.api("replans/", {"as_of": done[-1]["end"], "seconds": 0})["id"])
        if run["status"] != "done":
            raise SystemExit(run["error"])

    names = [urllib.parse.quote(machine.name) for machine in shop.machines]
    timed("a machine's page", lambda number: page(f"/floor/machine/?name={names[number % len(names)]}"))
    timed("an event", event)
    timed("plan against actual", lambda _: page("/floor/outlook/"), 3)
    timed("a replan's rule variants", replan, 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lots", type=int, default=1000, help="of 10 steps each")
    parser.add_argument("--events", type=int, default=50_000)
    parser.add_argument("--simulations", type=int, default=500)
    arguments = parser.parse_args()
    shop = synthetic_shop(arguments.lots, 50)

    case = translate(shop)
    player = following(case.problem, compute_variant(case.problem, Recipe("atc", "non-delay")).schedule)
    variation, title = Variation(0.2, (), 200 * 3600, 4 * 3600), f"simulations of {len(case.problem.ops):,} steps"
    timed(f"{arguments.simulations} {title}", lambda _: assess(case, [player], variation, arguments.simulations), 3)
    with tempfile.TemporaryDirectory() as scratch, Site(Path(scratch)).serving() as site:
        time_site(site, shop, Path(scratch) / "shop", arguments.events)


if __name__ == "__main__":
    main()
