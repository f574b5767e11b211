"""Starting, stopping and continuing runs."""

from collections.abc import Sequence

from django.db import transaction

from inventory.models import Snapshot
from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.decisions.terms import Terms, terms_to_json
from scheduling.engine.figures import DEFAULT_OBJECTIVE, parse_objective
from scheduling.jobs import building, results, run_tasks
from scheduling.models import Plan, Run, RunTask, Scenario, Status
from scheduling.recipes import own_recipes
from scheduling.services import Refused
from scheduling.services.objective import chosen_objective
from scheduling.stored import case_of, shop_of
from scheduling.translate import translate

DEFAULT_SECONDS = 30
MOST_SECONDS = 8 * 3600


@transaction.atomic
def start_run(
    user: User | None,
    snapshot: Snapshot,
    *,
    objective: str = "",
    rules: Sequence[str] = (),
    standard: bool = True,
    seconds: float = DEFAULT_SECONDS,
    scenario: Scenario | None = None,
    changes: str = "",
    base: Run | None = None,
    source: Run | None = None,
) -> Run:
    """With a `source`, it plans the shop as that run stored it, and `changes` begin with that run's."""
    require(user, Role.PLANNER)
    if not own_recipes(rules) and not standard:
        raise Refused("Without the standard variants, a run needs a rule of your own.")
    run = Run.objects.create(
        snapshot=snapshot,
        objective=",".join(parse_objective(objective) if objective else chosen_objective() or DEFAULT_OBJECTIVE),
        rules=list(rules),
        standard=standard,
        seconds=seconds,
        scenario=scenario,
        changes=changes,
        base=base,
        source=source,
        root=source and (source.root or source),
        present_at=source.present_at if source else None,
        created_by=user,
    )
    if source:
        shop, decided = building.with_changes(shop_of(source.pk), run.own_changes)
        run.decided = terms_to_json([*unpublished_decisions(source), *decided])
        building.begin(run, shop, translate(shop))
    else:
        run_tasks.add(run, RunTask.Kind.PREPARE)
    audit.record(user, "started", run, snapshot=snapshot.pk)
    return run


def unpublished_decisions(run: Run) -> list[Terms]:
    """Those that pass to a run made from this one. Published ones are the shop's, which may have lifted them."""
    return [] if not run.decided or Plan.objects.filter(variant__run=run).exists() else run.decisions


@transaction.atomic
def start_again(user: User, run: Run) -> Run:
    """A new run with the same choices, and the master data as it is now. A scenario gets a new base too."""
    if run.source is None and run.present_at:
        raise Refused("A plan of the present is not started again, because the shop has moved on. Compute it anew.")
    return start_run(
        user,
        run.snapshot,
        objective=run.objective,
        rules=run.rules,
        standard=run.standard,
        seconds=run.seconds,
        scenario=run.scenario,
        changes=run.changes,
        base=run.base and start_again(user, run.base),
        source=run.source,
    )


@transaction.atomic
def cancel(user: User, run: Run) -> None:
    """The variants that are finished stay."""
    run = _locked(user, run)
    if not run.under_way:
        raise Refused(f"Run {run.pk} has already ended.")
    run_tasks.end(run, Status.CANCELLED)
    audit.record(user, "cancelled", run)


@transaction.atomic
def stop_and_keep(user: User, run: Run) -> None:
    run = _locked(user, run)
    if run.status == Status.DONE:
        return
    if not run.improving:
        raise Refused(f"Run {run.pk} is not being improved.")
    results.finish(run)
    audit.record(user, "stopped", run)


@transaction.atomic
def keep_going(user: User, run: Run, seconds: float = DEFAULT_SECONDS) -> None:
    run = _locked(user, run)
    if run.status != Status.DONE:
        raise Refused("Only a run that is done can be improved further.")
    if run.proven:
        raise Refused("The best variant is proven the best possible.")
    if not case_of(run.pk).lots:
        raise Refused("There are no lots to plan.")
    run.status, run.seconds, run.finished_at = Status.RUNNING, run.searched + seconds, None
    run.save(update_fields=["status", "seconds", "finished_at"])
    run_tasks.add(run, RunTask.Kind.SEARCH)
    audit.record(user, "continued", run, seconds=seconds)


def _locked(user: User, run: Run) -> Run:
    require(user, Role.PLANNER)
    return run_tasks.locked(run.pk)
