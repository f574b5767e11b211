"""Who works a machine type, in plain words."""

from decimal import Decimal
from typing import Any

from django import forms

from inventory.tables import Shop
from inventory.tables.cells.numerals import write_number
from inventory.tables.cells.text import read_text
from inventory.tables.model.limits import NAME_LENGTH
from inventory.tables.model.names import fold
from inventory.tables.model.records import ONE, MachineType

_USUAL_CREWS = ("1", "0.5", "0.33", "0.25", "0", "2", "3", "4")


def crew_in_words(crew: Decimal) -> str:
    if not crew:
        return "Nobody: it works alone"
    if crew < 1:
        return f"One person for {int(1 / crew)} machines" if crew <= 0.5 else f"{crew:.0%} of one person"
    return "One person" if crew == 1 else f"{write_number(crew)} people at once"


class NameForm(forms.Form):
    name = forms.CharField(max_length=NAME_LENGTH)

    def clean_name(self) -> str:
        if name := read_text(self.cleaned_data["name"]):
            return name
        raise forms.ValidationError("This is required.")


class TypeForm(NameForm):
    crew = forms.ChoiceField(label="A run needs", required=False)
    operator = forms.ChoiceField(label="With the skill", required=False)
    setup_crew = forms.ChoiceField(label="A setup needs", required=False)
    setter = forms.ChoiceField(label="With the skill", required=False)
    unbroken = forms.BooleanField(
        label="A run cannot be interrupted",
        help_text="It starts only where it fits without a break. The next shift may take it over.",
        required=False,
    )

    def __init__(self, data: Any, kind: MachineType, shop: Shop) -> None:
        crews = {
            name: "" if (it := getattr(kind, name)) is None else write_number(it) for name in ("crew", "setup_crew")
        }
        initial = {"name": kind.name, "operator": kind.operator, "setter": kind.setter, "unbroken": kind.unbroken}
        super().__init__(data, initial=initial | crews | {"crew": "" if kind.crew == ONE else crews["crew"]})
        skills = [
            (it, it)
            for it in sorted({it.skill for it in shop.skills}.union({kind.operator, kind.setter}) - {""}, key=fold)
        ]
        numbers = [(it, crew_in_words(Decimal(it))) for it in dict.fromkeys([*_USUAL_CREWS, *crews.values()]) if it]
        choices = {
            "crew": [("", crew_in_words(ONE)), *numbers[1:]],
            "setup_crew": [
                ("", "As a run, or one person if that needs nobody"),
                *((it, "Nobody" if it == "0" else text) for it, text in numbers),
            ],
            "operator": [("", f"{kind.name} (the type's own)"), *skills],
            "setter": [("", "As for a run"), *skills],
        }
        for name, options in choices.items():
            field: Any = self.fields[name]
            field.choices = options

    @property
    def record(self) -> MachineType:
        sent = self.cleaned_data
        crews = {name: Decimal(sent[name]) if sent[name] else None for name in ("crew", "setup_crew")}
        return MachineType(
            sent["name"], sent["operator"], crews["crew"], sent["setter"], crews["setup_crew"], sent["unbroken"]
        )
