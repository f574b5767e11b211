"""Times a real site from an upload to ranked variants, with its workers warm.

python -m benchmarks.upload_to_ranking FOLDER
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from tests.live_site import Site


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a shop as CSV files")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    files = sorted(arguments.folder.glob("*.csv"))

    with tempfile.TemporaryDirectory() as scratch, Site(Path(scratch)).serving() as site:
        site.finished(site.api("runs/", {"snapshot": site.upload(files), "seconds": 1})["id"])  # warms every stage
        times = []
        for _ in range(arguments.repeats):
            began = time.perf_counter()
            snapshot = site.upload(files)
            uploaded = time.perf_counter() - began
            run = site.finished(site.api("runs/", {"snapshot": snapshot, "seconds": 0})["id"])
            times.append(time.perf_counter() - began)
            if run["status"] != "done":
                raise SystemExit(run["error"])
            print(f"upload {uploaded:.2f} s, ranked after {times[-1]:.2f} s, {len(run['variants'])} different variants")
    print(f"median {statistics.median(times):.2f} s")


if __name__ == "__main__":
    main()
