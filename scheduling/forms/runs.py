from typing import Any
from zoneinfo import ZoneInfo

from django import forms

from inventory.models import Snapshot
from scheduling.analysis.explaining import SUPERLATIVES
from scheduling.charts.timeline import ROW_KINDS
from scheduling.charts.window import View
from scheduling.engine.figures import DEFAULT_OBJECTIVE, FIGURES
from scheduling.engine.rules.expressions import RuleError
from scheduling.recipes import own_recipes
from scheduling.services.objective import shop_objective
from scheduling.services.runs import DEFAULT_SECONDS, MOST_SECONDS

GOALS = [(key, SUPERLATIVES[key].removeprefix("the ").capitalize()) for key in FIGURES]


class SnapshotField(forms.ModelChoiceField):
    def __init__(self, empty_label: str | None = None, **options: Any) -> None:
        super().__init__(Snapshot.objects.all(), empty_label=empty_label, **options)

    def label_from_instance(self, obj: Any) -> str:
        as_of = obj.as_of.astimezone(ZoneInfo(obj.time_zone))
        return f"Snapshot {obj.pk}, as of {as_of.day} {as_of:%b %Y, %H:%M}, {obj.lot_count:,} lots"


class ObjectiveForm(forms.Form):
    """What to aim for. A field that is not sent at all has the shop's value."""

    first = forms.ChoiceField(label="Aim first for", choices=GOALS, required=False)
    second = forms.ChoiceField(label="Then for", choices=GOALS, required=False)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["first"].initial, self.fields["second"].initial, *_ = dict.fromkeys(
            (*shop_objective(), *DEFAULT_OBJECTIVE)
        )

    def objective(self) -> str:
        return ",".join(self.cleaned_data[name] or self[name].initial for name in ("first", "second"))


class EffortForm(ObjectiveForm):
    seconds = forms.IntegerField(
        label="Improve for (seconds)", min_value=0, max_value=MOST_SECONDS, initial=DEFAULT_SECONDS, required=False
    )

    def choices(self) -> dict[str, Any]:
        seconds = self.cleaned_data["seconds"]
        return {"objective": self.objective(), "seconds": self["seconds"].initial if seconds is None else seconds}


class RunForm(EffortForm):
    snapshot = SnapshotField()
    rules = forms.CharField(
        label="Rules of your own",
        required=False,
        widget=forms.Textarea(attrs={"rows": 3, "placeholder": "switch(slack,fofo,0.3)", "spellcheck": "false"}),
        help_text="One on each line. Each is tried under all three schemes, beside the standard variants.",
    )

    def clean_rules(self) -> list[str]:
        rules = [line.strip() for line in self.cleaned_data["rules"].splitlines() if line.strip()]
        try:
            own_recipes(rules)
        except RuleError as error:
            raise forms.ValidationError(str(error)) from None
        return rules


class PublishForm(forms.Form):
    accept_changes = forms.BooleanField(label="These changes will be made in the shop")
    adopt_aim = forms.BooleanField(required=False)
    comment = forms.CharField(
        required=False,
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 3}),
        help_text="For whoever reads the plan later: why this one?",
    )
    replaces = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, scenario: bool, aim: str = "", **options: Any) -> None:
        """`aim` is what the variant is best for, in words, where that is not the shop's objective."""
        super().__init__(*args, **options)
        self.fields["adopt_aim"].label = f"Aim for {aim} from now on"
        if not aim:
            del self.fields["adopt_aim"]
        if not scenario:
            del self.fields["accept_changes"]


class DeliveryForm(forms.Form):
    quantity = forms.DecimalField(label="How many", min_value=1, max_value=10**9, decimal_places=3)
    part = forms.CharField(
        label="Of which part", widget=forms.TextInput(attrs={"list": "parts", "autocomplete": "off"})
    )


class GanttForm(forms.Form):
    """The chart's view, as it stands in the URL. Whatever is missing or makes no sense has its usual value."""

    start = forms.IntegerField()
    end = forms.IntegerField()
    pixels = forms.IntegerField(min_value=50, max_value=8000)
    rows = forms.ChoiceField(choices=[(kind, kind) for kind in ROW_KINDS])
    colour = forms.ChoiceField(choices=[(kind, kind) for kind in ("lateness", "family", "order", "part")])
    find = forms.CharField()
    late = forms.BooleanField()
    lot = forms.CharField()
    page = forms.IntegerField(min_value=1)
    step = forms.IntegerField()
    route = forms.BooleanField()
    reveal = forms.BooleanField()

    def add_prefix(self, field_name: str) -> str:
        return {"start": "from", "end": "to", "page": "rows_page"}.get(field_name, field_name)

    def view(self) -> View:
        self.is_valid()
        return View(**self.cleaned_data)
