"""The work of `ordo solve`, with its progress bars and its table."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from scheduling.engine.bounds import bounds_of
from scheduling.engine.figures import FIGURES, Figures, Objective
from scheduling.engine.problem import Problem, Schedule
from scheduling.engine.variants import Recipe, Variant, checked_variant, compute_variants, rank, standard_recipes
from scheduling.translate import Case
from scheduling.wording import counted, figure_text, lateness_text

_COLUMNS = {"tardiness": ".4f", "late_lots": "d", "makespan_min": ".1f", "mean_flow_min": ".1f", "setup_min": ".1f"}


@dataclass(frozen=True)
class Outcome:
    variants: list[Variant]  # ranked
    best_rule: Variant | None = None  # what improvement began from
    proven_best: bool = False


def rule_variants(
    problem: Problem, rule: str | None, scheme: str | None, goal: Objective, threads: int
) -> list[Variant]:
    if rule:
        recipes = [Recipe(rule, scheme or "lookahead")]
    else:
        recipes = list(dict.fromkeys(Recipe(r.rule, scheme or r.scheme) for r in standard_recipes(problem)))
    with _progress_bar() as bar:
        computed = compute_variants(problem, recipes, goal, threads)
        return rank(bar.track(computed, len(recipes), description="Rules"), goal)


def improved(
    problem: Problem,
    variants: list[Variant],
    goal: Objective,
    seconds: float | None,
    iterations: int | None,
    threads: int,
    seed: int,
) -> Outcome:
    from scheduling.engine.search import improve
    from scheduling.jobs.warming import warm_search

    with _progress_bar() as bar, _catching_interrupt() as interrupted:
        loading = bar.add_task("Loading the search; its first use compiles it", total=None)
        warm_search()
        bar.remove_task(loading)
        task, began = bar.add_task("Improving", total=seconds), time.monotonic()

        def show(_: float, __: Schedule, figures: Figures) -> None:
            bar.update(task, description=f"{FIGURES[goal[0]].title}: {figure_text(goal[0], figures[goal[0]])}")

        def should_stop() -> bool:
            bar.update(task, completed=time.monotonic() - began)
            return interrupted.is_set()

        result = improve(
            problem,
            [variants[0].schedule],
            goal,
            seconds=seconds,
            iterations=iterations,
            threads=threads,
            seed=seed,
            on_progress=show,
            should_stop=should_stop,
        )
    found = checked_variant(problem, result.schedule, "improved", "Improved by search")
    return Outcome(rank([*variants, found], goal), variants[0], result.proven_best)


def report(case: Case, outcome: Outcome, goal: Objective) -> None:
    columns = _COLUMNS | {key: ".4f" for key in goal if key not in _COLUMNS}
    lines = [["rank", *columns, "variant"]]
    for place, variant in enumerate(outcome.variants, 1):
        figures = [format(variant.figures[key], form) for key, form in columns.items()]
        lines.append([str(place), *figures, " = ".join([variant.name, *variant.aliases])])
    widths = [max(len(line[at]) for line in lines) for at in range(len(columns) + 1)]
    for line in lines:
        typer.echo("  ".join([*map(str.rjust, line, widths), line[-1]]))

    best, key = outcome.variants[0], goal[0]
    typer.echo(f"\nBest: {best.title} ({best.name}). {lateness_text(best.figures)}.")
    if outcome.best_rule:
        for gained in goal:
            before, after = (figure_text(gained, v.figures[gained]) for v in (outcome.best_rule, best))
            typer.echo(f"{FIGURES[gained].title}: {after}, against {before} by the best rule.")
    bounds = bounds_of(case.problem)
    if outcome.proven_best:
        typer.echo("It is proven best.")
    elif key in bounds.figures:
        typer.echo(f"{FIGURES[key].title}: no schedule can do better than {figure_text(key, bounds.figures[key])}.")
    if bounds.hopeless:
        typer.echo(f"{counted(len(bounds.hopeless), 'lot')} would be late even in an empty shop.")


def _progress_bar() -> Progress:
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn())
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal)


@contextmanager
def _catching_interrupt() -> Iterator[threading.Event]:
    """Turns Ctrl-C into a request to stop and keep the best so far."""
    interrupted = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)
