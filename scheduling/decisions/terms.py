"""What a decision says, in records, in words and as stored."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, fields
from datetime import datetime, tzinfo
from decimal import Decimal
from enum import StrEnum
from typing import Any

from scheduling.translate.packing import NewerFormat
from scheduling.wording import day_due, hours_of

VERSION = 2  # 1 had no people or tools


class Kind(StrEnum):
    EXPEDITE = "expedite"
    HOLD = "hold"
    RELEASE = "release"  # of a lot that the list has on hold
    SPLIT = "split"
    NOTE = "note"
    DUE = "due"
    PENALTY = "penalty"
    PIN = "pin"
    RUSH_ORDER = "rush_order"
    OVERTIME = "overtime"
    DOWNTIME = "downtime"
    EXTRA_MACHINE = "extra_machine"
    GIVE = "give"  # a step to a person
    EXTRA_PERSON = "extra_person"
    NEW_SKILL = "new_skill"
    EXTRA_TOOL = "extra_tool"
    PERSON_OVERTIME = "person_overtime"
    ABSENCE = "absence"


class Misfit(Exception):
    """A decision cannot be applied to this shop. The message says why."""


# The kinds that overrule a field of the list, which the list may later change as well.
OVERRULING = (Kind.HOLD, Kind.RELEASE, Kind.DUE, Kind.PENALTY, Kind.PIN, Kind.GIVE)
ON_A_STEP = (Kind.PIN, Kind.GIVE)
FIELDS = {
    Kind.EXPEDITE: ("lot",),
    Kind.HOLD: ("lot",),
    Kind.RELEASE: ("lot",),
    Kind.SPLIT: ("lot", "quantity"),
    Kind.NOTE: ("lot", "text"),
    Kind.DUE: ("lot", "due"),
    Kind.PENALTY: ("lot", "penalty"),
    Kind.PIN: ("lot", "step", "machine", "start"),
    Kind.RUSH_ORDER: ("lot", "part", "quantity", "due", "penalty"),
    Kind.OVERTIME: ("machine", "start", "end"),
    Kind.DOWNTIME: ("machine", "start", "end"),
    Kind.EXTRA_MACHINE: ("machine", "like"),
    Kind.GIVE: ("lot", "step", "person"),
    Kind.EXTRA_PERSON: ("person", "skill", "calendar"),
    Kind.NEW_SKILL: ("person", "skill"),
    Kind.EXTRA_TOOL: ("tool", "quantity"),
    Kind.PERSON_OVERTIME: ("person", "start", "end"),
    Kind.ABSENCE: ("person", "start", "end"),
}


@dataclass(frozen=True)
class Terms:
    """`FIELDS` says which fields each kind uses. A pin with neither machine nor start takes the list's pin away."""

    kind: Kind
    lot: str = ""
    step: int | None = None  # of a rush order: its first open step when the last list came
    machine: str = ""  # of downtime, blank: the whole shop
    like: str = ""  # the machine whose type and calendar an extra one has
    part: str = ""
    start: datetime | None = None
    end: datetime | None = None
    due: datetime | None = None
    quantity: Decimal | None = None  # of a split: the pieces that are split off; of a tool: how many there are in all
    penalty: Decimal | None = None
    text: str = ""
    lifts: bool = False  # it ends the standing decision on its subject, and makes none
    person: str = ""  # to whom a step is given, blank: anybody, whoever the list names
    skill: str = ""
    calendar: str = ""  # of an extra person, blank: always there
    tool: str = ""

    @property
    def subject(self) -> tuple[object, ...]:
        """A new decision takes the place of a standing one with the same subject."""
        if self.kind in (Kind.OVERTIME, Kind.DOWNTIME, Kind.PERSON_OVERTIME, Kind.ABSENCE):
            return self.kind, self.machine or self.person, self.start, self.end
        if self.kind in (Kind.EXTRA_MACHINE, Kind.EXTRA_PERSON, Kind.EXTRA_TOOL):
            return self.kind, self.machine or self.person or self.tool
        if self.kind is Kind.NEW_SKILL:
            return self.kind, self.person, self.skill
        step = self.step if self.kind in ON_A_STEP else None
        return Kind.HOLD if self.kind is Kind.RELEASE else self.kind, self.lot, step


def describe(terms: Terms, zone: tzinfo) -> str:
    return f"Lot {terms.lot} {predicate(terms, zone)}" if terms.lot else predicate(terms, zone)


def predicate(terms: Terms, zone: tzinfo) -> str:
    """What is said of the lot, or the whole sentence where no lot is concerned."""

    def when(moment: datetime | None) -> str:
        local = moment.astimezone(zone) if moment else None
        return f"{local:%a} {local.day} {local:%b %Y, %H:%M}" if local else ""

    def due() -> str:
        if terms.due is None:
            return "has no due date"
        day = day_due(terms.due.astimezone(zone))
        return f"is due {day:%a} {day.day} {day:%b %Y}" if day else f"is due {when(terms.due)}"

    match terms.kind:
        case Kind.EXPEDITE:
            return "goes first"
        case Kind.HOLD:
            return "is on hold"
        case Kind.RELEASE:
            return "is not on hold"
        case Kind.SPLIT:
            return f"is split, with {_number(terms.quantity)} of its pieces in {terms.lot}.2"
        case Kind.NOTE:
            return f"has the note “{terms.text}”"
        case Kind.DUE:
            return due()
        case Kind.PENALTY:
            return f"costs {_number(terms.penalty)} for a day late"
        case Kind.PIN if terms.machine or terms.start:
            return f"has step {terms.step} pinned to {', '.join(filter(None, [terms.machine, when(terms.start)]))}"
        case Kind.PIN:
            return f"has no pin on step {terms.step}"
        case Kind.RUSH_ORDER:
            return f"is a rush order for {_number(terms.quantity)} × {terms.part}, and {due()}"
        case Kind.OVERTIME:
            return f"{terms.machine} works overtime from {when(terms.start)} to {when(terms.end)}"
        case Kind.DOWNTIME:
            return f"{terms.machine or 'The whole shop'} is down from {when(terms.start)} to {when(terms.end)}"
        case Kind.EXTRA_MACHINE:
            return f"{terms.machine} is one more machine like {terms.like}"
        case Kind.GIVE:
            return f"has step {terms.step} " + (f"given to {terms.person}" if terms.person else "left to anybody")
        case Kind.EXTRA_PERSON:
            return f"{terms.person} is one more person with the skill {terms.skill}, {hours_of(terms.calendar)}"
        case Kind.NEW_SKILL:
            return f"{terms.person} has learnt the skill {terms.skill}"
        case Kind.EXTRA_TOOL:
            return f"The shop has {_number(terms.quantity)} of the tool {terms.tool}"
        case Kind.PERSON_OVERTIME:
            return f"{terms.person} works overtime from {when(terms.start)} to {when(terms.end)}"
        case Kind.ABSENCE:
            return f"{terms.person} is away from {when(terms.start)} to {when(terms.end)}"


def _number(value: Decimal | None) -> str:
    return f"{(value or Decimal(0)).normalize():,f}"


def terms_to_json(all_terms: Iterable[Terms]) -> str:
    entries = [
        {field.name: value for field in fields(Terms) if (value := getattr(terms, field.name)) != field.default}
        for terms in all_terms
    ]
    return json.dumps({"version": VERSION, "terms": entries}, default=str) if entries else ""


def terms_from_json(text: str) -> list[Terms]:
    if not text:
        return []
    stored = json.loads(text)
    if stored["version"] > VERSION:
        raise NewerFormat(f"This decision was stored by a newer release of Ordo, in format {stored['version']}.")
    readers: dict[str, Any] = {"kind": Kind, "quantity": Decimal, "penalty": Decimal}
    readers |= dict.fromkeys(("start", "end", "due"), datetime.fromisoformat)
    return [
        Terms(**{name: readers[name](value) if name in readers else value for name, value in entry.items()})
        for entry in stored["terms"]
    ]
