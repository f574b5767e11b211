"""Times the engine and `ordo solve` on the shops and instances given.

python -m benchmarks.speed PATH...

For each: one variant (the median and the slowest of the standard rules), a delivery date, and all standard variants
through `ordo solve` with its peak memory. With --peer, one rule on an instance is also timed in job-shop-lib.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from decimal import Decimal
from functools import partial
from pathlib import Path

from inventory.tables import read_paths
from scheduling.engine.model.problem import Problem
from scheduling.engine.rules.builder import SCHEMES, build
from scheduling.engine.rules.expressions import parse_rule
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.solving import solve
from scheduling.what_if.quotes import quote


def report(path: Path, peer: bool) -> None:
    shop = read_paths([path]).shop
    solution = solve(shop, rules="atc / non-delay")
    case, schedule = solution.case, solution.best.schedule
    print(f"{path.name}: {len(case.lots):,} lots, {len(case.problem.ops):,} steps")
    recipes = [Recipe(rule, scheme) for rule in ("b", "h", "m", "switch(e,h,0.2)", "atc") for scheme in SCHEMES]
    for name, work in (("built", _build), ("built, checked and figured", compute_variant)):
        times = [timeit.timeit(partial(work, case.problem, recipe), number=1) for recipe in recipes]
        print(f"  one variant {name}: median {statistics.median(times):.4f} s, slowest {max(times):.4f} s")
    asking = partial(quote, shop, case, schedule, shop.lots[0].part, Decimal(200))
    print(f"  a delivery date: {min(timeit.repeat(asking, number=1, repeat=2)):.2f} s")
    print("  ordo solve: {:.1f} s, {:.0f} MB".format(*_solve(path)), flush=True)
    if peer:
        from benchmarks.peers import by_job_shop_lib

        ours = statistics.median(
            timeit.repeat(partial(_build, case.problem, Recipe("m", "non-delay")), number=1, repeat=99)
        )
        theirs = statistics.median(by_job_shop_lib(case.problem)[1] for _ in range(3))
        print(
            f"  most work remaining: {ours * 1000:.2f} ms, job-shop-lib {theirs * 1000:.0f} ms, {theirs / ours:.0f} ×"
        )


def _build(problem: Problem, recipe: Recipe) -> None:
    build(problem, parse_rule(recipe.rule), recipe.scheme)


def _solve(path: Path) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        command = [sys.executable, "-m", "planner.cli", "solve", str(path), "--output", f"{folder}/plan.csv"]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        raise SystemExit("ordo solve failed.")
    return time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--peer", action="store_true")
    given = parser.parse_args()
    for each in given.paths:
        report(each, given.peer)
