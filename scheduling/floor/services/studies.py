"""Simulations, which a worker computes."""

from collections.abc import Sequence
from dataclasses import asdict
from statistics import fmean
from typing import Any

from django.db import transaction
from django.db.models import Q

from planner.core import audit
from planner.core.access import Role, require
from planner.core.leases import MOST_TRIES, WorkQueue
from planner.core.models import User
from scheduling.engine.rules.expressions import parse_rule
from scheduling.engine.simulation import Variation, following
from scheduling.floor.history.evidence import evidence
from scheduling.floor.history.norms import typical_ratios
from scheduling.floor.history.risk import assess, mending, three_ways
from scheduling.floor.models import Policy, Study
from scheduling.models import Run, Variant
from scheduling.services import Refused
from scheduling.stored import case_of, schedule_of

FORMAT = 1
FEWEST_OBSERVATIONS = 10
MOST_RATIOS = 2000
_FAILED = f"It failed {MOST_TRIES} times. The worker's log has the cause."


def _give_up(study: Study) -> None:
    Study.objects.filter(pk=study.pk).update(error=_FAILED, claim=None)


QUEUE = WorkQueue("floor.simulate", Study, unfinished=Q(result__isnull=True, error=""), give_up=_give_up)


def variation_seen() -> Variation:
    """Times as they were observed, and breakdowns as the log has them."""
    observed, stops = evidence()
    if len(observed) < FEWEST_OBSERVATIONS:
        raise Refused(f"The history has {len(observed)} timed steps, and {FEWEST_OBSERVATIONS} are needed.")
    sample = typical_ratios(observed, MOST_RATIOS)
    if not stops:
        return Variation(ratios=sample)
    repair = fmean((stop.end - stop.start).total_seconds() for stop in stops)
    return Variation(0, sample, sum(it.seconds for it in observed) / len(stops), repair)


@transaction.atomic
def start_study(
    user: User | None,
    run: Run,
    variants: Sequence[Variant],
    variation: Variation,
    count: int,
    *,
    ways: bool = False,
    mended: bool = False,
) -> Study:
    """With `ways`, the first variant is the plan, and the office's rule the other way to work.

    With `mended`, each variant is worked in the way "both", and else strictly in its sequence.
    """
    require(user, Role.PLANNER)
    question = {
        "format": FORMAT,
        "variants": [variant.pk for variant in variants][: 1 if ways else None],
        "rule": Policy.current().rule if ways else "",
        "mended_by": Policy.current().rule if mended and not ways else "",
        "variation": asdict(variation),
        "count": count,
    }
    study = Study.objects.create(run=run, question=question)
    audit.record(user, "started", study, run=run.pk)
    send(study)
    return study


def send(study: Study) -> None:
    QUEUE.send(study.pk)


def compute(study_id: int) -> None:
    if (lease := QUEUE.take(study_id)) and (study := lease.row.first()):
        with lease.beating():
            result = _simulated(study)
        lease.row.update(result=result, claim=None)


def _simulated(study: Study) -> list[dict[str, Any]]:
    question, case = study.question, case_of(study.run_id)
    schedules = [schedule_of(pk) for pk in question["variants"]]
    if question["rule"]:
        players = three_ways(case.problem, schedules[0], parse_rule(question["rule"]))
    elif question["mended_by"]:
        players = [mending(case.problem, schedule, parse_rule(question["mended_by"])) for schedule in schedules]
    else:
        players = [following(case.problem, schedule) for schedule in schedules]
    return assess(case, players, Variation(**question["variation"]), question["count"])
