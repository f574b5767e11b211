from datetime import UTC, datetime

from django.db import models
from django.urls import reverse

from inventory.models import ExactField
from inventory.tables.model.limits import NAME_LENGTH, TEXT_LENGTH
from planner.core.leases import Leased
from planner.core.models import User
from scheduling.floor.replanning.begun import Begun, Worked
from scheduling.floor.state.events import CORRECTION, DELAY, FIELDS, REPAIR, RETURN, Entry
from scheduling.floor.state.ledger import CARRIED_OVER
from scheduling.models import Plan, Run


class EventQuerySet(models.QuerySet["Event"]):
    def entries(self) -> list[Entry]:
        return list(map(Entry._make, self.values_list(*Entry._fields)))

    def last_id(self) -> int:
        return self.aggregate(last=models.Max("pk"))["last"] or 0

    def counting_with(self, as_of: datetime) -> "EventQuerySet":
        """All that a ledger may need beside a snapshot of this moment."""
        lasting = models.Q(until__gt=as_of) | models.Q(kind__in=[CORRECTION, REPAIR, RETURN, DELAY])
        return self.filter(models.Q(at__gte=as_of - CARRIED_OVER) | lasting)

    def standing(self) -> "EventQuerySet":
        """Neither corrections nor what they took back."""
        corrections = Event.objects.filter(kind=CORRECTION, corrects=models.OuterRef("key"))
        return self.exclude(kind=CORRECTION).filter(~models.Exists(corrections))


class Event(models.Model):
    """An entry of the log. A trigger refuses to change or delete one, and ids are committed in rising order."""

    key = models.CharField(max_length=NAME_LENGTH, unique=True)
    kind = models.CharField(max_length=20, choices=[(kind, kind) for kind in FIELDS])
    at = models.DateTimeField(db_index=True)
    lot = models.CharField(max_length=2 * NAME_LENGTH, blank=True)
    step = models.BigIntegerField(null=True)
    machine = models.CharField(max_length=2 * NAME_LENGTH, blank=True)
    quantity_done = ExactField(null=True)
    quantity = ExactField(null=True)
    until = models.DateTimeField(null=True)
    corrects = models.CharField(max_length=NAME_LENGTH, blank=True)
    person = models.CharField(max_length=2 * NAME_LENGTH, blank=True)
    reason = models.CharField(max_length=TEXT_LENGTH, blank=True, help_text="Of an absence. Only planners see it.")
    reported_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    received_at = models.DateTimeField(auto_now_add=True)

    objects = EventQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["lot", "at"], name="events_by_lot"),
            models.Index(fields=["corrects"], condition=models.Q(kind=CORRECTION), name="corrections"),
        ]

    def __str__(self) -> str:
        return f"event {self.key}"

    @property
    def entry(self) -> Entry:
        return Entry._make(getattr(self, name) for name in Entry._fields)


class TeamName(models.Model):
    """A name that a person or a tool of the master data has, or has had."""

    PERSON, TOOL = "person", "tool"  # as a decision's fields are called

    kind = models.CharField(max_length=10, choices=[(PERSON, PERSON), (TOOL, TOOL)])
    row = models.BigIntegerField(help_text="Its id. No foreign key, since edits and uploads write the rows anew.")
    name = models.CharField(max_length=NAME_LENGTH)
    until = models.DateTimeField(null=True, help_text="When the name was given up.")
    today = models.CharField(max_length=NAME_LENGTH, blank=True, help_text="In place of a name that was given up.")

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"


class Replan(models.Model):
    """What a run that plans the present knew of it: its problem is its snapshot moved on by log and decisions."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="replan")
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, related_name="+", help_text="The one to be replaced.")
    freeze_hours = models.FloatField(default=0)
    shortfalls = models.JSONField(default=list, help_text="Each with its `lot`, `order`, `ordered` and `scrap`.")
    presumed = models.JSONField(default=list, help_text="Unreported work taken as begun: lot, step, machine, times.")
    last_event = models.BigIntegerField(default=0, help_text="The id of the last event in the log at the time.")
    decisions = models.JSONField(default=list, help_text="The ids of those that stood.")

    def __str__(self) -> str:
        return f"replan in run {self.run_id}"

    @classmethod
    def behind(cls, run: Run) -> "Replan | None":
        """That of a run, or of the run in which its changes by hand and its scenarios began."""
        return cls.objects.filter(run=run.root_id or run.pk).defer("presumed").first() if run.present_at else None

    @property
    def as_of(self) -> datetime:
        return self.run.as_of

    @property
    def presumed_work(self) -> list[Begun]:
        def moment(seconds: int) -> datetime:
            return datetime.fromtimestamp(seconds, UTC)

        return [
            Begun(lot, step, machine, moment(start), moment(end), tuple(map(Worked._make, stints)))
            for lot, step, machine, start, end, *stints in self.presumed
        ]

    @presumed_work.setter
    def presumed_work(self, work: list[Begun]) -> None:
        self.presumed = [
            (it.lot, it.step, it.machine, int(it.start.timestamp()), int(it.end.timestamp()), *it.worked) for it in work
        ]


class Way(models.TextChoices):
    CENTRAL = "central", "Central: follow the published sequence"
    DECENTRALIZED = "decentralized", "Decentralized: rank the waiting lots by the rule"
    BOTH = "both", "Both: follow the plan while it holds, else the rule"


class Policy(models.Model):
    """How the office wants the floor to work. There is at most one row."""

    way = models.CharField("way to work", max_length=20, choices=Way, default=Way.BOTH)
    rule = models.CharField(max_length=1000, default="switch(e,h,0.2)")

    def __str__(self) -> str:
        return f"{self.way}, by {self.rule}"

    @classmethod
    def current(cls) -> "Policy":
        return cls.objects.first() or cls(pk=1)


class WaitingLot(models.Model):
    """A lot that a foreman has entered at a machine type, with all that a rule asks about it."""

    type = models.CharField(max_length=NAME_LENGTH)
    lot = models.CharField(max_length=NAME_LENGTH, unique=True)
    part = models.CharField(max_length=NAME_LENGTH, blank=True)
    step = models.BigIntegerField(null=True)
    quantity = ExactField()
    due = models.DateTimeField(null=True)
    work_min = ExactField(null=True, help_text="Here. Blank: by the routing.")
    later_min = ExactField(null=True)
    arrived = models.DateTimeField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"lot {self.lot} at {self.type}"


class Study(Leased):
    """A simulation of some of a run's variants, or of the three ways to work with one of them."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="studies")
    question = models.JSONField(help_text="Versioned; see `services.studies`.")
    result = models.JSONField(null=True)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"simulation {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("floor:study", args=[self.pk])
