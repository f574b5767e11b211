"""Says in sentences why a run's best variant is the best, and how good it is."""

from collections.abc import Sequence

from scheduling.analysis.steadiness import MOVED_SHARE, is_steady
from scheduling.engine.figures import ALL_FIGURES, DEFAULT_OBJECTIVE, Figures, Objective
from scheduling.models import Run, Variant
from scheduling.wording import figure_text

SUPERLATIVES = {
    "tardiness": "the fewest weighted days late",
    "late_lots": "the fewest late lots",
    "worst_lateness_min": "the smallest worst lateness",
    "on_time_share": "the greatest share on time",
    "makespan_min": "the shortest time to finish all",
    "mean_flow_min": "the shortest mean flow time",
    "wip_value_days": "the least value in progress",
    "utilisation": "the highest utilisation",
    "setup_min": "the least setup time",
    "changes": "the fewest steps changed",
}


def recommendation(ranked: Sequence[Variant], objective: Objective) -> str:
    best, rivals, tied = ranked[0].figures, ranked[1:], ""
    if not rivals:
        return "It is the only schedule: every rule so far gives it."
    for key in dict.fromkeys((*objective, *DEFAULT_OBJECTIVE)):
        equals = [rival for rival in rivals if rival.figures[key] == best[key]]
        claim = f"{SUPERLATIVES[key]} ({figure_text(key, best[key])}"
        if not equals:
            opening = f"Of the {len(rivals) + 1} variants with {tied}, it has" if tied else "It has"
            return f"{opening} {claim}, against {figure_text(key, rivals[0].figures[key])} for the next)."
        rivals, tied = equals, f"{tied} and {claim})" if tied else f"{claim})"
    return f"It is listed first of the {len(rivals) + 1} variants with {tied}."


def first_difference(one: Figures, other: Figures, objective: Objective) -> str | None:
    """The figure that decides between two variants."""
    return next((key for key in (*objective, *DEFAULT_OBJECTIVE) if one[key] != other[key]), None)


def gain(best: Figures, best_rule: Figures, objective: Objective, start: str = "the best rule") -> str:
    key = first_difference(best, best_rule, objective)
    if key is None:
        return f"Improvement has found nothing better than {start}."
    before, after = best_rule[key], best[key]
    share = f" ({abs(after - before) / before:.1%} better)".replace("%", " %") if before else ""
    change = f"from {figure_text(key, before)} to {figure_text(key, after)}"
    return f"Against {start}, improvement took {ALL_FIGURES[key].title.lower()} {change}{share}."


def distance_from_best_possible(run: Run, best: Figures) -> str:
    """By the objective's first figure that has not reached its bound."""
    if run.proven and not run.steady:
        return "It is proven the best possible for this objective."
    reached = ""
    for key in run.figure_keys:
        bound, title = run.bounds.get("figures", {}).get(key), ALL_FIGURES[key].title.lower()
        if bound is None:
            break
        if (gap := abs(best[key] - bound)) > 1e-6:
            limit = f", since no schedule can beat {figure_text(key, bound)}" if bound else ""
            return f"{reached}In {title} it is at most {figure_text(key, gap)} from the best possible{limit}."
        reached += f"No schedule can do better in {title}. "
    return reached.strip()


def steadiness(best: Figures) -> str:
    """Why a next plan's variant is recommended."""
    if not is_steady(best):
        return f"It moves {_moved(best)} of the coming day's steps, because that pays."
    return f"It moves {_moved(best)} of the coming day's steps, so the floor can go on as it was told."


def alternative(best: Figures, other: Figures, objective: Objective) -> str:
    """What the fresh plan would gain beside a steady one that is recommended, or the steady one lose beside it."""
    key = first_difference(other, best, objective) or objective[0]
    kind = "A steady plan" if is_steady(other) else "A fresh plan"
    before, after = figure_text(key, best[key]), figure_text(key, other[key])
    effect = f"take {ALL_FIGURES[key].title.lower()} from {before} to {after}" if before != after else "gain nothing"
    return f"{kind} would {effect}, and move {_moved(other)} of the coming day's steps."


def _moved(figures: Figures) -> str:
    share = figures[MOVED_SHARE]
    return f"{max(round(100 * share), 1)} %" if share else "none"
