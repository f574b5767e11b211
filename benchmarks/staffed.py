"""Measures the search on shops with people and tools.

python -m benchmarks.staffed FOLDER... [--seconds 20] [--known FILE]

A shop with due dates is judged by its weighted days late, against the best standard variant and the best scheme of
earliest due date. One without is judged by its makespan. FILE is a CSV of the best known results: its first column ends
with a folder's name, and its second is the makespan in minutes.
"""

import argparse
import csv
import statistics
from pathlib import Path

from scheduling.engine.model.problem import NEVER
from scheduling.solving import Solution, solve


def report_lateness(name: str, solution: Solution) -> None:
    found, by_rule = solution.best.figures["tardiness"], solution.outcome.best_rule.figures["tardiness"]
    by_due_date = min(variant.figures["tardiness"] for variant in solution if variant.name.startswith("b /"))
    print(
        f"{name:20} {found:9.1f} days: {found / (by_rule or 1):.2f} × the best rule's {by_rule:.1f},",
        f"{found / (by_due_date or 1):.2f} × earliest due date's {by_due_date:.1f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--known", type=Path)
    given = parser.parse_args()
    rows = list(csv.reader(given.known.read_text().splitlines()))[1:] if given.known else []
    known, gaps = {Path(row[0]).name: float(row[1]) for row in rows}, []

    for folder in given.folders:
        is_dated = (solve(folder, rules="edd / non-delay").case.problem.lots["due"] != NEVER).any()
        is_by_lateness = is_dated and folder.name not in known
        objective = ("tardiness",) * bool(is_dated) + ("makespan_min",) * (not is_by_lateness)
        solution = solve(folder, objective=objective, seconds=given.seconds, threads=given.threads)
        if is_by_lateness:
            report_lateness(folder.name, solution)
            continue
        makespan, gap = solution.best.figures["makespan_min"], ""
        if folder.name in known:
            gaps.append(makespan / known[folder.name] - 1)
            gap = f"{gaps[-1]:+7.2%}"
        print(f"{folder.name:20} {makespan:9.0f} min {gap}", "proven" * solution.proven_best, flush=True)
    if gaps:
        print(f"{'mean':34} {statistics.mean(gaps):+7.2%}")


if __name__ == "__main__":
    main()
