from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from inventory.services.imports import received
from inventory.tables.model import limits
from scheduling.engine.rules.expressions import RuleError, parse_rule
from scheduling.engine.simulation import Variation
from scheduling.floor.diaries import Diary
from scheduling.floor.models import Way
from scheduling.floor.queues.entered import routing_of
from scheduling.floor.state.event_table import digest_of
from scheduling.floor.state.events import ABSENCE, CORRECTION, FIELDS, RETURN, Entry
from scheduling.floor.state.standing import State
from scheduling.services.runs import DEFAULT_SECONDS, MOST_SECONDS
from scheduling.wording import spelled

MOST_FROZEN_HOURS = 24 * 31
HOUR = 3600


def uploaded(files: Iterable[UploadedFile]) -> list[tuple[str, bytes]]:
    return [(file.name, file.data) for file in received(list(files))]


def _moment(label: str, help_text: str = "") -> forms.DateTimeField:
    widget = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
    return forms.DateTimeField(label=label, required=False, widget=widget, help_text=help_text)


def _amount(label: str, most: Decimal, help_text: str = "") -> forms.DecimalField:
    return forms.DecimalField(
        label=label, required=False, min_value=0, max_value=most, decimal_places=6, help_text=help_text
    )


class ReportForm(forms.Form):
    """A button on a machine's page."""

    token = forms.CharField(max_length=64)  # of the page as it was drawn: pressing twice reports once
    kind = forms.ChoiceField(choices=[(kind, kind) for kind in FIELDS])
    lot = forms.CharField(required=False, max_length=2 * limits.NAME_LENGTH)
    step = forms.IntegerField(required=False, min_value=0, max_value=limits.STEP)
    pieces = _amount("Pieces", limits.QUANTITY)
    hours = forms.FloatField(required=False, min_value=0, max_value=24 * 366)
    until = _moment("Until")
    corrects = forms.CharField(required=False, max_length=limits.NAME_LENGTH)
    more_than_ordered = forms.BooleanField(required=False)
    person = forms.CharField(required=False, max_length=2 * limits.NAME_LENGTH)

    def entry(self, machine: str, now: datetime) -> Entry:
        it = self.cleaned_data
        entry = Entry("", it["kind"], now, it["lot"], it["step"], machine, it["pieces"], it["pieces"], it["until"])
        entry = entry._replace(corrects=it["corrects"], person=it["person"])
        key = f"page-{it['token']}-{digest_of(entry._replace(at=datetime.fromtimestamp(it['hours'] or 0, UTC)))}"
        return entry._replace(key=key, until=now + timedelta(hours=it["hours"]) if it["hours"] else it["until"])


class AbsenceForm(forms.Form):
    """A button on a person's page."""

    token = forms.CharField(max_length=64)
    kind = forms.ChoiceField(choices=[(kind, kind) for kind in (ABSENCE, RETURN, CORRECTION)])
    since = _moment("From")
    missed = forms.BooleanField(required=False)  # the shift that has begun
    days = forms.ChoiceField(required=False, choices=[(it, it) for it in ("1", "2", "week")])
    until = _moment("Until")
    reason = forms.CharField(required=False, max_length=limits.TEXT_LENGTH)
    corrects = forms.CharField(required=False, max_length=limits.NAME_LENGTH)

    def clean(self) -> dict[str, Any]:
        it = self.cleaned_data
        for name in ("since", "until"):
            if it.get(name) and not limits.FIRST_YEAR <= it[name].year <= limits.LAST_YEAR:
                raise forms.ValidationError({name: "Check the year."})
        if not self.errors and it["kind"] == ABSENCE and not (it["days"] or it["until"]):
            raise forms.ValidationError({"until": "Say when the absence ends."})
        return it

    def entry(self, diary: Diary, now: datetime) -> Entry:
        it = self.cleaned_data
        start = it["since"] or (it["missed"] and diary.began_today()) or now
        asked = Entry("", it["kind"], it["since"] or datetime.fromtimestamp(0, UTC), until=it["until"])
        key = f"page-{it['token']}-{it['days']}{digest_of(asked._replace(corrects=it['corrects'], person=diary.name))}"
        until = it["until"]
        if it["days"]:
            first = start.astimezone(diary.zone).date()
            until = diary.end_of(
                first + timedelta(6 - first.weekday() if it["days"] == "week" else int(it["days"]) - 1)
            )
        return Entry(
            key, it["kind"], start, until=until, corrects=it["corrects"], person=diary.name, reason=it["reason"]
        )


class WaitingLotForm(forms.Form):
    lot = forms.CharField(
        max_length=limits.NAME_LENGTH, widget=forms.TextInput({"list": "lots", "autocomplete": "off"})
    )
    part = forms.CharField(max_length=limits.NAME_LENGTH, required=False, widget=forms.TextInput({"list": "parts"}))
    step = forms.IntegerField(required=False, min_value=0, max_value=limits.STEP)
    quantity = _amount("Pieces", limits.QUANTITY)
    due = _moment("Due")
    work_min = _amount("Minutes of work here", Decimal(10**6), "For a part with no routing.")
    later_min = _amount("Minutes of work after it", Decimal(10**6))

    def __init__(self, data: Any, state: State, kind: str) -> None:
        super().__init__(data, auto_id="enter-%s")
        self.state, self.kind = state, kind

    def clean(self) -> dict[str, Any]:
        """What the snapshot or the routing knows need not be typed."""
        it = self.cleaned_data
        if self.errors:
            return it
        if it["due"] and not limits.FIRST_YEAR <= it["due"].year <= limits.LAST_YEAR:
            raise forms.ValidationError({"due": "Check the year."})
        it["lot"], it["part"] = spelled(it["lot"], self.state.lots), spelled(it["part"], self.state.baseline.routings)
        known = self.state.lots.get(it["lot"])
        if known:
            it["part"], it["due"] = it["part"] or known.lot.part, it["due"] or known.lot.due
            it["quantity"] = it["quantity"] or known.quantity
        if it["work_min"] is not None:
            return it | {"quantity": it["quantity"] or Decimal(1)}
        routing = routing_of(self.state.baseline, it["lot"], it["part"])
        first = (known.step or 0) if known else 0
        ways = {way.step: way for way in routing if way.type == self.kind and way.step >= first}
        if not ways:
            cause = f"It has no open step on {self.kind}" if routing else "Ordo knows no routing for this lot or part"
            raise forms.ValidationError({"work_min": f"{cause}. Give the minutes of work here."})
        if it["step"] is None and (known or len(ways) == 1):
            it["step"] = min(ways)
        if it["step"] not in ways:
            raise forms.ValidationError({"step": f"On {self.kind} it has step {' or '.join(map(str, sorted(ways)))}."})
        if not it["quantity"]:
            raise forms.ValidationError({"quantity": "Give the number of pieces."})
        if sum(way.unit_min for way in routing) * it["quantity"] > limits.MINUTES:
            raise forms.ValidationError({"quantity": "So many pieces would take more than ten years."})
        return it


class EventTableForm(forms.Form):
    file = forms.FileField(label="A table of events", help_text="CSV or a workbook, with the columns kind and at.")
    date_order = forms.ChoiceField(
        label="Dates such as 01/02", required=False, choices=[("", "Ask"), ("dmy", "Day first"), ("mdy", "Month first")]
    )
    decimal_mark = forms.ChoiceField(required=False, choices=[("", "Ask"), ("point", "Point"), ("comma", "Comma")])
    encoding = forms.CharField(required=False, max_length=30, help_text="Only if a message asks for it.")
    more_than_ordered = forms.BooleanField(label="More good pieces than ordered are right", required=False)


class PolicyForm(forms.Form):
    way = forms.ChoiceField(label="Way to work", choices=Way.choices)
    rule = forms.CharField(
        help_text="Clear it to choose from a list, or write a combination such as switch(e,h,0.2).",
        widget=forms.TextInput({"list": "rules", "autocomplete": "off"}),
    )

    def clean_rule(self) -> str:
        try:
            return parse_rule(self.cleaned_data["rule"]).text
        except RuleError as error:
            raise forms.ValidationError(str(error)) from None


class ReplanForm(forms.Form):
    as_of = _moment("As of", "Blank: now.")
    freeze_hours = forms.FloatField(
        label="Freeze the next hours", required=False, min_value=0, max_value=MOST_FROZEN_HOURS
    )
    change = forms.ChoiceField(
        label="Least change",
        required=False,
        choices=[("", "Does not count"), ("second", "After the first aim"), ("first", "Before all else")],
    )
    seconds = forms.FloatField(
        label="Improve for (seconds)", required=False, min_value=0, max_value=MOST_SECONDS, initial=DEFAULT_SECONDS
    )
    unreported = forms.ChoiceField(
        label="Work that nobody has reported",
        required=False,
        choices=[("", "Has gone as planned"), ("open", "Is still to be done")],
    )
    fresh = forms.BooleanField(label="Recommend the best plan, however much it moves", required=False)

    def choices(self, objective: str) -> dict[str, Any]:
        it, keys = self.cleaned_data, [key for key in objective.split(",") if key != "changes"] or ["tardiness"]
        if it["change"]:
            keys.insert(int(it["change"] == "second"), "changes")
        return {
            "as_of": it["as_of"],
            "freeze_hours": it["freeze_hours"] or 0,
            "objective": ",".join(keys),
            "steady": not it["fresh"],
            "presume": not it["unreported"],
            "seconds": DEFAULT_SECONDS if it["seconds"] is None else it["seconds"],
        }


class RiskForm(forms.Form):
    source = forms.ChoiceField(
        label="Variation", choices=[("stated", "As stated here"), ("history", "From the history and the log")]
    )
    spread = forms.FloatField(label="Times vary by (%)", initial=20, min_value=0, max_value=300, required=False)
    between = forms.FloatField(
        label="Hours of work per breakdown",
        initial=200,
        min_value=0.1,
        max_value=10**6,
        required=False,
        help_text="Blank: none.",
    )
    repair = forms.FloatField(label="Hours to repair", initial=4, min_value=0, max_value=1000, required=False)
    mending = forms.ChoiceField(
        label="When a lot is late, machines", required=False, choices=[("", "Wait for it"), ("rule", "Take another")]
    )
    count = forms.IntegerField(label="Simulations", initial=300, min_value=1, max_value=2000)

    def variation(self) -> Variation:
        spread, between, repair = (self.cleaned_data[name] or 0 for name in ("spread", "between", "repair"))
        return Variation(spread / 100, (), between * HOUR, repair * HOUR)
