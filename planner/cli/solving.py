"""What `ordo solve` shows: its progress bar and its table."""

import signal
import threading
from contextlib import ExitStack
from typing import Self

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from planner.cli.inputs import tell
from scheduling.engine.bounds import bounds_of
from scheduling.engine.figures import FIGURES, Figures, Objective
from scheduling.engine.model.problem import Problem
from scheduling.engine.variants import Recipe, Variant, standard_recipes
from scheduling.solving import Observer, Outcome, by_rules, by_search, under_scheme
from scheduling.translate import Case
from scheduling.wording import counted, figure_text, lateness_text

_COLUMNS = {"tardiness": ".4f", "late_lots": "d", "makespan_min": ".1f", "mean_flow_min": ".1f", "setup_min": ".1f"}


class Terminal(Observer):
    """Shows a progress bar, and takes Ctrl-C in a search for a request to stop and keep the best so far."""

    def __init__(self, goal: Objective) -> None:
        console = Console(stderr=True)
        columns = (TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn())
        self.bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
        self.task = self.bar.add_task("Rules", total=None)
        self.key = goal[0]
        self.interrupted = threading.Event()
        self.cleanup = ExitStack()

    def __enter__(self) -> Self:
        self.cleanup.callback(self.bar.stop)
        return self

    def __exit__(self, *_: object) -> None:
        self.cleanup.close()

    def translated(self, case: Case) -> None:
        for lot in case.held:
            tell(f"Lot {lot.name} is not planned. {lot.reason}")
        for pin in case.unkept_pins:
            tell(f"Warning: {pin}")

    def rule_done(self, done: int, total: int) -> None:
        self.bar.start()
        self.bar.update(self.task, completed=done, total=total)

    def search_loading(self) -> None:
        previous = signal.signal(signal.SIGINT, lambda *_: self.interrupted.set())
        self.cleanup.callback(signal.signal, signal.SIGINT, previous)
        self._begin("Loading the search; its first use compiles it", None)

    def search_began(self, seconds: float | None) -> None:
        self._begin("Improving", seconds)

    def search_improved(self, figures: Figures) -> None:
        self.bar.update(self.task, description=f"{FIGURES[self.key].title}: {figure_text(self.key, figures[self.key])}")

    def should_stop(self, seconds_spent: float) -> bool:
        self.bar.update(self.task, completed=seconds_spent)
        return self.interrupted.is_set()

    def _begin(self, description: str, total: float | None) -> None:
        self.bar.start()
        self.bar.remove_task(self.task)
        self.task = self.bar.add_task(description, total=total)


def rule_variants(
    problem: Problem, rule: str | None, scheme: str | None, goal: Objective, threads: int
) -> list[Variant]:
    """The first stage alone, for programs that have a problem already."""
    recipes = under_scheme([Recipe(rule)] if rule else standard_recipes(problem), scheme)
    with Terminal(goal) as terminal:
        return by_rules(problem, recipes, goal, threads, terminal)


def improved(
    problem: Problem,
    variants: list[Variant],
    goal: Objective,
    seconds: float | None,
    iterations: int | None,
    threads: int,
    seed: int,
) -> Outcome:
    """The second stage alone."""
    with Terminal(goal) as terminal:
        return by_search(problem, variants, goal, seconds, iterations, threads, seed, terminal)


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
    if case.held:
        typer.echo(f"The plan and its figures leave out {counted(len(case.held), 'lot')}.")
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
