"""The upload form, and the planner's choices on the import page."""

from collections.abc import Iterator, Mapping
from typing import Any

from django import forms
from django.http import QueryDict

from inventory.forms.records import label
from inventory.models import ImportProfile
from inventory.tables import SETTINGS, Profile, schema
from inventory.tables.cells import read_text
from inventory.tables.decoding import CODE_PAGES, OTHER_CODE_PAGES
from inventory.tables.headings import TIME_OF_DAY, UNIT
from inventory.tables.master_data import CALENDARS, MOST_MACHINES_OF_A_TYPE
from inventory.tables.profiles import SKIP, MachineChoice, SheetChoice
from inventory.tables.references import fold
from inventory.tables.sheets import column_choices
from planner.core.forms import time_zone_choices

UNITS = (("s", "seconds"), ("min", "minutes"), ("h", "hours"))
SETTING_FIELDS = {
    "date_order": ("Dates", (("dmy", "Day first"), ("mdy", "Month first"))),
    "decimal_mark": ("Decimal mark", (("point", "Point"), ("comma", "Comma"))),
    "duration_unit": ("Times without a unit", tuple((unit, name.title()) for unit, name in UNITS)),
    "duration_per": ("Run times are for", (("piece", "One piece"), ("lot", "The whole lot"))),
    "encoding": ("Text that is not UTF-8", tuple((CODE_PAGES | OTHER_CODE_PAGES).items())),
}
TABLE_CHOICES = [(name, label(name)) for name in schema.READ]
_PRESETS = {"day shift": "Mon–Fri 08–16", "two shifts": "Mon–Fri 06–22", "three shifts": "Mon 06 to Sat 06"}


class UploadForm(forms.Form):
    as_of = forms.CharField(
        label="Moment of the inventory",
        help_text="Blank: now.",
        required=False,
        max_length=100,
        widget=forms.TextInput({"type": "datetime-local"}),
    )
    time_zone = forms.ChoiceField(choices=time_zone_choices, required=False)
    profile = forms.ModelChoiceField(ImportProfile.objects.all(), required=False, empty_label="Whichever fits")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["profile"]
        field.label_from_instance = lambda profile: profile.name


def column_options(table: str) -> list[tuple[str, str]]:
    def named(choice: str) -> str:
        ending = {TIME_OF_DAY: ": time of day", UNIT: ": its unit"}.get(choice[choice.find(":") :], "")
        return label(choice.partition(":")[0]).removesuffix(" (min)") + ending

    return [(choice, named(choice)) for choice in column_choices(schema.READ[table])] if table else []


def calendar_options(stored: list[str]) -> list[tuple[str, str]]:
    taken = set(map(fold, stored))
    presets = [(name, f"{name.capitalize()} ({_PRESETS[name]})") for name in CALENDARS if name not in taken]
    return [*((name, name) for name in stored), *presets, ("", "Round the clock")]


def chosen(post: QueryDict, review: Mapping[str, Any], old: Profile) -> Profile:
    """The choices so far, with what the planner has changed on the page."""
    settings = dict(old.settings)
    settings |= {name: ", ".join(map(read_text, post.getlist(name))) for name in SETTINGS if name in post}
    for question in review.get("questions", ()):
        if question["several"] and post.get("action") == "answer":  # no box ticked is an answer too
            settings.setdefault(question["setting"], "none")
    sheets = dict(old.sheets) | dict(_sheet_choices(post, review, old))
    machines = dict(old.machines) | dict(_machine_choices(post, review))
    return Profile({name: value for name, value in settings.items() if value}, sheets, machines)


def _sheet_choices(post: QueryDict, review: Mapping[str, Any], old: Profile) -> Iterator[tuple[str, SheetChoice]]:
    for place, preview in enumerate(review.get("previews", ())):
        shown = preview["table"] or SKIP
        if (table := post.get(f"table-{place}", shown)) != shown:
            yield preview["shape"], SheetChoice(table if table in schema.READ else SKIP)
            continue
        before = old.sheets.get(preview["shape"], SheetChoice(shown))
        columns, units = dict(before.columns), dict(before.units)
        for at, column in enumerate(preview["columns"]):
            was = column["column"] or SKIP
            if (name := read_text(post.get(f"column-{place}-{at}", was))) != was:
                columns = {heading: other for heading, other in columns.items() if other != name or name == SKIP}
                columns[column["heading"]] = name
            if (unit := post.get(f"unit-{place}-{at}", "")) in dict(UNITS) and unit != column["unit"]:
                units[column["heading"]] = unit
        if (columns, units) != (before.columns, before.units):
            yield preview["shape"], SheetChoice(shown, columns, units)


def _machine_choices(post: QueryDict, review: Mapping[str, Any]) -> Iterator[tuple[str, MachineChoice]]:
    for place, offer in enumerate(review.get("offers", ())):
        number = post.get(f"count-{place}", "")
        if number.isdecimal() and (offer["choice"] or post.get("action") == "machines"):
            calendar = read_text(post.get(f"calendar-{place}", ""))
            yield offer["type"], MachineChoice(min(int(number[:9]), MOST_MACHINES_OF_A_TYPE), calendar)
