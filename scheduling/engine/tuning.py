"""Fits the numbers of a modern rule to one shop, by walking a grid for as long as the objective improves."""

from scheduling.engine.builder import build
from scheduling.engine.expressions import Rule, parse_rule
from scheduling.engine.figures import Objective, figures_of, ranking_key
from scheduling.engine.problem import Problem, Schedule

_WAITING = (0, 0.5, 1, 1.5, 2, 3, 4, 6)
_REACH = (0.5, 1, 2, 3, 5, 8, 14)
_THRIFT = (0, 0.1, 0.25, 0.5, 1, 2, 4)
TUNED = {
    "tuned-atc": ("atc", (_WAITING, _REACH)),
    "tuned-atcs": ("atcs", (_WAITING, _REACH, _THRIFT)),
    "tuned-mod": ("mod", (_WAITING,)),
}
_OPERATIONS_TO_SPEND = 1_000_000  # a count rather than a time, so that the result repeats
_PASSES = 3


def tune(problem: Problem, name: str, scheme: str, objective: Objective) -> tuple[Rule, Schedule]:
    base, axes = TUNED[name]
    budget = min(max(_OPERATIONS_TO_SPEND // max(len(problem.ops), 1), 6), 40)
    tried: dict[str, tuple[tuple[float, ...], Rule, Schedule]] = {}

    def score(text: str) -> tuple[float, ...]:
        if text not in tried:
            rule = parse_rule(text)
            schedule = build(problem, rule, scheme)
            tried[text] = (ranking_key(figures_of(problem, schedule), objective), rule, schedule)
        return tried[text][0]

    def written(point: tuple[int, ...]) -> str:
        return f"{base}({','.join(str(axis[at]) for axis, at in zip(axes, point, strict=True))})"

    best = tuple(3 for _ in axes)
    for stride in (2, 1):
        moved = True
        while moved:
            moved = False
            for point in _neighbours(best, stride, axes):
                if len(tried) < budget and score(written(point)) < score(written(best)):
                    best, moved = point, True
    for text in (f"learn({written(best)},{_PASSES})", f"learn({written((2, *best[1:]))},{_PASSES})"):
        score(text)
    _, rule, schedule = min(tried.values(), key=lambda attempt: attempt[0])
    return rule, schedule


def _neighbours(point: tuple[int, ...], stride: int, axes: tuple[tuple[float, ...], ...]) -> list[tuple[int, ...]]:
    return [
        (*point[:index], at, *point[index + 1 :])
        for index, axis in enumerate(axes)
        for at in (point[index] + stride, point[index] - stride)
        if 0 <= at < len(axis)
    ]
