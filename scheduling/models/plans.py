from django.db import models

from planner.core.models import User
from scheduling.models.runs import Variant


class Plan(models.Model):
    """A published variant. Nothing about it changes, except whether it is the current one."""

    variant = models.ForeignKey(Variant, models.PROTECT, related_name="plans")
    comment = models.TextField(blank=True)
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    published_at = models.DateTimeField(auto_now_add=True)
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    current = models.BooleanField(default=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["current"], condition=models.Q(current=True), name="one_current_plan")
        ]

    def __str__(self) -> str:
        return f"plan {self.pk}"


class PlannedOperation(models.Model):
    plan = models.ForeignKey(Plan, models.CASCADE, related_name="operations", db_index=False)
    lot = models.TextField()
    part = models.TextField()
    order = models.TextField(blank=True)
    step = models.BigIntegerField()
    machine = models.TextField()
    start = models.DateTimeField()
    end = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["plan", "machine", "start"], name="operations_by_machine")]

    def __str__(self) -> str:
        return f"{self.lot}, step {self.step}"
