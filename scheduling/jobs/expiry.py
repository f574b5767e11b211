"""Removes old runs that nobody published."""

from contextlib import suppress
from datetime import timedelta

from django.db import IntegrityError, transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from planner.core import audit, site
from scheduling.models import UNDER_WAY, Plan, Run


def expire_runs() -> None:
    for pk in _expired().values_list("pk", flat=True):
        # A protected key means that something else still rests on the run, or has just come to.
        with suppress(IntegrityError), transaction.atomic():
            if run := _expired().select_for_update(of=["self"]).filter(pk=pk).first():
                audit.record(None, "removed", f"{run}, which had expired")
                run.delete()


def _expired() -> QuerySet[Run]:
    """A run that is kept keeps the run that it was changed from by hand, and the base that it was compared with."""
    recent = Q(finished_at__gte=timezone.now() - timedelta(days=site.days_runs_are_kept()))
    kept = Run.objects.filter(
        recent | Q(status__in=UNDER_WAY) | Exists(Plan.objects.filter(variant__run=OuterRef("pk")))
    )
    runs = Run.objects.all()
    for link in ("pk", "base", "original__run"):
        runs = runs.exclude(pk__in=kept.filter(**{f"{link}__isnull": False}).values(link))
    return runs
