"""Draws what `benchmarks.quality --record FILE` recorded.

python -m benchmarks.chart FILE docs/images/quality.png

Shops whose names differ only in a last "-number" are summed, and instances are grouped by their names' letters.
"""

import json
import re
import sys
from collections import defaultdict
from pathlib import Path

import matplotlib.pyplot as plt

COLOURS = {"start": "#b8bec9", "PyJobShop": "#6b7280", "Ordo": "#3457c5"}
Results = list[dict[str, float]]


def share_of_start(results: Results, name: str) -> float:
    return 100 * sum(result[name] for result in results) / sum(result["start"] for result in results)


def mean_gap(results: Results, name: str) -> float:
    return 100 * sum(result[name] / result["known"] - 1 for result in results) / len(results)


def main(record: str, picture: str) -> None:
    shops, instances = defaultdict(list), defaultdict(list)
    for result in map(json.loads, Path(record).read_text().splitlines()):
        if "known" in result:
            letters = re.sub(r"_?\d*\.\w+$", "", result["name"])
            instances[letters + ", with peer" * ("PyJobShop" in result)].append(result)
        else:
            shops[re.sub(r"-\d+$", "", result["name"])].append(result)
    figure, panels = plt.subplots(1, 2, figsize=(11, 5), layout="constrained")
    titles = ("Weighted tardiness, % of the start", "Makespan, % above the best known")
    for panel, groups, measure, title in zip(
        panels, (shops, instances), (share_of_start, mean_gap), titles, strict=True
    ):
        for place, (name, colour) in enumerate(COLOURS.items()):
            rows = {row: group for row, group in enumerate(groups.values()) if all(name in result for result in group)}
            values = [measure(group, name) for group in rows.values()]
            bars = panel.barh([row + 0.28 * (place - 1) for row in rows], values, 0.26, color=colour, label=name)
            panel.bar_label(bars, fmt="%.1f", padding=3, fontsize=8)
        panel.set_yticks(range(len(groups)), list(groups))
        panel.set_title(f"{title} (less is better)", fontsize=11)
        panel.invert_yaxis()
        panel.spines[["top", "right"]].set_visible(False)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    main(*sys.argv[1:])
