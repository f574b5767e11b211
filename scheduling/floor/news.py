"""What has happened that a run does not know of."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Q

from inventory.models import Snapshot
from inventory.services.master import master_changes
from inventory.tables import InputError
from scheduling.charts.captions import clock
from scheduling.decisions import terms
from scheduling.floor.models import Event, Replan
from scheduling.floor.present import Present, the_present
from scheduling.floor.state import events
from scheduling.models import Decision, Run
from scheduling.services.decisions import LIFTED
from scheduling.wording import counted

MOST_NAMED = 5
_TROUBLE = (
    events.BREAKDOWN,
    events.REPAIR,
    events.DELAY,
    events.SCRAP,
    events.REWORK,
    events.CORRECTION,
    events.ABSENCE,
    events.RETURN,
)


@dataclass(frozen=True)
class News:
    snapshot: Snapshot | None  # a newer one
    lines: list[str]  # all of it, in words
    is_routine: bool  # nothing but reports of work

    def __bool__(self) -> bool:
        return bool(self.lines)


def news_since(run: Run, present: Present) -> News:
    replan, zone = Replan.behind(run), present.state.baseline.zone
    began = (run.root or run).created_at
    newer = present.snapshot if present.snapshot and present.snapshot.pk > run.snapshot_id else None
    lines = []
    if newer:
        taken = clock(newer.as_of.astimezone(zone))
        lines.append(
            f"{newer.label}, in {newer}" if newer.parent_id else f"There is a newer list: {newer}, as of {taken}"
        )
    made, lifted = _decisions_since(run, replan, present)
    lines += _named([f"Decided: {terms.describe(each.terms, zone)}" for each in made], len(made), "decision")
    lines += _named([f"Ended: {terms.describe(each.terms, zone)}" for each in lifted], len(lifted), "ended decision")
    changed = list(master_changes().filter(at__gt=began).exclude(subject=str(newer)).values_list("action", "subject"))
    lines += _named([f"The shop's data: {action} {subject}" for action, subject in changed], len(changed), "change")

    as_of = present.state.baseline.shop.as_of
    unknown = Event.objects.filter(Q(at__gte=as_of) | Q(until__gt=max(as_of, run.as_of)))
    later = Q(at__gt=run.as_of) & ~Q(kind=events.ABSENCE)  # a run knows of absences that are still to begin
    unknown = unknown.filter(Q(pk__gt=replan.last_event) | later) if replan else unknown
    corrections = unknown.filter(
        kind=events.CORRECTION, corrects__in=Event.objects.exclude(pk__in=unknown).values("key")
    )
    trouble = unknown.standing().filter(kind__in=_TROUBLE) | (corrections if replan else corrections.none())
    lines += _named([events.describe(it, zone) for it in trouble[:MOST_NAMED].entries()], trouble.count(), "report")
    is_routine = not lines
    if work := unknown.standing().exclude(kind__in=_TROUBLE).count():
        lines.append(f"{counted(work, 'report')} of work from the floor")
    return News(newer, lines, is_routine)


def what_overtook(run: Run) -> list[str]:
    try:
        return news_since(run, the_present()).lines
    except InputError as error:
        return [error.faults[0].message]


def _decisions_since(run: Run, replan: Replan | None, present: Present) -> tuple[list[Decision], list[Decision]]:
    """Those that stand and the run lacks, and those that it has and that were lifted."""
    of_its_chain = Q(plan__variant__run__root=run.root_id or run.pk) | Q(plan__variant__run=run.root_id or run.pk)
    corrected = Q(snapshot__lte=run.snapshot_id, snapshot__as_of=run.snapshot.as_of)
    had = Decision.objects.filter(
        Q(pk__in=replan.decisions if replan else []) | corrected | of_its_chain & Q(plan__variant__run__lte=run.pk)
    )
    known = set(had.values_list("pk", flat=True))
    made = [each for each in present.decisions if each.pk not in known and each.terms not in run.decisions]
    lifted = had.filter(ended_at__gt=run.created_at, ending=LIFTED)
    return _of_weight(made), _of_weight(lifted)


def _of_weight(decisions: Iterable[Decision]) -> list[Decision]:
    return [each for each in decisions if each.terms.kind is not terms.Kind.NOTE]


def _named(lines: list[str], count: int, noun: str) -> list[str]:
    return [
        *lines[:MOST_NAMED],
        *([f"and {counted(count - MOST_NAMED, f'more {noun}')}"] if count > MOST_NAMED else []),
    ]
