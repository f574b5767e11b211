"""Measures one `ordo worker` against two. Each has one core, and shares only the database and the broker.

python -m benchmarks.workers FOLDER...

Each FOLDER is a shop as CSV files. It needs Linux and two cores, which the site's own servers also use.
"""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path

from tests.live_site import ORDO, Site, wait_for


@contextmanager
def worker_on(core: int, site: Site, folder: Path) -> Iterator[None]:
    folder.mkdir()
    environment = Site(folder).environment | site.addresses | {"ORDO_LOG_LEVEL": "INFO"}
    command = ["taskset", "--cpu-list", str(core), *ORDO, "worker", "--workers", "1"]
    with (log := folder / "worker.log").open("w") as output:
        worker = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
    try:
        wait_for(lambda: " ready." in log.read_text())
        yield
    finally:
        worker.terminate()
        worker.wait()


def computed(site: Site, snapshot: int, seconds: float) -> tuple[float, float]:
    """The run's seconds from queued to done, and its weighted days late. It asks seldom, to leave the cores alone."""
    run = site.api("runs/", {"snapshot": snapshot, "seconds": seconds})
    while run["status"] in ("queued", "running"):
        time.sleep(2)
        run = site.api(f"runs/{run['id']}/")
    taken = datetime.fromisoformat(run["finished_at"]) - datetime.fromisoformat(run["created_at"])
    return taken.total_seconds(), run["variants"][0]["figures"]["tardiness"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=20, help="of search; 0 measures the rule variants alone")
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch, ExitStack() as running:
        site = running.enter_context(Site(Path(scratch)).serving("--workers", "0", until_healthy=False))
        for count, core in enumerate(sorted(os.sched_getaffinity(0))[:2], 1):
            running.enter_context(worker_on(core, site, Path(scratch) / f"worker {count}"))
            for folder in asked.folders:
                snapshot = site.upload(sorted(folder.glob("*.csv")))
                computed(site, snapshot, 1)  # loads the kernels
                rules = [computed(site, snapshot, 0) for _ in range(asked.repeats)]
                line = f"{count} × {folder.name}: rules in {statistics.median(taken for taken, _ in rules):.1f} s"
                line += f", {rules[0][1]:.1f} days late"
                if asked.seconds:
                    line += f"; after {asked.seconds:g} s of search {computed(site, snapshot, asked.seconds)[1]:.1f}"
                print(line, flush=True)


if __name__ == "__main__":
    main()
