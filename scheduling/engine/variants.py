"""Variants: a checked schedule with its name and figures. The standard ones, and their ranking."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from scheduling.engine.check import require_valid
from scheduling.engine.figures import DEFAULT_OBJECTIVE, Figures, Objective, figures_of, lateness, ranking_key
from scheduling.engine.model.problem import Problem
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.repair.carrying import within_calendars
from scheduling.engine.rules.builder import SCHEMES, build
from scheduling.engine.rules.expressions import parse_rule
from scheduling.engine.rules.indicators import INDICATORS
from scheduling.engine.rules.tuning import TUNED, tune

SCHEME_TITLES = {
    "lookahead": "waits for any lot on its way",
    "active": "waits for a lot that is near",
    "non-delay": "never waits",
}
_UNDER_EVERY_SCHEME = ("e,j,a", "g,j", "sum(e,j,4)", "product(f,m)", "switch(e,h,0.2)", "switch(a,j,2)")
_SWEPT = (*(f"switch(e,h,{threshold})" for threshold in (0, 0.5, 1, 2, 4)), "switch(a,j,1)", "switch(a,j,5)")
_GROUPING = (*(f"switch(e,setup,{threshold}),e" for threshold in (0.5, 1, 2, 4)), "setup,atc")


@dataclass(frozen=True)
class Recipe:
    """How a variant is made. The rule is an expression, or a key of `tuning.TUNED`."""

    rule: str
    scheme: str = "lookahead"


@dataclass(frozen=True, eq=False)
class Variant:
    name: str  # short and technical: "switch(e,h,0.2) / active"
    title: str  # in a planner's words
    schedule: Schedule
    figures: Figures
    aliases: tuple[str, ...] = ()  # the names of other variants that gave the same schedule
    importance_late: float = 0  # seconds late, weighted by importance; it only settles ties


def standard_recipes(problem: Problem) -> list[Recipe]:
    singles = [rule.letter or rule.name for rule in INDICATORS]
    recipes = [Recipe(rule, scheme) for rule in (*singles, *_UNDER_EVERY_SCHEME) for scheme in SCHEMES]
    recipes += [Recipe(rule, "non-delay") for rule in _SWEPT]
    tuned = ["tuned-atc", "tuned-mod"]
    if len(problem.changeovers):
        recipes += [Recipe(rule, "non-delay") for rule in _GROUPING]
        tuned.append("tuned-atcs")
    return recipes + [Recipe(rule, "non-delay") for rule in tuned]


def checked_variant(problem: Problem, schedule: Schedule, name: str, title: str) -> Variant:
    """Raises `InvalidSchedule` unless the checker passes the schedule."""
    require_valid(problem, schedule)
    important = float((problem.lots["importance"] * lateness(problem, schedule)).sum())
    return Variant(name, title, schedule, figures_of(problem, schedule), importance_late=important)


def compute_variant(problem: Problem, recipe: Recipe, objective: Objective = DEFAULT_OBJECTIVE) -> Variant:
    """Builds and checks one variant. The objective matters only to a rule that is tuned."""
    if recipe.rule in TUNED:
        rule, schedule = tune(problem, recipe.rule, recipe.scheme, objective)
        title = f"{rule.title}, tuned to this shop"
    else:
        rule = parse_rule(recipe.rule)
        schedule, title = build(problem, rule, recipe.scheme), rule.title
    return checked_variant(
        problem,
        within_calendars(problem, schedule),
        f"{rule.text} / {recipe.scheme}",
        f"{title}; {SCHEME_TITLES[recipe.scheme]}",
    )


def compute_variants(
    problem: Problem,
    recipes: Sequence[Recipe],
    objective: Objective = DEFAULT_OBJECTIVE,
    threads: int = 1,
    is_cancelled: Callable[[], bool] = lambda: False,
) -> Iterator[Variant]:
    """The variants in the order of their recipes, each as soon as it is ready."""
    pool = ThreadPoolExecutor(threads)
    try:
        # Tuning takes longest, so it goes first and the threads end together.
        started = sorted(range(len(recipes)), key=lambda at: threads == 1 or recipes[at].rule not in TUNED)
        futures = {at: pool.submit(compute_variant, problem, recipes[at], objective) for at in started}
        for at in range(len(recipes)):
            if is_cancelled():
                return
            yield futures.pop(at).result()
    finally:
        pool.shutdown(cancel_futures=True)


def rank(variants: Iterable[Variant], objective: Objective = DEFAULT_OBJECTIVE) -> list[Variant]:
    """The best first. Variants with the same schedule become one, which has the later names as aliases."""
    distinct: dict[str, Variant] = {}
    for variant in variants:
        first = distinct.setdefault(fingerprint := variant.schedule.fingerprint(), variant)
        if variant.name not in (first.name, *first.aliases):
            distinct[fingerprint] = replace(first, aliases=(*first.aliases, variant.name))
    return sorted(distinct.values(), key=lambda it: (ranking_key(it.figures, objective), it.importance_late))
