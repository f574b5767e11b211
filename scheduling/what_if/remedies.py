"""What would help: the changes that are worth a trial, ranked by what each gains."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from inventory.tables.model.records import Shop
from scheduling.charts.timeline import Timeline
from scheduling.engine.bounds import bounds_of
from scheduling.engine.figures import (
    ALL_FIGURES,
    DEFAULT_OBJECTIVE,
    FIGURES,
    Figures,
    Objective,
    figures_of,
    ranking_key,
)
from scheduling.engine.model.problem import has_stints
from scheduling.engine.repair.carrying import carry_on, place_afresh
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.floor.replanning.continuing import Followed, kept
from scheduling.translate import Case, translate
from scheduling.what_if.candidates import candidates
from scheduling.what_if.changes import Change, apply_changes

LEAST_ESTIMATE = 0.05  # a smaller share is within the scatter of quick trials
ROUGH_RULE = Recipe("atcs", "non-delay")


@dataclass(frozen=True)
class Remedy:
    title: str
    change: Change
    before: Figures
    after: Figures
    figure: str = "tardiness"  # the one by which it is judged
    is_estimate: bool = False  # no trial reached `after`, which then differs from `before` in that figure alone

    @property
    def saved(self) -> float:
        gain = self.before[self.figure] - self.after[self.figure]
        return -gain if ALL_FIGURES[self.figure].more_is_better else gain

    @property
    def percent(self) -> float:
        return 100 * self.saved / max(self.before[self.figure], self.after[self.figure]) if self.saved > 0 else 0


def remedies(
    shop: Shop, timeline: Timeline, recipes: Sequence[Recipe], objective: Objective = DEFAULT_OBJECTIVE
) -> list[Remedy]:
    """Each gain is against the timeline's schedule, which is placed again in its order, and built by `recipes`.

    The same is done without any change, and what that gains by itself is not credited to a change.

    With people, no quick trial comes near a schedule that was searched. The share by which a change improves the
    trials themselves is then taken to hold for that schedule too, as far as its figure is avoidable at all.
    """
    objective = tuple(key for key in objective if key in FIGURES) or DEFAULT_OBJECTIVE
    followed, before = Followed(timeline.case, timeline.schedule), figures_of(timeline.case.problem, timeline.schedule)

    figure, problem = objective[0], timeline.case.problem

    def remedy(title: str, change: Change) -> Remedy:
        changed = _trials(translate(apply_changes(shop, [change])), followed, recipes)
        best, plain = (min(before, *tried, key=lambda it: ranking_key(it, objective)) for tried in (changed, unchanged))
        after = {key: max(before[key] + best[key] - plain[key], 0) for key in FIGURES}
        found = Remedy(title, change, before, after, figure)
        if best_possible is None or plain is not before:
            return found
        share = _share_gained(unchanged, changed, figure, best_possible)
        estimate = before | {figure: before[figure] - share * (before[figure] - best_possible)}
        guessed = Remedy(title, change, before, estimate, figure, is_estimate=True)
        return guessed if guessed.percent > max(found.percent, 100 * LEAST_ESTIMATE) else found

    unchanged = _trials(timeline.case, followed, recipes)
    best_possible = bounds_of(problem).figures.get(figure) if has_stints(problem) else None
    found = [remedy(title, change) for title, change in candidates(shop, timeline)]
    return sorted(found, key=lambda it: ranking_key(it.after, objective))


def _trials(case: Case, followed: Followed, recipes: Sequence[Recipe]) -> list[Figures]:
    """The first keeps every machine's sequence."""
    problem, reference, like = case.problem, followed.reference(case), followed.precedent(case)
    schedules = [kept(case, reference, like), place_afresh(problem, reference.turn)]
    if has_stints(problem):
        at_once = reference.turn - len(reference.turn)  # starts that give the order, and hold nothing back
        schedules.append(carry_on(problem, reference.machine, at_once, like=like))
        recipes = list(dict.fromkeys([*recipes, ROUGH_RULE]))
    tried = [figures_of(problem, schedule) for schedule in schedules if schedule]
    return tried + [compute_variant(problem, recipe).figures for recipe in recipes]


def _share_gained(unchanged: list[Figures], changed: list[Figures], figure: str, best_possible: float) -> float:
    """Of the trials' mean distance from the best possible. Kept sequences can make little use of a change."""
    was, now = (fmean(abs(it[figure] - best_possible) for it in tried[1:]) for tried in (unchanged, changed))
    return 1 - now / was if was else 0
