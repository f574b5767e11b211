"""Names one cause once, where it would be a fault in row after row."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from inventory.tables.checks.problems import UNKNOWN, Problem
from inventory.tables.checks.shop import NO_MACHINE
from inventory.tables.model.faults import count, listing
from inventory.tables.model.records import Shop

_FEW = 5  # rows, which are each worth naming
_NO_TABLE = {
    ("lots", "part"): (
        "Nothing says how these lots are made: there are no routings and no operations. Add a table of routings, or "
        "give each step's work center and time in this list."
    ),
    ("operations", "lot"): "There are operations but no lots, so nothing gives the quantities. Add a table of lots.",
    ("operations", "type"): "The shop has no machines. Add a table with the columns machine and type.",
    ("routings", "type"): "The shop has no machines. Add a table with the columns machine and type.",
}


def first_causes(shop: Shop, problems: Iterable[Problem]) -> Iterator[Problem]:
    problems = list(problems)
    lacking = {"part": not (shop.routings or shop.operations), "lot": not shop.lots, "type": not shop.machines}
    names: dict[tuple[str, str], Counter[str]] = {}
    for problem in filter(_is_about_a_name, problems):
        names.setdefault((problem.table, problem.column), Counter())[problem.value] += 1
    told = set[tuple[str, str]]()
    for problem in problems:
        place = (problem.table, problem.column)
        rows = names[place] if _is_about_a_name(problem) else Counter()
        if place in _NO_TABLE and rows and lacking[problem.column]:
            key, message = place, f"{_NO_TABLE[place]} This column names {listing(rows, 8)}."
        elif place == ("lots", "part") and len(rows) > _FEW and rows.total() == len(shop.lots):
            key, message = place, _no_part_is_known(shop, rows)
        elif rows[problem.value] > _FEW:
            key = (f"{problem.table} {problem.column}", problem.value)
            message = f"{problem.message} The same goes for {count(rows[problem.value] - 1, 'more row')}."
        else:
            yield problem
            continue
        if key not in told:
            told.add(key)
            yield replace(problem, message=message)


def _is_about_a_name(problem: Problem) -> bool:
    return problem.kind in (UNKNOWN, NO_MACHINE, "Parts with no routing") and "step" not in problem.column


def _no_part_is_known(shop: Shop, rows: Counter[str]) -> str:
    routed = dict.fromkeys(step.owner for step in shop.routings)
    return (
        f"None of the {len(shop.lots):,} lots has a routing. They name the parts {listing(rows, 3)}, and the routings "
        f"are for {listing(routed, 3) or 'none'}. Check that this column gives the part."
    )
