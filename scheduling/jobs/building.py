"""The first stage of a run: fix its problem, build a variant by each rule, and work out its bounds."""

from collections.abc import Sequence
from typing import Any

from django.db.models import F

from inventory.services import load_shop
from inventory.services.routings import with_routings_for
from inventory.tables import Shop, pack_shop
from scheduling.decisions.listing import of_scenario
from scheduling.decisions.terms import Terms, terms_to_json
from scheduling.engine.bounds import bounds_of
from scheduling.engine.model.problem import NONE, Problem
from scheduling.engine.variants import Recipe, compute_variant, standard_recipes
from scheduling.jobs import results, run_tasks
from scheduling.jobs.run_tasks import Claim
from scheduling.models import Run, RunTask, StoredProblem
from scheduling.recipes import own_recipes
from scheduling.stored import case_of
from scheduling.translate import Case, pack_case, translate
from scheduling.what_if.changes import Change, RushOrder, apply_changes

OPERATIONS_A_TASK = 100_000  # summed over its variants; enough work to be worth a message
MOST_TASKS = 16
BOUNDS_FORMAT = 1


def recipes_of(run: Run, problem: Problem) -> list[Recipe]:
    standard = standard_recipes(problem) if run.standard else []
    return list(dict.fromkeys([*own_recipes(run.rules), *standard]))


def with_changes(shop: Shop, changes: Sequence[Change]) -> tuple[Shop, list[Terms]]:
    """The shop with a scenario's changes, and the decisions that they become if it is published."""
    if not changes:
        return shop, []
    rushed = (change.part for change in changes if isinstance(change, RushOrder))
    changed = apply_changes(with_routings_for(shop, rushed), changes)
    return changed, of_scenario(shop, changed)


def prepare(claim: Claim) -> None:
    shop, decided = with_changes(load_shop(claim.run.snapshot), claim.run.change_list)
    case = translate(shop)
    with claim.writing() as run:
        run.decided = terms_to_json(decided)
        begin(run, shop, case)
        results.complete(run, claim.task)


def begin(run: Run, shop: Shop, case: Case) -> None:
    """Store the problem of a run that is locked or new, and queue its rules and bounds."""
    StoredProblem.objects.create(run=run, shop=pack_shop(shop), case=pack_case(case))
    count, operations = len(recipes_of(run, case.problem)), len(case.problem.ops)
    run.rules_total = count
    run.seconds = run.seconds if operations else 0
    run.save(update_fields=["rules_total", "seconds", "decided"])
    run_tasks.add(run, RunTask.Kind.RULES, min(max(2, count * operations // OPERATIONS_A_TASK), MOST_TASKS, count))
    run_tasks.add(run, RunTask.Kind.BOUNDS)


def build_variants(claim: Claim) -> None:
    task, problem = claim.task, case_of(claim.run.pk).problem
    share = list(enumerate(recipes_of(claim.run, problem)))[task.number :: task.out_of]
    for position, recipe in share[int(task.progress) :]:
        if claim.should_step_aside():
            return claim.step_aside()
        variant = compute_variant(problem, recipe, claim.run.figure_keys)
        with claim.writing() as run:
            results.store_variant(run, variant, position)
            claim.row.update(progress=F("progress") + 1)
            Run.objects.filter(pk=run.pk).update(rules_done=F("rules_done") + 1)
    with claim.writing() as run:
        return results.complete(run, task)


def find_bounds(claim: Claim) -> None:
    bounds = stored_bounds(case_of(claim.run.pk))
    with claim.writing() as run:
        run.bounds = bounds
        run.save(update_fields=["bounds"])
        results.complete(run, claim.task)


def stored_bounds(case: Case) -> dict[str, Any]:
    bounds = bounds_of(case.problem)
    worst_first = sorted(bounds.hopeless.items(), key=lambda item: -item[1])
    return {
        "format": BOUNDS_FORMAT,
        "figures": {key: float(value) for key, value in bounds.figures.items()},
        "hopeless": [{"lot": case.lots[i].name, "late_seconds": int(s)} for i, s in worst_first],
        "bottleneck": None if bounds.bottleneck == NONE else case.types[bounds.bottleneck],
    }
