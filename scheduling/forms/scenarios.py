"""A form for each kind of change. Its fields have the names of the change's own."""

from statistics import mode
from typing import Any

from django import forms

from inventory.tables.model.records import Shop
from scheduling.forms.runs import SnapshotField
from scheduling.what_if.changes import KINDS, Change, team_names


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
    needs = ""  # the table of the shop without which it is not offered

    def offer(self, shop: Shop) -> None:
        """Fills the lists of people, skills, calendars and tools."""
        for name, field in self.fields.items():
            if isinstance(field, forms.ChoiceField):
                names = sorted(team_names(shop, name) - {""}, key=str.casefold)
                field.choices = [("", "Choose…" if field.required else "Always there"), *zip(names, names, strict=True)]

    def change(self) -> Change:
        return KINDS[self.kind](**self.cleaned_data)


class ExtraShiftForm(ChangeForm):
    kind, title = "extra_shift", "Overtime"
    target = _name("Machine or type", "machines-and-types", required=False, help_text="Blank: the whole shop.")
    start = _moment("From")
    end = _moment("Until")
    people = forms.MultipleChoiceField(
        label="Worked by",
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "ticks"}),
        help_text="Most machines gain nothing without people. For the whole shop, no tick means everybody.",
    )

    def offer(self, shop: Shop) -> None:
        if shop.people:
            self.fields["people"].choices = [(it.name, it.name) for it in shop.people]  # type: ignore[attr-defined]
        else:
            del self.fields["people"]

    def clean_people(self) -> tuple[str, ...]:
        return tuple(self.cleaned_data["people"])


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


class ExtraPersonForm(ChangeForm):
    kind, title, needs = "extra_person", "One more person", "people"
    skill = forms.ChoiceField(help_text="For more skills, add “A new skill” for them afterwards.")
    calendar = forms.ChoiceField(required=False)

    def offer(self, shop: Shop) -> None:
        super().offer(shop)
        self.fields["calendar"].initial = mode(person.calendar for person in shop.people)


class NewSkillForm(ChangeForm):
    kind, title, needs = "new_skill", "A new skill", "people"
    person = forms.ChoiceField()
    skill = forms.ChoiceField(label="Learns")


class PersonAwayForm(ChangeForm):
    kind, title, needs = "absence", "An absence", "people"
    person = forms.ChoiceField()
    start = _moment("From")
    end = _moment("Until")


class ExtraToolForm(ChangeForm):
    kind, title, needs = "extra_tool", "One more tool", "tools"
    tool = forms.ChoiceField()


CHANGE_FORMS: dict[str, type[ChangeForm]] = {
    form.kind: form
    for form in (
        *(ExtraShiftForm, ExtraMachineForm, MachineDownForm, RushOrderForm, MovedDueForm),
        *(ExtraPersonForm, NewSkillForm, PersonAwayForm, ExtraToolForm),
    )
}
