"""Forms for the rows of a table. Their text is read by the same code as an upload's cells."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from django import forms
from django.utils import timezone

from inventory.models import Person, Tool
from inventory.tables import Column, InputError, Kind, Table
from inventory.tables.cells.weekdays import DAY_NAMES
from inventory.tables.model import schema
from inventory.tables.model.declaring import NUMERIC
from inventory.tables.rows.typed import read_record, record_texts

_LABELS = {column.name: column.label for table in schema.READ.values() for column in table.readable}
_EXAMPLES = {
    Kind.MOMENT: "yyyy-mm-dd hh:mm",
    Kind.DEADLINE: "yyyy-mm-dd hh:mm",
    Kind.DATE: "yyyy-mm-dd",
    Kind.CLOCK: "hh:mm",
}


def label(column: str) -> str:
    return _LABELS.get(column, column.replace("_", " ").capitalize())


def _field(table: Table, column: Column) -> forms.Field:
    options: dict[str, Any] = {"label": column.label, "help_text": column.hint}
    if column.kind is Kind.FLAG:
        return forms.BooleanField(required=False, **options)
    if column.kind is Kind.OVERRIDE:
        choices = [("", "As its type"), ("yes", "Yes"), ("no", "No")]
        widget: forms.Widget = forms.Select({"aria-label": column.label})
        return forms.ChoiceField(choices=choices, required=False, widget=widget, **options)
    if column.kind is Kind.DAYS:
        days = [(name, name) for name in DAY_NAMES]
        return forms.MultipleChoiceField(choices=days, widget=forms.CheckboxSelectMultiple, **options)
    attrs = {"autocomplete": "off", "aria-label": options["label"], "placeholder": _EXAMPLES.get(column.kind, "")}
    if column.kind in NUMERIC:
        attrs["inputmode"] = "decimal"
    if column.names and column.names.plural and not (table.defines(column) and column is table.columns[0]):
        attrs["list"] = column.names.plural
    # A line of input would drop the line breaks that an uploaded text may have.
    widget = forms.Textarea({"rows": 1}) if column.kind is Kind.TEXT else forms.TextInput(attrs)
    return forms.CharField(required=column.required, widget=widget, **options)


class RecordForm(forms.Form):
    """One row. `fixed` gives the columns that the form does not show. Once valid, it has a `record`.

    Of the rare columns it has those named in `rare`, and those that were sent.
    """

    def __init__(
        self,
        *args: Any,
        table: Table,
        fixed: Mapping[str, str] | None = None,
        rare: Collection[str] = (),
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.table, self.fixed = table, fixed or {}
        self.record: Any = None
        shown = (it for it in table.columns if not it.rare or it.name in rare or self.add_prefix(it.name) in self.data)
        self.fields.update({it.name: _field(table, it) for it in shown if it.name not in self.fixed})

    def clean(self) -> None:
        texts = {name: _text(value) for name, value in self.cleaned_data.items()}
        try:
            self.record = read_record(self.table, {**texts, **self.fixed}, timezone.get_current_timezone_name())
        except InputError as error:
            for fault in error.faults:
                if fault.column not in self.errors:
                    self.add_error(fault.column if fault.column in self.fields else None, fault.message)


def _text(value: object) -> str:
    if isinstance(value, list):
        return ",".join(value)
    return ("yes" if value else "") if isinstance(value, bool) else str(value)


def initial_of(table: Table, record: Any) -> dict[str, Any]:
    if record is None:
        return {}
    initial: dict[str, Any] = record_texts(table, record, timezone.get_current_timezone_name())
    initial |= dict.fromkeys(initial.keys() - {column.name for column, _ in table.used_by([record])}, "")
    return initial | {"days": [DAY_NAMES[day] for day in record.days]} if table is schema.SHIFTS else initial


def rare_columns(table: Table, records: Collection[Any], *, wanted: bool = False) -> list[str]:
    """Those that a form for these records shows: the ones in use, or all once they are asked for."""
    used = {column.name for column, _ in table.used_by(records)}
    return [column.name for column in table.columns if column.name in used or (wanted and _is_offered(column))]


def _is_offered(column: Column) -> bool:
    """A shop without people or tools would ignore what is entered about them."""
    if column.name == "tools":
        return Tool.objects.exists()
    return column.name not in ("operator", "crew", "setter", "setup_crew", "person") or Person.objects.exists()


class _Rows(forms.BaseFormSet):
    @classmethod
    def get_deletion_widget(cls) -> Any:
        return forms.CheckboxInput({"aria-label": "Remove this row"})


def rows_form(table: Table, records: Sequence[Any], data: Any, prefix: str = "form", *, more: bool = False) -> Any:
    """A grid for the rows of one calendar, part or lot. The caller puts their owner into the first column."""
    factory = forms.formset_factory(RecordForm, _Rows, extra=1 if records else 2, can_delete=True, max_num=2000)
    initial = [initial_of(table, record) for record in records]
    options = {
        "table": table,
        "fixed": {table.columns[0].name: "owner"},
        "rare": rare_columns(table, records, wanted=more),
    }
    return factory(data, initial=initial, prefix=prefix, form_kwargs=options)


def filled(rows: Any) -> list[RecordForm]:
    removed = rows.deleted_forms
    return [form for form in rows.forms if form.record is not None and form not in removed]


def show_faults(error: InputError, forms_by_table: Mapping[str, Sequence[forms.Form]]) -> Iterable[str]:
    """Puts each fault beside its field, and returns the messages that belong to no field."""
    loose = []
    for fault in error.faults:
        owners = forms_by_table.get(fault.file, ())
        form = owners[(fault.row or 1) - 1] if (fault.row or 1) <= len(owners) else None
        if form and fault.column in form.fields and (fault.row or len(owners) == 1):
            form.add_error(fault.column, fault.message)
        else:
            loose.append(fault.message)
    return loose
