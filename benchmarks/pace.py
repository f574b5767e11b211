"""Times rule variants and the search in two checkouts, side by side.

python -m benchmarks.pace OTHER_CHECKOUT

Both do the same seeded work on one thread, in turns, and each one's least processor time counts. A round of the search
is a fixed number of trials. It takes about two minutes, and longer if the kernels have to be compiled first.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

LEVELS = ("plain", "shifts", "full")
ROUNDS = 10
# Each aim selects its method, and is one whose bound these rounds cannot reach.
SEARCHES = (
    ("annealing", "plain", "worst_lateness_min"),
    ("annealing", "shifts", "makespan_min"),
    ("annealing", "full", "setup_min"),
    ("market", "shifts", "tardiness"),
    ("tabu", "plain", "makespan_min"),
)
RULES = ("b", "h", "switch(e,h,0.2)", "atc")


def workloads() -> Iterator[tuple[str, int, Callable[[], object]]]:
    """A name, how many variants or rounds it is, and the work. It imports only what every release has."""
    from benchmarks.shops import synthetic_shop
    from scheduling.engine.search import improve
    from scheduling.engine.variants import Recipe, compute_variants, standard_recipes
    from scheduling.translate import translate

    def variants(problem: object, recipes: list[Recipe]) -> Callable[[], object]:
        return lambda: list(compute_variants(problem, recipes))

    for level in LEVELS:
        problem = translate(synthetic_shop(200, 25, level)).problem
        recipes = standard_recipes(problem)
        yield f"standard variants, 200 lots, {level}", len(recipes), variants(problem, recipes)
    some = [Recipe(rule, scheme) for rule in RULES for scheme in ("lookahead", "active", "non-delay")]
    for level in LEVELS:
        problem = translate(synthetic_shop(4000, 100, level)).problem
        yield f"variants, 4,000 lots, {level}", len(some), variants(problem, some)
    for method, level, key in SEARCHES:
        problem = translate(synthetic_shop(200, 25, level)).problem
        start = next(compute_variants(problem, [Recipe("i", "lookahead")])).schedule
        yield f"{method}, 200 lots, {level}", ROUNDS, partial(improve, problem, [start], (key,), iterations=ROUNDS)


def serve() -> None:
    """Says what work there is, and then does each piece whose name it reads."""
    named = {name: (count, work) for name, count, work in workloads()}
    print(json.dumps({name: count for name, (count, _) in named.items()}), flush=True)
    for line in sys.stdin:
        began = time.process_time()
        named[line.strip()][1]()
        print(time.process_time() - began, flush=True)


def compare(other: Path, repeats: int) -> None:
    command, pipes = [sys.executable, "-P", __file__, "--serve"], {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        subprocess.Popen(command, env=_importing_from(other), text=True, **pipes) as theirs,
        subprocess.Popen(command, env=_importing_from(Path(__file__).parents[1]), text=True, **pipes) as ours,
    ):
        counts, _ = (json.loads(process.stdout.readline()) for process in (ours, theirs))
        print(f"{'Variants or rounds a second':40}{'other':>10}{'this':>10}{'time':>10}")
        for name, count in counts.items():
            turns = [(_timed(theirs, name), _timed(ours, name)) for _ in range(repeats)]
            before, now = map(min, zip(*turns, strict=True))
            print(f"{name:40}{count / before:10.1f}{count / now:10.1f}{now / before - 1:+10.1%}", flush=True)


def _importing_from(checkout: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(checkout.resolve())}


def _timed(process: subprocess.Popen[str], name: str) -> float:
    print(name, file=process.stdin, flush=True)
    return float(process.stdout.readline())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("other", type=Path, nargs="?", default=Path())
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    serve() if given.serve else compare(given.other, given.repeats)
