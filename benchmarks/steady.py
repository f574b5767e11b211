"""Measures on a real site how much of the coming day the next plan moves for a few new lots, and what that costs.

python -m benchmarks.steady FOLDER... [--new-lots 3] [--seconds 30]
"""

import argparse
import csv
import io
import random
import tempfile
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from inventory.tables import Shop, read_paths, write_folder
from inventory.tables.model.records import ZERO
from tests.live_site import Site

HARMLESS = timedelta(hours=2)
Placements = dict[tuple[str, str], tuple[str, datetime]]  # machine and start, by lot and step


def with_new_lots(shop: Shop, count: int) -> Shop:
    """Each is like a lot of the shop, but not begun."""
    models = random.Random(0).sample([lot for lot in shop.lots if not lot.running_on and not lot.feeds], count)
    new = (
        replace(lot, name=f"NEW-{number}", order=f"NEW-{number}", next_step=None, quantity_done=ZERO)
        for number, lot in enumerate(models, 1)
    )
    return replace(shop, lots=(*shop.lots, *new))


def placements(site: Site, variant: int) -> Placements:
    rows = csv.DictReader(io.StringIO(site.download(f"variants/{variant}/export.csv").decode("utf-8-sig")))
    return {(row["lot"], row["step"]): (row["machine"], datetime.fromisoformat(row["start"])) for row in rows}


def share_moved(before: Placements, after: Placements) -> float:
    """Read from the exports, so that it does not rest on the figure that Ordo gives."""
    end = min(start for _, start in before.values()) + timedelta(days=1)
    day = [(*was, *after[step]) for step, was in before.items() if was[1] < end]
    return sum(machine != now_on or abs(now_at - start) > HARMLESS for machine, start, now_on, now_at in day) / len(day)


def best_of(site: Site, route: str, **fields: object) -> dict[str, Any]:
    run = site.finished(site.api(route, fields)["id"])
    return next(variant for variant in run["variants"] if variant["id"] == run["best"])


def measure(site: Site, shop: Shop, scratch: Path, new_lots: int, seconds: float) -> str:
    def upload(day: Shop, name: str) -> int:
        write_folder(day, scratch / name)
        return site.upload(sorted((scratch / name).iterdir()))

    plan = best_of(site, "runs/", snapshot=upload(shop, "before"), seconds=seconds)
    site.api(f"variants/{plan['id']}/publish/", {})
    snapshot, before = upload(with_new_lots(shop, new_lots), "after"), placements(site, plan["id"])
    found = {
        "next plan": best_of(site, "replans/", seconds=seconds),
        "fresh plan": best_of(site, "runs/", snapshot=snapshot, seconds=seconds),
    }
    return "; ".join(
        f"{title}: {share_moved(before, placements(site, variant['id'])):.0%} moved, "
        f"{variant['figures']['tardiness']:.1f} weighted days late"
        for title, variant in found.items()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="shops as CSV files")
    parser.add_argument("--new-lots", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=30)
    arguments = parser.parse_args()
    for folder in arguments.folders:
        with tempfile.TemporaryDirectory() as scratch, Site(Path(scratch)).serving() as site:
            found = measure(site, read_paths([folder]).shop, Path(scratch), arguments.new_lots, arguments.seconds)
        print(f"{folder.name}: {found}", flush=True)


if __name__ == "__main__":
    main()
