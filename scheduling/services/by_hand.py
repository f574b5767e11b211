"""Changes by hand. Pins are part of a problem, so each change is a small run of its own."""

from django.db import transaction
from django.utils import timezone

from inventory.tables import pack_shop
from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.analysis.steadiness import MOVED_SHARE
from scheduling.decisions.terms import terms_to_json
from scheduling.engine import variants as engine
from scheduling.jobs import results, run_tasks
from scheduling.jobs.building import stored_bounds
from scheduling.models import Run, RunTask, Status, StoredProblem, Variant
from scheduling.services import Refused
from scheduling.services.objective import objective_for
from scheduling.services.runs import DEFAULT_SECONDS, unpublished_decisions
from scheduling.stored import case_of, schedule_of, shop_of
from scheduling.translate import pack_case
from scheduling.what_if.hand_edits import Edit

NAME, TITLE = "by hand", "Changed by hand"


@transaction.atomic
def store_edit(user: User, origin: Variant, edit: Edit) -> Variant:
    require(user, Role.PLANNER)
    found = engine.checked_variant(edit.case.problem, edit.schedule, NAME, TITLE)
    decided = terms_to_json([*unpublished_decisions(origin.run), *edit.decisions()])
    finished = {"status": Status.DONE, "seconds": 0, "finished_at": timezone.now()}
    run = _run_from(user, origin, edit.text, decided=decided, bounds=stored_bounds(edit.case), **finished)
    shop = edit.applied_to(shop_of(origin.run_id))
    StoredProblem.objects.create(run=run, shop=pack_shop(shop), case=pack_case(edit.case))
    results.store_variant(run, found, position=0)
    variant = run.variants.get()
    audit.record(user, "changed", f"variant {origin.pk} by hand into variant {variant.pk}", change=edit.text)
    return variant


@transaction.atomic
def improve_the_rest(user: User, origin: Variant, seconds: float = DEFAULT_SECONDS) -> Run:
    """A run that searches from this variant, and keeps its pins."""
    require(user, Role.PLANNER)
    if not case_of(origin.run_id).lots:
        raise Refused("There are no lots to plan.")
    if seconds <= 0:
        raise Refused("A search needs some time.")
    run = _run_from(user, origin, "Improved round the pins", status=Status.QUEUED, seconds=seconds, finished_at=None)
    stored = StoredProblem.objects.get(run=origin.run_id)
    StoredProblem.objects.create(run=run, shop=stored.shop, case=stored.case)
    figures = {key: value for key, value in origin.figures.items() if key != MOVED_SHARE}
    results.store_variant(run, engine.Variant(origin.name, origin.title, schedule_of(origin.pk), figures), 0)
    run_tasks.add(run, RunTask.Kind.SEARCH)
    audit.record(user, "started", run, variant=origin.pk)
    return run


def redo_of(user: User, variant: Variant) -> Variant | None:
    """The change that this planner last made to a variant."""
    return Variant.objects.filter(run__origin=variant, run__created_by=user, run__seconds=0).order_by("id").last()


def _run_from(user: User, origin: Variant, text: str, **fields: object) -> Run:
    run = Run.objects.get(pk=origin.run_id)  # saved as a copy
    run.pk, run._state.adding = None, True
    run.origin, run.original_id, run.edit = origin, origin.run.original_id or origin.pk, text
    run.root_id = origin.run.root_id or origin.run_id
    run.created_by, run.best, run.error, run.searched, run.proven = user, None, "", 0, False
    run.rules_total = run.rules_done = 1
    run.objective, run.steady = ",".join(objective_for(origin)), False
    run.decided = terms_to_json(unpublished_decisions(origin.run))
    for name, value in fields.items():
        setattr(run, name, value)
    run.save()
    return run
