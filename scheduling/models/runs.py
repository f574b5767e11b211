from datetime import datetime

from django.db import models
from django.urls import reverse

from inventory.models import Snapshot
from planner.core.leases import Leased
from planner.core.models import User
from scheduling.analysis.steadiness import steady_key
from scheduling.decisions.terms import Terms, terms_from_json
from scheduling.engine.figures import Objective, parse_objective, ranking_key
from scheduling.models.scenarios import Scenario
from scheduling.what_if.changes import Change, changes_from_json


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNDER_WAY = (Status.QUEUED, Status.RUNNING)
# Positions among a run's rules. Of equally good variants, the one that changes least is recommended.
SEQUENCE_KEPT, CARRIED_ON = -2, -1


def _is_published() -> models.Exists:
    return models.Exists(Variant.objects.filter(run=models.OuterRef("pk"), plans__isnull=False))


class RunQuerySet(models.QuerySet["Run"]):
    def listed(self) -> "RunQuerySet":
        """Of a series of changes by hand only the last, and those that were published."""
        changed_again = models.Exists(Run.objects.filter(origin__run=models.OuterRef("pk")))
        return self.filter(models.Q(edit="") | models.Q(seconds__gt=0) | ~changed_again | _is_published())

    def for_a_table(self) -> "RunQuerySet":
        """With all that `run_table.html` shows, and without the long columns."""
        runs = self.select_related("scenario", "best").annotate(published=_is_published())
        return runs.defer("bounds", "decided", "best__packed")

    def of_the_shop_as_it_is(self) -> "RunQuerySet":
        """Neither changed by hand nor computed for a scenario of another run."""
        bases = Run.objects.filter(base=models.OuterRef("pk"), present_at__isnull=False)
        return self.filter(~models.Exists(bases), scenario=None, root=None, edit="")


class Run(models.Model):
    """The variants computed for one snapshot. Whoever changes a run, or its tasks, locks its row first."""

    snapshot = models.ForeignKey(Snapshot, models.PROTECT, related_name="runs")
    scenario = models.ForeignKey(Scenario, models.PROTECT, null=True, related_name="runs")
    changes = models.TextField(blank=True, help_text="The scenario's changes as they were when the run was started.")
    base = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")  # the same, without the changes
    objective = models.CharField(max_length=200)
    rules = models.JSONField(default=list, help_text="The planner's own rule expressions.")
    standard = models.BooleanField(default=True, help_text="Whether the standard variants are computed too.")
    seconds = models.FloatField(default=0, help_text="For how long the best variants are improved, in all.")
    edit = models.TextField(blank=True, default="", help_text="The change by hand that gave this run, in words.")
    origin = models.ForeignKey("Variant", models.SET_NULL, null=True, related_name="+")  # what was changed
    original = models.ForeignKey("Variant", models.SET_NULL, null=True, related_name="+")  # before the first change
    source = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")  # as in `Scenario`
    root = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")  # where origins and sources lead
    present_at = models.DateTimeField(null=True, help_text="The moment of the present that it plans, if it does.")
    steady = models.BooleanField(default=False, help_text="Whether moving the coming day's work has a price.")
    decided = models.TextField(blank=True, default="", help_text="The decisions that publishing it would make.")

    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED, db_index=True)
    error = models.TextField(blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True)

    rules_total = models.PositiveIntegerField(default=0)
    rules_done = models.PositiveIntegerField(default=0)
    searched = models.FloatField(default=0, help_text="How many of `seconds` earlier rounds of improvement took.")
    best = models.ForeignKey("Variant", models.SET_NULL, null=True, related_name="+")
    bounds = models.JSONField(default=dict, help_text="What no variant can beat.")
    proven = models.BooleanField(default=False)

    objects = RunQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"run {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("scheduling:run", args=[self.pk])

    @property
    def batches(self) -> "models.Manager[RunTask]":
        """The released name of `tasks`."""
        return self.tasks

    @property
    def under_way(self) -> bool:
        return self.status in UNDER_WAY

    @property
    def improving(self) -> bool:
        return self.under_way and self.seconds > 0 and 0 < self.rules_total == self.rules_done

    @property
    def as_of(self) -> datetime:
        """When its schedules begin. A next plan, and all that is made from one, begins later than its snapshot."""
        return self.present_at or self.snapshot.as_of

    @property
    def differs_from_snapshot(self) -> bool:
        return bool(self.edit or self.changes or self.source_id or self.present_at)

    @property
    def figure_keys(self) -> Objective:
        return parse_objective(self.objective, replanning=True)

    @property
    def change_list(self) -> list[Change]:
        return changes_from_json(self.changes) if self.changes else []

    @property
    def own_changes(self) -> list[Change]:
        """Those that its source does not have already."""
        return self.change_list[len(self.source.change_list) if self.source else 0 :]

    @property
    def decisions(self) -> list[Terms]:
        return terms_from_json(self.decided)

    def rank_of(self, variant: "Variant") -> tuple[float, ...]:
        """Less is better. Of equals, the plan that is carried on; then the rule that has important lots least late;
        then the one that is listed first, whichever worker finished first."""
        first = variant.names[0]
        position = first["position"]
        tie = position >= 0, variant.improved, first.get("importance_late", 0), position, variant.pk
        if self.steady:
            unchanged = any(name["position"] == CARRIED_ON for name in variant.names)
            return *steady_key(variant.figures, self.figure_keys, unchanged=unchanged), *tie
        return *ranking_key(variant.figures, self.figure_keys), *tie

    def ranked(self) -> list["Variant"]:
        return sorted(self.variants.all(), key=self.rank_of)

    def by_objective(self) -> list["Variant"]:
        """Ranked with no regard for how much they move."""
        return sorted(self.ranked(), key=lambda variant: ranking_key(variant.figures, self.figure_keys))


class StoredProblem(models.Model):
    """All that a run solved, so that it still draws and exports after the master data has changed."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="problem")
    shop = models.BinaryField()
    case = models.BinaryField()

    def __str__(self) -> str:
        return f"problem of run {self.run_id}"


class RunTask(Leased):
    """A piece of a run's work."""

    class Kind(models.TextChoices):
        PREPARE = "prepare"
        RULES = "rules"
        BOUNDS = "bounds"
        SEARCH = "search"
        STEADY = "steady"
        TRADE_OFFS = "trade-offs"

    run = models.ForeignKey(Run, models.CASCADE, related_name="tasks")
    kind = models.CharField(max_length=20, choices=Kind)
    number = models.PositiveIntegerField(default=0, help_text="Which of the tasks of its kind, from 0.")
    out_of = models.PositiveIntegerField(default=1)
    progress = models.FloatField(default=0, help_text="Rules done, or seconds spent.")

    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED)

    class Meta:
        db_table = "scheduling_batch"
        indexes = [models.Index(fields=["heard_at"], condition=models.Q(status__in=UNDER_WAY), name="open_batches")]

    def __str__(self) -> str:
        return f"{self.kind} task {self.number} of run {self.run_id}"


class VariantManager(models.Manager["Variant"]):
    def get_queryset(self) -> models.QuerySet["Variant"]:
        return super().get_queryset().defer("packed")


class Variant(models.Model):
    """One schedule that passed the checker, under the names of all the rules that gave it."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="variants")
    fingerprint = models.CharField(max_length=64)
    names = models.JSONField(help_text="Each with its `position` among the rules, its `name` and its `title`.")
    improved = models.BooleanField(default=False)
    figures = models.JSONField()
    packed = models.BinaryField()

    objects = VariantManager()

    class Meta:
        base_manager_name = "objects"
        constraints = [models.UniqueConstraint(fields=["run", "fingerprint"], name="each_schedule_once")]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("scheduling:variant", args=[self.pk])

    @property
    def name(self) -> str:
        return self.names[0]["name"]

    @property
    def title(self) -> str:
        return self.names[0]["title"]


class Incumbent(models.Model):
    """The best schedule that a run's searches have so far, which they share. It becomes a variant when they end."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="+")
    figures = models.JSONField()
    packed = models.BinaryField()

    def __str__(self) -> str:
        return f"best so far of run {self.run_id}"


class Milestone(models.Model):
    """A point on the curve of a run's improvement."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="milestones")
    second = models.FloatField()
    figures = models.JSONField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"run {self.run_id} after {self.second:.0f} s"
