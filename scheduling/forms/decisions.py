from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.utils import timezone

from inventory.tables.model import limits
from scheduling.decisions.terms import Kind, Terms

ON_A_LOT = (Kind.EXPEDITE, Kind.HOLD, Kind.RELEASE, Kind.SPLIT, Kind.NOTE, Kind.DUE, Kind.PENALTY)
LONGEST_TEXT = 2000


class LotDecisionForm(forms.Form):
    """A button on a lot's page."""

    kind = forms.ChoiceField(choices=[(kind.value, kind.value) for kind in ON_A_LOT])
    lot = forms.CharField(max_length=2 * limits.NAME_LENGTH, strip=False)
    quantity = forms.DecimalField(label="Pieces", required=False, decimal_places=limits.DECIMALS)
    day = forms.DateField(required=False)
    clock = forms.TimeField(label="Time", required=False)
    penalty = forms.DecimalField(label="Cost", required=False, decimal_places=limits.DECIMALS)
    text = forms.CharField(label="Note", required=False, max_length=LONGEST_TEXT)
    reason = forms.CharField(label="Why", required=False, max_length=LONGEST_TEXT)

    def clean_day(self) -> Any:
        day = self.cleaned_data["day"]
        if day and not limits.FIRST_YEAR <= day.year <= limits.LAST_YEAR:
            raise forms.ValidationError("Check the year.")
        return day

    def terms(self) -> Terms:
        """A day without a time is due at its end."""
        it, due = self.cleaned_data, None
        if it["day"]:
            day = it["day"] + timedelta(days=it["clock"] is None)
            due = datetime.combine(day, it["clock"] or time(), timezone.get_current_timezone())
        return Terms(
            Kind(it["kind"]), it["lot"], due=due, quantity=it["quantity"], penalty=it["penalty"], text=it["text"]
        )
