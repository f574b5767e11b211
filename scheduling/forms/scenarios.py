"""A form for each kind of change. Its fields have the names of the change's own."""

from typing import Any

from django import forms

from scheduling.forms.runs import SnapshotField
from scheduling.what_if.changes import KINDS, Change


class ScenarioForm(forms.Form):
    name = forms.CharField(
        max_length=200, widget=forms.TextInput(attrs={"placeholder": "Saturday shift on the lathes"})
    )
    snapshot = SnapshotField(label="Of", required=False, empty_label="The shop as it is now")


def _name(label: str, suggestions: str, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, widget=forms.TextInput({"list": suggestions, "autocomplete": "off"}), **options)


def _moment(label: str) -> forms.DateTimeField:
    return forms.DateTimeField(label=label, widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"))


class ChangeForm(forms.Form):
    kind: str
    title: str

    def change(self) -> Change:
        return KINDS[self.kind](**self.cleaned_data)


class ExtraShiftForm(ChangeForm):
    kind, title = "extra_shift", "Overtime"
    target = _name("Machine or type", "machines-and-types", required=False, help_text="Blank: the whole shop.")
    start = _moment("From")
    end = _moment("Until")


class ExtraMachineForm(ChangeForm):
    kind, title = "extra_machine", "One more machine"
    like = _name("Like this machine", "machines", help_text="It gets the same type and calendar.")


class MachineDownForm(ChangeForm):
    kind, title = "machine_down", "A machine down"
    machine = _name("Machine", "machines")
    start = _moment("From")
    end = _moment("Until")


class RushOrderForm(ChangeForm):
    kind, title = "rush_order", "A rush order"
    part = _name("Part", "parts")
    quantity = forms.DecimalField(min_value=1, max_value=10**9, decimal_places=3)
    due = _moment("Due")
    penalty = forms.DecimalField(
        label="Cost of a day late", min_value=0, initial=10, help_text="An ordinary lot has 1."
    )


class MovedDueForm(ChangeForm):
    kind, title = "moved_due", "A moved due date"
    target = _name("Lot or order", "lots-and-orders")
    due = _moment("Now due")


CHANGE_FORMS: dict[str, type[ChangeForm]] = {
    form.kind: form for form in (ExtraShiftForm, ExtraMachineForm, MachineDownForm, RushOrderForm, MovedDueForm)
}
