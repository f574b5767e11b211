from django.db import models

from inventory.models import Snapshot
from planner.core.models import User
from scheduling.decisions.terms import Terms, terms_from_json
from scheduling.models.plans import Plan


class DecisionQuerySet(models.QuerySet["Decision"]):
    def standing(self) -> "DecisionQuerySet":
        return self.filter(ended_at=None)


class Decision(models.Model):
    """Something that a planner has decided for the shop. It outlasts snapshots and plans, and is kept when it ends."""

    stored_terms = models.TextField(help_text="In the versioned form of `scheduling.decisions.terms`.")
    stored_listed = models.TextField(blank=True, help_text="What the last list said instead, in the same form.")
    disputed = models.BooleanField(default=False, help_text="The list has changed, and nobody has said which counts.")
    reason = models.TextField(blank=True)
    made_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField(auto_now_add=True)
    plan = models.ForeignKey(Plan, models.SET_NULL, null=True, related_name="+")  # with which it was published
    snapshot = models.ForeignKey(Snapshot, models.SET_NULL, null=True, related_name="+")  # the correction that made it

    ended_at = models.DateTimeField(null=True, db_index=True)
    ended_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    ending = models.TextField(blank=True, help_text="Why it ended.")
    lot_was_missing = models.BooleanField(default=False, help_text="It stands again if a list has its lot once more.")

    objects = DecisionQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"decision {self.pk}"

    @property
    def terms(self) -> Terms:
        return terms_from_json(self.stored_terms)[0]

    @property
    def listed(self) -> Terms | None:
        return next(iter(terms_from_json(self.stored_listed)), None)


class ShopObjective(models.Model):
    """What the shop's plans aim for. There is at most one row."""

    figures = models.CharField(max_length=200, help_text="In order of precedence, with commas.")
    chosen_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return self.figures
