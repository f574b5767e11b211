"""The upload form, and the planner's choices on the import page."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from django import forms
from django.http import QueryDict

from inventory.forms.records import label
from inventory.models import ImportProfile
from inventory.tables import SETTINGS, Profile
from inventory.tables.cells.numerals import write_number
from inventory.tables.cells.text import read_text
from inventory.tables.files.decoding import CODE_PAGES, OTHER_CODE_PAGES
from inventory.tables.model import limits, schema
from inventory.tables.model.names import fold
from inventory.tables.reading.master_data import CALENDARS, MOST_MACHINES_OF_A_TYPE
from inventory.tables.reading.priorities import CONFIRM, with_penalties
from inventory.tables.recognising.headings import TIME_OF_DAY, UNIT
from inventory.tables.recognising.profiles import SKIP, MachineChoice, SheetChoice
from inventory.tables.recognising.sheets import column_choices
from planner.core.forms import time_zone_choices

UNITS = (("s", "seconds"), ("min", "minutes"), ("h", "hours"))
SETTING_FIELDS = {
    "date_order": ("Dates", (("dmy", "Day first"), ("mdy", "Month first"))),
    "decimal_mark": ("Decimal mark", (("point", "Point"), ("comma", "Comma"))),
    "duration_unit": ("Times without a unit", tuple((unit, name.title()) for unit, name in UNITS)),
    "duration_per": ("Run times are for", (("piece", "One piece"), ("lot", "The whole lot"))),
    "encoding": ("Text that is not UTF-8", tuple((CODE_PAGES | OTHER_CODE_PAGES).items())),
}
# These are shown only once they are set, or a notice speaks of them. Without options, a setting is typed.
RARE_SETTING_FIELDS = {
    "piece_clock": ("2:30 for one piece is", (("mm:ss", "Minutes and seconds"), ("h:mm", "Hours and minutes"))),
    "total_time": ("A total time is", (("with_setup", "Setup and run"), ("run_only", "The run alone"))),
    "shift_clock": ("A shift from 7:00 to 3:30 ends", (("12", "In the afternoon"), ("24", "The next morning"))),
    "same_step": ("Rows with one step number are", (("both", "All done"), ("alternatives", "Alternatives"))),
    "skill_grid": (
        "A grid of skills has its people",
        (("people_down", "At the side"), ("people_across", "At the top")),
    ),
    "skill_level": ("A skill counts from", tuple((level, f"Level {level}") for level in "12345")),
    "skill_marks": ("Marks that give a skill", ()),
    "roster_codes": ("Letters in a roster", ()),
    "roster_blank": ("A blank in a roster is", (("off", "A day off"), ("usual", "The usual hours"))),
    "hidden_rows": ("Hidden rows are", (("skip", "Left out"), ("read", "Read"))),
    "struck_rows": ("Struck-out rows are", (("skip", "Left out"), ("read", "Read"))),
    "finished_statuses": ("Statuses that mean finished", ()),
    "skip_sheets": ("Sheets not to plan", ()),
    "due_column": ("Heading of the due date", ()),
    "run_time_column": ("Heading of the run time", ()),
}
TABLE_CHOICES = [(name, label(name)) for name in schema.READ]
_ADVICE = re.compile(
    r"\b[Ss]et (?P<name>[a-z]+_[a-z_]+)(?: to (?:its heading|those that do|a list|\S+ or [\w:]+|(?P<value>[\w:]+)))?"
)
_PRESETS = {"day shift": "Mon–Fri 08–16", "two shifts": "Mon–Fri 06–22", "three shifts": "Mon 06 to Sat 06"}


class UploadForm(forms.Form):
    as_of = forms.CharField(
        label="Moment of the snapshot",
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


def setting_fields(review: Mapping[str, Any], choices: Profile) -> list[tuple[str, str, Any, str]]:
    """Each setting to show, with its title, its options and its value. One that is being asked is not shown twice."""
    said = " ".join(it["message"] for it in (*review.get("notices", ()), *review["faults"][:100]))
    rare = {name: it for name, it in RARE_SETTING_FIELDS.items() if name in choices.settings or name in said}
    asked = {question["setting"] for question in review.get("questions", ())}
    fields = (SETTING_FIELDS | rare).items()
    return [
        (name, title, options, choices.settings.get(name, "")) for name, (title, options) in fields if name not in asked
    ]


def in_page_words(message: str) -> str:
    """A message names settings as the command line takes them. On the page they have titles, and are chosen."""

    def choose(advice: re.Match[str]) -> str:
        if advice["name"] not in fields:
            return "say so above its values, further down" if advice["name"].endswith("_column") else advice[0]
        title, options = fields[advice["name"]]
        verb, value = "choose" if options else "enter", dict(options).get(advice["value"] or "", advice["value"])
        text = f"{verb} “{value}” under “{title}”, further down" if value else f"use “{title}”, further down"
        return text[0].upper() + text[1:] if advice[0][0] == "S" else text

    fields: dict[str, tuple[str, Any]] = SETTING_FIELDS | RARE_SETTING_FIELDS
    message = message.replace(CONFIRM, " Check this under Priorities.").replace(", and otherwise to 24", "")
    return _ADVICE.sub(choose, message)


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
    profile = Profile({name: value for name, value in settings.items() if value}, sheets, machines)
    return with_penalties(profile, _penalties(post, review))


def _penalties(post: QueryDict, review: Mapping[str, Any]) -> list[tuple[str, str]]:
    """All that are shown, once the planner has confirmed them or changed one."""
    shown = [(it["label"], it["penalty"]) for it in review.get("priorities", ())]
    field, typed = forms.DecimalField(min_value=0, max_value=limits.AMOUNT, decimal_places=9), []
    for place, (name, penalty) in enumerate(shown):
        try:
            typed.append((name, write_number(field.clean(post.get(f"penalty-{place}")))))
        except forms.ValidationError:
            typed.append((name, penalty))
    return typed if typed != shown or post.get("action") == "priorities" else []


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
