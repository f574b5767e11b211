"""The settings of a reading: from its `settings` table, from the caller and from a profile."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from inventory.tables.cells.durations import read_unit
from inventory.tables.cells.priorities import read_mapping
from inventory.tables.cells.text import Cell, read_text, squash
from inventory.tables.files.decoding import is_encoding
from inventory.tables.model.faults import Report, Speller
from inventory.tables.recognising.vocabulary import COLUMN_SETTINGS, NONE
from inventory.tables.rows.layout import Body
from inventory.tables.team.entries import read_codes

CHOICES = {
    "date_order": ("dmy", "mdy"),
    "duration_unit": ("s", "min", "h"),
    "duration_per": ("piece", "lot"),
    "decimal_mark": ("point", "comma"),
    "piece_clock": ("mm:ss", "h:mm"),
    "total_time": ("with_setup", "run_only"),
    "shift_clock": ("12", "24"),
    "same_step": ("both", "alternatives"),
    "skill_grid": ("people_down", "people_across"),
    "skill_level": ("1", "2", "3", "4", "5"),
    "roster_blank": ("off", "usual"),
    "hidden_rows": ("skip", "read"),
    "struck_rows": ("skip", "read"),
}
_TYPED = ("encoding", "finished_statuses", "priorities", "skip_sheets", "skill_marks", "roster_codes")
SETTINGS = (*CHOICES, *_TYPED, *COLUMN_SETTINGS)
_NAMES = {squash(name): name for name in ("as_of", "time_zone", *SETTINGS)} | {
    "stichtag": "as_of",
    "asofdate": "as_of",
    "zeitzone": "time_zone",
    "fuseauhoraire": "time_zone",
    "zonahoraria": "time_zone",
    "fusorar": "time_zone",
}
KIND = "Settings"


@dataclass(frozen=True, slots=True)
class Setting:
    cell: Cell
    file: str = ""
    row: int | None = None


def given(values: Mapping[str, str | None], report: Report) -> dict[str, Setting]:
    for name in sorted(values.keys() - set(_NAMES.values())):
        report.fault("", None, "", name, f"There is no setting {name}.{Speller(SETTINGS).hint(name)}", KIND)
    return {name: Setting(value.strip()) for name, value in values.items() if value and value.strip()}


def from_table(bodies: Iterable[Body], report: Report) -> dict[str, Setting]:
    found: dict[str, Setting] = {}
    for body in bodies:
        for row, name_cell, cell in zip(body.numbers, body.cells("name"), body.cells("value"), strict=True):
            text = read_text(name_cell)[:80]
            if (name := _NAMES.get(squash(text))) is None:
                hint = Speller(set(_NAMES.values())).hint(text)
                report.notice(body.label, f"The setting {text} is not known, and was ignored.{hint}", warning=True)
            elif name in found and found[name].cell != cell:
                report.fault(body.label, row, "value", read_text(cell), f"{name} is set twice.", KIND)
            elif cell != "":
                found[name] = Setting(cell, body.label, row)
    return found


def checked(settings: Mapping[str, Setting], report: Report) -> dict[str, str]:
    """The valid settings other than `as_of`, as text."""
    values = {}
    for name, setting in settings.items():
        value = text = read_text(setting.cell)
        problem = ""
        if name in CHOICES:
            value = {".": "point", ",": "comma", "dot": "point"}.get(text.lower(), text.lower())
            value = read_unit(text) if name == "duration_unit" else value
            problem = "" if value in CHOICES[name] else f"{name} must be one of: {', '.join(CHOICES[name])}."
        elif name == "encoding" and not is_encoding(text):
            problem = "encoding must name a text encoding, such as cp1252, cp1250, cp1251 or utf-8."
        elif name == "priorities" and text.casefold() != NONE and read_mapping(text) is None:
            problem = "priorities must be none, or a list of penalties such as High=3, Normal=1, Low=0.5."
        elif name == "roster_codes" and not read_codes(text):
            problem = "roster_codes must be a list such as E=6-14, L=late, H=holiday."
        elif name == "time_zone" and not (value := find_zone(text)):
            hint = Speller(_zones().values()).hint(text[:80])
            problem = f"time_zone must be an IANA name, such as Europe/Berlin.{hint}"
        if problem:
            report.fault(setting.file, setting.row, "value" if setting.file else name, text, problem, KIND)
        elif name != "as_of":
            values[name] = value
    return values


@cache
def _zones() -> dict[str, str]:
    return {name.casefold(): name for name in sorted(available_timezones() - {"localtime"})}


def find_zone(name: str) -> str:
    """The IANA name, or "" when there is no such zone."""
    if name != "localtime":
        try:
            return ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            pass
    return _zones().get(name.casefold().replace(" ", "_"), "")
