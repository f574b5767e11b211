"""Starting the run that gives the next plan, and the runs of a scenario, from the present."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from django.db import transaction

from inventory.tables import Fault, InputError, Shop
from inventory.tables.model.limits import FIRST_YEAR, LAST_YEAR
from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.charts.captions import clock
from scheduling.decisions.terms import terms_to_json
from scheduling.engine.changes import with_reference
from scheduling.engine.figures import CHANGES, parse_objective
from scheduling.engine.model.problem import NONE
from scheduling.engine.variants import checked_variant
from scheduling.floor.models import Replan
from scheduling.floor.present import Present, followed, the_present
from scheduling.floor.replanning import continuing
from scheduling.floor.state.events import pieces
from scheduling.floor.state.standing import State
from scheduling.jobs import building, results
from scheduling.models import Run, Scenario
from scheduling.models.runs import CARRIED_ON, SEQUENCE_KEPT
from scheduling.services import Refused
from scheduling.services.objective import shop_objective
from scheduling.services.runs import DEFAULT_SECONDS
from scheduling.what_if.changes import Change, changes_to_json


@transaction.atomic
def replan(
    user: User | None,
    as_of: datetime | None = None,
    *,
    seconds: float = DEFAULT_SECONDS,
    objective: str = "",
    freeze_hours: float = 0,
    steady: bool = True,
    presume: bool | None = None,
) -> Run:
    """The problem is fixed here and now, so an event that comes in while the run waits does not change it.

    With `presume`, unreported work is taken to have gone as planned, as on every page. By default it is, except when a
    moment is named in a shop that reports its work: that caller has sent the reports up to it.
    """
    require(user, Role.PLANNER)
    present = present_to_plan(as_of)
    if presume is None:
        presume = as_of is None or not present.state.reporting
    run = plan_from(user, present, objective, seconds, freeze_hours=freeze_hours, steady=steady, presume=presume)
    audit.record(user, "replanned", present.plan or present.snapshot, run=run.pk, as_of=present.now.isoformat())
    return run


def present_to_plan(moment: datetime | None = None) -> Present:
    if moment and not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise InputError([Fault("", None, "as_of", "", f"The year must lie between {FIRST_YEAR} and {LAST_YEAR}.")])
    present = the_present(moment, exact=True)
    if present.snapshot is None:
        raise Refused("There is nothing to plan yet. Upload the lots in the shop first.")
    if present.reader.unfit:
        raise present.reader.unfit
    if moment and moment < present.snapshot.as_of:
        taken = clock(present.snapshot.as_of.astimezone(present.state.baseline.zone), year=True)
        raise InputError([Fault("", None, "as_of", "", f"A plan cannot start before its snapshot, as of {taken}.")])
    return present


def plan_from(
    user: User | None,
    present: Present,
    objective: str,
    seconds: float,
    *,
    freeze_hours: float = 0,
    steady: bool = False,
    presume: bool = True,
    scenario: Scenario | None = None,
    base: Run | None = None,
) -> Run:
    plan = followed(present.plan.variant, present.reader.former_names) if present.plan else None
    if presume and present.outlook:
        plan = present.outlook.followed
    changes: Sequence[Change] = scenario.change_list if scenario else ()
    shop: Shop = present.shop if presume else present.state.shop_at(present.now)
    shop, decided = building.with_changes(shop, changes)
    shop, like = continuing.freeze(shop, plan, freeze_hours * 3600) if plan and freeze_hours else (shop, None)
    shop, case, carried, reference = continuing.continued(shop, plan, present.state.baseline.decided.expedited, like)
    figures = parse_objective(objective, replanning=True) if objective else shop_objective()
    goes_on = bool((reference.machine != NONE).any())  # a plan of other lots is none to carry on
    if plan:
        case = replace(case, problem=with_reference(case.problem, reference.machine, reference.start))
    run = Run.objects.create(
        snapshot_id=present.snapshot.pk,  # type: ignore[union-attr]
        present_at=present.now,
        objective=",".join(figures),
        steady=steady and goes_on and CHANGES.key not in figures,
        rules=present.plan.variant.run.rules if present.plan else [],
        seconds=seconds,
        scenario=scenario,
        changes=changes_to_json(changes) if changes else "",
        decided=terms_to_json(decided),
        base=base,
        created_by=user,
    )
    knowledge = Replan(run=run, plan=present.plan, freeze_hours=freeze_hours, shortfalls=shortfalls(present.state))
    knowledge.last_event, knowledge.decisions = present.last_event, [each.pk for each in present.decisions]
    knowledge.presumed_work = present.outlook.presumed if present.outlook and presume else []
    knowledge.save(force_insert=True)
    building.begin(run, shop, case)
    if goes_on and CHANGES.key not in figures:
        variant = checked_variant(case.problem, carried, continuing.CARRIED_NAME, continuing.CARRIED_TITLE)
        results.store_variant(run, variant, CARRIED_ON)
    if plan:
        kept = continuing.kept(case, reference, plan.precedent(case))
        variant = checked_variant(case.problem, kept, continuing.KEPT_NAME, continuing.KEPT_TITLE)
        results.store_variant(run, variant, SEQUENCE_KEPT)
    return run


def shortfalls(state: State) -> list[dict[str, str]]:
    return [
        {
            "lot": it.lot.name,
            "order": it.lot.order,
            "ordered": pieces(it.lot.quantity),
            "scrap": pieces(it.scrap),
            "left": pieces(it.quantity),
        }
        for it in state.shortfalls()
    ]
