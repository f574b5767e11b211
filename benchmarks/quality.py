"""Runs Ordo beside PyJobShop and job-shop-lib, checks every schedule, and prints a table.

python -m benchmarks.quality PATH... [--seconds 30] [--bounds bounds.csv]

Run it with the libraries in benchmarks/peers.txt, as docs/benchmarks.md shows.

A PATH is a shop's folder, judged by weighted tardiness, or a .txt or .fjs instance, judged by makespan. Both searches
get the same start, time and cores. For a shop the start is the best of the rules b, e, h and j under non-delay; for an
instance it is the best standard variant. PyJobShop is left out where a shop has calendars or other features that
its model here lacks.
"""

import argparse
import csv
import json
import time
from pathlib import Path

from benchmarks.peers import by_job_shop_lib, by_pyjobshop
from scheduling.engine.model.problem import Problem
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.search.tabu.graph import tabu_supports
from scheduling.engine.variants import checked_variant
from scheduling.solving import Observer, solve

COLUMNS = ("job-shop-lib", "start", "PyJobShop", "Ordo")


class _Stopwatch(Observer):
    def search_began(self, seconds: float | None) -> None:
        self.began = time.perf_counter()


def measure(path: Path, seconds: float, threads: int, peers: bool) -> dict[str, float]:
    is_instance, watch = path.suffix in (".txt", ".fjs"), _Stopwatch()
    key, rules = ("makespan_min", []) if is_instance else ("tardiness", [f"{rule} / non-delay" for rule in "behj"])
    solution = solve(path, objective=key, rules=rules, seconds=seconds, threads=threads, observer=watch)
    took = time.perf_counter() - watch.began
    problem, start = solution.case.problem, solution.outcome.best_rule.schedule
    schedules = {"start": start, "Ordo": solution.best.schedule}
    if peers and tabu_supports(problem):
        schedules["PyJobShop"] = by_pyjobshop(problem, start, key, seconds, threads)
    if peers and is_instance and len(problem.options) == len(problem.ops) <= 2000:
        schedules["job-shop-lib"] = by_job_shop_lib(problem)[0]
    return {name: _figure(problem, schedule, key) for name, schedule in schedules.items()} | {"seconds": took}


def _figure(problem: Problem, schedule: Schedule, key: str) -> float:
    return checked_variant(problem, schedule, "", "").figures[key]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--bounds", type=Path, help="best known makespans: a CSV with the columns file and upper")
    parser.add_argument("--no-peers", dest="peers", action="store_false")
    parser.add_argument("--record", type=Path, help="a file to which each result is added as a line of JSON")
    given = parser.parse_args()
    rows = csv.DictReader(given.bounds.read_text().splitlines()) if given.bounds else ()
    known = {row["file"]: float(row["upper"]) for row in rows}

    print(f"{'':22}", *(f"{name:>20}" for name in COLUMNS), f"{'Ordo took':>10}")
    results = []
    for path in given.paths:
        result = measure(path, given.seconds, given.threads, given.peers)
        if path.name in known:
            result["known"] = known[path.name]
        results.append(result)
        print(
            f"{path.name:22}", *(_cell([result], name) for name in COLUMNS), f"{result['seconds']:8.1f} s", flush=True
        )
        if given.record:
            with given.record.open("a") as record:
                print(json.dumps({"name": path.name, **result}), file=record)
    print(f"{'all':22}", *(_cell(results, name) for name in COLUMNS))


def _cell(results: list[dict[str, float]], name: str) -> str:
    """The sum, with the mean gap to the best known or else the ratio to the start."""
    if not all(name in result for result in results):
        return f"{'-':>20}"
    total = sum(result[name] for result in results)
    if all("known" in result for result in results):
        gap = sum(result[name] / result["known"] - 1 for result in results) / len(results)
        return f"{total:10.0f} {gap:+9.2%}"
    return f"{total:10.2f} {total / (sum(result['start'] for result in results) or 1):7.3f} ×"


if __name__ == "__main__":
    main()
