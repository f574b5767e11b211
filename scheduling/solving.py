"""Plans a shop from its files. This is the one entry point for Python programs, and it needs no database."""

import os
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias, overload

from inventory.tables import EUROPEAN, STANDARD, Profile, read_paths
from inventory.tables.model.records import Shop
from planner.cores import usable_cores
from scheduling.engine.figures import DEFAULT_OBJECTIVE, Figures, Objective, parse_objective
from scheduling.engine.model.problem import Problem
from scheduling.engine.variants import Recipe, Variant, checked_variant, compute_variants, rank, standard_recipes
from scheduling.exports import schedule_csv, schedule_workbook, stints_csv
from scheduling.exports.rows import OperationRow, operation_rows
from scheduling.recipes import own_recipes
from scheduling.translate import Case, translate

FilePath: TypeAlias = str | os.PathLike[str]

SUFFIXES = (".csv", ".xlsx")


@dataclass(frozen=True)
class Outcome:
    variants: list[Variant]  # ranked
    best_rule: Variant | None = None  # what improvement began from
    proven_best: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Sequence[Variant]):
    """A shop's variants, the best first."""

    case: Case
    outcome: Outcome
    warnings: tuple[str, ...] = ()  # doubts about the files, lots that are not planned and pins that are not kept
    notices: tuple[str, ...] = ()  # how the files were read

    @property
    def variants(self) -> list[Variant]:
        return self.outcome.variants

    @property
    def best(self) -> Variant:
        return self.variants[0]

    @property
    def proven_best(self) -> bool:
        return self.outcome.proven_best

    def rows(self, variant: Variant | None = None) -> list[OperationRow]:
        """The steps of the best variant, or of another, with their names and dates."""
        return operation_rows(self.case, (variant or self.best).schedule)

    def write(self, path: FilePath, variant: Variant | None = None, *, european: bool = False) -> None:
        """Saves the best variant, or another, as .csv or .xlsx."""
        file, chosen = Path(path), variant or self.best
        if file.suffix.lower() not in SUFFIXES:
            raise ValueError(f"The name must end in {' or '.join(SUFFIXES)}, which {file.name} does not.")
        if file.suffix.lower() == ".csv":
            file.write_bytes(schedule_csv(self.case, chosen.schedule, EUROPEAN if european else STANDARD))
        else:
            file.write_bytes(schedule_workbook(self.case, chosen.schedule, chosen.title))

    def write_stints(self, path: FilePath, variant: Variant | None = None, *, european: bool = False) -> None:
        """Saves who works on what and when, as CSV."""
        schedule = (variant or self.best).schedule
        Path(path).write_bytes(stints_csv(self.case, schedule, EUROPEAN if european else STANDARD))

    @overload
    def __getitem__(self, index: int) -> Variant: ...
    @overload
    def __getitem__(self, index: slice) -> list[Variant]: ...
    def __getitem__(self, index: Any) -> Any:
        return self.variants[index]

    def __len__(self) -> int:
        return len(self.variants)

    def __repr__(self) -> str:
        return f"<Solution: {len(self)} variants, the best {self.best.name}>"


class Observer:
    """Hears how the work goes, and may end the search early. Override what you need."""

    def translated(self, case: Case) -> None:
        """Before any variant is computed. The case names the lots on hold and the pins that cannot be kept."""

    def rule_done(self, done: int, total: int) -> None: ...

    def search_loading(self) -> None:
        """Its first use on a machine compiles it, which the search's seconds do not count."""

    def search_began(self, seconds: float | None) -> None: ...

    def search_improved(self, figures: Figures) -> None: ...

    def should_stop(self, seconds_spent: float) -> bool:
        """Asked a few times a second. If so, the search ends with the best so far."""
        return False


def solve(
    *paths: FilePath | Shop,
    objective: str | Iterable[str] = DEFAULT_OBJECTIVE,
    rules: str | Iterable[str] | None = None,
    scheme: str | None = None,
    seconds: float = 0,
    iterations: int = 0,
    threads: int | None = None,
    seed: int = 0,
    as_of: str | None = None,
    time_zone: str | None = None,
    settings: Mapping[str, str] | None = None,
    profile: FilePath | None = None,
    observer: Observer | None = None,
) -> Solution:
    """Reads a shop, builds a variant by each rule, and improves the best for `seconds` or `iterations`.

    docs/python.md describes the arguments. Raises `InputError` for bad files, and `ValueError` for other bad arguments.
    """
    goal = parse_objective(objective if isinstance(objective, str) else ",".join(objective))
    own = own_recipes([rules] if isinstance(rules, str) else list(rules or ()))
    if not (seconds >= 0 and iterations >= 0 and (threads is None or threads > 0)):
        raise ValueError("Seconds and iterations cannot be negative, and there must be at least one thread.")
    observer, warnings, notices = observer or Observer(), [], []
    if len(paths) == 1 and isinstance(paths[0], Shop):
        shop = paths[0]
    else:
        saved = Profile.from_json(Path(profile).read_text("utf-8", "replace")) if profile else None
        reading = read_paths(_files(paths), as_of=as_of, time_zone=time_zone, profile=saved, settings=settings)
        shop = reading.shop
        warnings = [str(notice) for notice in reading.notices if notice.warning]
        notices = [str(notice) for notice in reading.notices if not notice.warning]

    case = translate(shop)
    observer.translated(case)
    warnings += [f"Lot {lot.name} is not planned. {lot.reason}" for lot in case.held]
    warnings += map(str, case.unkept_pins)
    recipes = under_scheme(own or standard_recipes(case.problem), scheme)
    outcome = Outcome(by_rules(case.problem, recipes, goal, threads or usable_cores(), observer))
    if seconds or iterations:
        searchers = threads or (usable_cores() if seconds else 1)  # on one thread, iterations repeat exactly
        outcome = by_search(case.problem, outcome.variants, goal, seconds, iterations, searchers, seed, observer)
    return Solution(case, outcome, tuple(warnings), tuple(notices))


def under_scheme(recipes: list[Recipe], scheme: str | None) -> list[Recipe]:
    return list(dict.fromkeys(replace(recipe, scheme=scheme or recipe.scheme) for recipe in recipes))


def by_rules(
    problem: Problem, recipes: list[Recipe], goal: Objective, threads: int, observer: Observer
) -> list[Variant]:
    variants: list[Variant] = []
    observer.rule_done(0, len(recipes))
    for variant in compute_variants(problem, recipes, goal, threads):
        variants.append(variant)
        observer.rule_done(len(variants), len(recipes))
    return rank(variants, goal)


def by_search(
    problem: Problem,
    variants: list[Variant],
    goal: Objective,
    seconds: float | None,
    iterations: int | None,
    threads: int,
    seed: int,
    observer: Observer,
) -> Outcome:
    """Improves the first of the ranked variants."""
    from scheduling.engine.search import improve
    from scheduling.jobs.warming import warm_search

    observer.search_loading()
    warm_search()
    observer.search_began(seconds or None)
    began = time.monotonic()
    result = improve(
        problem,
        [variants[0].schedule],
        goal,
        seconds=seconds or None,
        iterations=iterations or None,
        threads=threads,
        seed=seed,
        on_progress=lambda _seconds, _schedule, figures: observer.search_improved(figures),
        should_stop=lambda: observer.should_stop(time.monotonic() - began),
    )
    found = checked_variant(problem, result.schedule, "improved", "Improved by search")
    return Outcome(rank([*variants, found], goal), variants[0], result.proven_best)


def _files(paths: Sequence[FilePath | Shop]) -> list[Path]:
    files = [Path(path) for path in paths if not isinstance(path, Shop)]
    if not files or len(files) < len(paths):
        raise ValueError("Give the paths of a shop's files, or one Shop.")
    return files
