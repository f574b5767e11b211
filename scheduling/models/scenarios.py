from datetime import datetime

from django.db import models
from django.urls import reverse

from inventory.models import Snapshot
from planner.core.models import User
from scheduling.what_if.changes import Change, changes_from_json


class Scenario(models.Model):
    """A snapshot plus changes that exist only here and in the scenario's runs."""

    name = models.CharField(max_length=200)
    snapshot = models.ForeignKey(Snapshot, models.PROTECT, related_name="scenarios")
    # With a source, the changes are made to the shop as that run stored it: with its events, pins and changes.
    source = models.ForeignKey("Run", models.PROTECT, null=True, related_name="+")
    # Of the present, they are made to the shop as it is whenever the scenario is computed.
    of_present = models.BooleanField(default=False)
    changes = models.TextField(help_text="In the versioned form of `scheduling.what_if.changes`.")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("scheduling:scenario", args=[self.pk])

    @property
    def as_of(self) -> datetime:
        return (self.source or self.snapshot).as_of

    @property
    def change_list(self) -> list[Change]:
        return changes_from_json(self.changes)
