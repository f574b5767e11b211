"""Fits the numbers of a modern rule to one shop, by walking a grid for as long as the objective improves."""

from scheduling.engine.figures import Objective, figures_of, ranking_key
from scheduling.engine.model.problem import Problem
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.rules.builder import build
from scheduling.engine.rules.expressions import Rule, parse_rule

_WAITING = (0, 0.5, 1, 1.5, 2, 3, 4, 6)
_REACH = (0.5, 1, 2, 3, 5, 8, 14)
_CHANGEOVER_WEIGHT = (0, 0.1, 0.25, 0.5, 1, 2, 4)
TUNED = {
    "tuned-atc": ("atc", (_WAITING, _REACH)),
    "tuned-atcs": ("atcs", (_WAITING, _REACH, _CHANGEOVER_WEIGHT)),
    "tuned-mod": ("mod", (_WAITING,)),
}
_STEPS_TO_SPEND = 1_000_000  # a count rather than a time, so that the result repeats
_FEWEST_BUILDS, _MOST_BUILDS = 6, 40  # a large shop still gets one look round, and a small one is quick
_MIDDLE = 3  # the place on each axis where the walk begins
_LESS_WAITING = 2  # the place in `_WAITING` of 1, which suits waits that are learnt rather than guessed
_PASSES = 3  # of learning the waits


def tune(problem: Problem, name: str, scheme: str, objective: Objective) -> tuple[Rule, Schedule]:
    base, axes = TUNED[name]
    budget = min(max(_STEPS_TO_SPEND // max(len(problem.ops), 1), _FEWEST_BUILDS), _MOST_BUILDS)
    tried: dict[str, tuple[tuple[float, ...], Rule, Schedule]] = {}

    def score(text: str) -> tuple[float, ...]:
        if text not in tried:
            rule = parse_rule(text)
            schedule = build(problem, rule, scheme)
            tried[text] = (ranking_key(figures_of(problem, schedule), objective), rule, schedule)
        return tried[text][0]

    def written(point: tuple[int, ...]) -> str:
        return f"{base}({','.join(str(axis[at]) for axis, at in zip(axes, point, strict=True))})"

    best = tuple(_MIDDLE for _ in axes)
    for stride in (2, 1):
        moved = True
        while moved:
            moved = False
            for point in _neighbours(best, stride, axes):
                if len(tried) < budget and score(written(point)) < score(written(best)):
                    best, moved = point, True
    for point in (best, (_LESS_WAITING, *best[1:])):
        score(f"learn({written(point)},{_PASSES})")
    _, rule, schedule = min(tried.values(), key=lambda attempt: attempt[0])
    return rule, schedule


def _neighbours(point: tuple[int, ...], stride: int, axes: tuple[tuple[float, ...], ...]) -> list[tuple[int, ...]]:
    return [
        (*point[:index], at, *point[index + 1 :])
        for index, axis in enumerate(axes)
        for at in (point[index] + stride, point[index] - stride)
        if 0 <= at < len(axis)
    ]
