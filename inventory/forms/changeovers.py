from collections.abc import Sequence
from typing import Any

from django import forms

from inventory.tables import InputError
from inventory.tables.cells.numerals import write_number
from inventory.tables.model import schema
from inventory.tables.model.records import Changeover
from inventory.tables.rows.typed import read_record


class MatrixForm(forms.Form):
    """The changeovers of one type, as a cell for each pair of families. A blank cell is no changeover."""

    def __init__(self, data: Any, kind: str, families: Sequence[str], stored: Sequence[Changeover]) -> None:
        super().__init__(data)
        self.kind, self.families = kind, families
        self.order = {(it.from_family, it.to_family): place for place, it in enumerate(stored)}
        self.records: list[Changeover] = []
        minutes = {(it.from_family, it.to_family): write_number(it.minutes) for it in stored}
        self.pairs = {f"cell-{i}-{j}": (a, b) for i, a in enumerate(families) for j, b in enumerate(families)}
        for name, (old, new) in self.pairs.items():
            attrs = {"aria-label": f"From {old} to {new}", "inputmode": "decimal", "autocomplete": "off"}
            self.fields[name] = forms.CharField(
                required=False, initial=minutes.get((old, new)), widget=forms.TextInput(attrs)
            )

    def rows(self) -> list[tuple[str, list[forms.BoundField]]]:
        places = range(len(self.families))
        return [(family, [self[f"cell-{i}-{j}"] for j in places]) for i, family in enumerate(self.families)]

    def clean(self) -> None:
        for name, (old, new) in self.pairs.items():
            if minutes := self.cleaned_data.get(name):
                texts = {"type": self.kind, "from_family": old, "to_family": new, "minutes": minutes}
                try:
                    self.records.append(read_record(schema.CHANGEOVERS, texts, "UTC"))
                except InputError as error:
                    self.add_error(name, error.faults[0].message)
        self.records.sort(key=lambda it: self.order.get((it.from_family, it.to_family), len(self.order)))
