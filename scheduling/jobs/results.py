"""Stores what a run finds, and moves it on. Each function takes a run whose row is locked."""

import math

from django.db.models import Max

from scheduling.analysis.steadiness import MOVED_SHARE
from scheduling.engine import variants as engine
from scheduling.engine.figures import ranking_key
from scheduling.jobs import run_tasks
from scheduling.models import UNDER_WAY, Incumbent, Milestone, Run, RunTask, Status
from scheduling.models.runs import CARRIED_ON
from scheduling.stored import coming_day_of
from scheduling.translate import pack_schedule, unpack_schedule

AFTER_ALL_RULES = 1_000_000
_IMPROVING = (RunTask.Kind.SEARCH, RunTask.Kind.STEADY, RunTask.Kind.TRADE_OFFS)


def store_variant(run: Run, found: engine.Variant, position: int = AFTER_ALL_RULES) -> None:
    """A schedule that the run has already only gains a name."""
    name = {"position": position, "name": found.name, "title": found.title, "importance_late": found.importance_late}
    improved = position == AFTER_ALL_RULES
    fingerprint = found.schedule.fingerprint()
    variant = run.variants.filter(fingerprint=fingerprint).first()
    if variant is None:
        packed = pack_schedule(found.schedule)
        figures = found.figures
        if run.steady:
            moved = 0 if position == CARRIED_ON else coming_day_of(run.pk).share_moved(found.schedule)
            figures = figures | {MOVED_SHARE: round(moved, 4)}
        variant = run.variants.create(
            fingerprint=fingerprint, names=[name], improved=improved, figures=figures, packed=packed
        )
    elif not improved:
        variant.names = sorted([*variant.names, name], key=lambda each: each["position"])
        variant.save(update_fields=["names"])
    if run.best is None or run.rank_of(variant) < run.rank_of(run.best):
        run.best = variant
        run.save(update_fields=["best"])


def offer(run: Run, found: engine.Variant, second: float) -> None:
    """Make a search's find the run's best so far, unless another search has done better."""
    incumbent = Incumbent.objects.filter(run=run).values_list("figures", flat=True).first()
    to_beat = incumbent or run.by_objective()[0].figures
    if ranking_key(found.figures, run.figure_keys) < ranking_key(to_beat, run.figure_keys):
        Incumbent(run=run, figures=found.figures, packed=pack_schedule(found.schedule)).save()
        Milestone.objects.create(run=run, second=second, figures=found.figures)


def keep_incumbent(run: Run) -> None:
    if incumbent := Incumbent.objects.filter(run=run).first():
        title = ("A fresh plan, by search" if run.steady else "Improved by search") + (
            ", continued" if run.searched else ""
        )
        name = f"improved, {math.ceil(seconds_reached(run))} s"
        store_variant(run, engine.Variant(name, title, unpack_schedule(bytes(incumbent.packed)), incumbent.figures))
        incumbent.delete()


def seconds_reached(run: Run) -> float:
    """How far the run's improvement has come. Searches run side by side, and the later stages after them."""
    spent = run.tasks.filter(kind__in=_IMPROVING).values("kind")
    return run.searched + sum(row["seconds"] for row in spent.annotate(seconds=Max("progress")))


def finish(run: Run) -> None:
    """End the run as done, with all that it has found."""
    keep_incumbent(run)
    run.searched = seconds_reached(run)
    run.save(update_fields=["searched"])
    run_tasks.end(run, Status.DONE)
    run.tasks.all().delete()


def complete(run: Run, batch: RunTask) -> None:
    """Mark a task done. The last of a stage starts the next: rules, searches, a steady search, trade-offs."""
    run.tasks.filter(pk=batch.pk).update(status=Status.DONE, claim=None)
    if run.tasks.filter(status__in=UNDER_WAY).exists():
        return
    if batch.kind == RunTask.Kind.SEARCH:
        keep_incumbent(run)
        run_tasks.add(run, RunTask.Kind.STEADY if run.steady else RunTask.Kind.TRADE_OFFS)
    elif batch.kind == RunTask.Kind.STEADY:
        run_tasks.add(run, RunTask.Kind.TRADE_OFFS)
    elif batch.kind != RunTask.Kind.TRADE_OFFS and run.seconds > 0:
        run_tasks.add(run, RunTask.Kind.SEARCH)
    else:
        finish(run)
