"""What would help: the changes that are worth a trial, ranked by what each gains."""

from collections.abc import Sequence
from dataclasses import dataclass

from inventory.tables.model.records import Shop
from scheduling.charts.timeline import Timeline
from scheduling.engine.figures import (
    ALL_FIGURES,
    DEFAULT_OBJECTIVE,
    FIGURES,
    Figures,
    Objective,
    figures_of,
    ranking_key,
)
from scheduling.engine.repair.carrying import place_afresh
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.floor.replanning.continuing import Followed, kept
from scheduling.translate import Case, translate
from scheduling.what_if.candidates import candidates
from scheduling.what_if.changes import Change, apply_changes


@dataclass(frozen=True)
class Remedy:
    title: str
    change: Change
    before: Figures
    after: Figures
    figure: str = "tardiness"  # the one by which it is judged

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
    """
    objective = tuple(key for key in objective if key in FIGURES) or DEFAULT_OBJECTIVE
    followed, before = Followed(timeline.case, timeline.schedule), figures_of(timeline.case.problem, timeline.schedule)

    def best_for(case: Case) -> Figures:
        problem, reference = case.problem, followed.reference(case)
        schedules = [kept(case, reference, followed.precedent(case)), place_afresh(problem, reference.turn)]
        tried = [figures_of(problem, schedule) for schedule in schedules if schedule]
        tried += [compute_variant(problem, recipe).figures for recipe in recipes]
        return min(before, *tried, key=lambda figures: ranking_key(figures, objective))

    def after(change: Change) -> Figures:
        changed = best_for(translate(apply_changes(shop, [change])))
        return {key: max(before[key] + changed[key] - unchanged[key], 0) for key in FIGURES}

    unchanged = best_for(timeline.case)
    tried = [Remedy(title, change, before, after(change), objective[0]) for title, change in candidates(shop, timeline)]
    return sorted(tried, key=lambda remedy: ranking_key(remedy.after, objective))
