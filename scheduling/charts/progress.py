"""The two small charts of a run: the curve of its improvement, and the trade-offs between its variants."""

from collections.abc import Sequence
from typing import Any

from scheduling.analysis.explaining import first_difference
from scheduling.engine.figures import FIGURES, Figures, ranking_key
from scheduling.models import Run, Variant
from scheduling.wording import figure_text, lateness_text

CHOICES = {
    "tardiness": "Least lateness",
    "late_lots": "Fewest late lots",
    "setup_min": "Least setup",
    "mean_flow_min": "Shortest flow",
}


def champions(ranked: Sequence[Variant]) -> dict[Variant, list[str]]:
    """The best variant for each thing that an office may care about most."""
    found: dict[Variant, list[str]] = {}
    for key, label in CHOICES.items():
        if len({variant.figures[key] for variant in ranked}) == 1:
            continue
        found.setdefault(min(ranked, key=lambda variant: ranking_key(variant.figures, (key,))), []).append(label)
    return found


def curve(run: Run, best_rule: Figures, milestones: Sequence[tuple[float, Figures]], reached: float) -> dict[str, Any]:
    """Of the first figure in the objective that has moved."""
    last = milestones[-1][1] if milestones else best_rule
    key = first_difference(last, best_rule, run.figure_keys) or run.figure_keys[0]
    points = [(0.0, best_rule), *milestones, (reached, last)]
    seconds = [max(second for second, _ in points[: at + 1]) for at in range(len(points))]
    return {
        "title": _axis_title(key),
        "seconds": seconds,
        "values": [_plotted(key, figures) for _, figures in points],
        "texts": [figure_text(key, figures[key]) for _, figures in points],
        "until": max(run.seconds if run.under_way else 0, seconds[-1], 1),
    }


def trade_offs(ranked: Sequence[Variant]) -> dict[str, Any]:
    labels = champions(ranked)
    return {
        "titles": {key: _axis_title(key) for key in FIGURES},
        "points": [
            {
                "url": variant.get_absolute_url(),
                "label": ", ".join(labels.get(variant, [])),
                "improved": variant.improved,
                "details": [variant.title, lateness_text(variant.figures)],
                "values": {key: _plotted(key, variant.figures) for key in FIGURES},
            }
            for variant in ranked
        ],
    }


def _plotted(key: str, figures: Figures) -> float:
    return figures[key] * {"minutes": 1 / 60, "share": 100}.get(FIGURES[key].unit, 1)


def _axis_title(key: str) -> str:
    return FIGURES[key].title + {"minutes": " (hours)", "share": " (%)"}.get(FIGURES[key].unit, "")
