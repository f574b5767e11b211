"""Priorities, such as 1 or High, as what a day's delay costs. The planner confirms or changes the mapping."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from inventory.tables.cells.numerals import write_number
from inventory.tables.cells.priorities import label_key, propose_penalties, read_mapping
from inventory.tables.model.faults import LONGEST_VALUE, Priority, Report, listing
from inventory.tables.model.records import ONE
from inventory.tables.recognising.profiles import Profile
from inventory.tables.rows.values import Values

CONFIRM = " Confirm or change this on the import page, or set priorities to such a list or to none."


def with_penalties(profile: Profile, penalties: Sequence[tuple[str, str]]) -> Profile:
    """The profile with these priorities confirmed. Those of other days' lists stay."""
    if not penalties:
        return profile
    known = [
        entry.rpartition("=")[::2] for entry in re.split("[,;]", profile.settings.get("priorities", "")) if "=" in entry
    ]
    entries = {
        label_key(label): f"{re.sub('[,;=]', ' ', label).strip()}={cost}" for label, cost in (*known, *penalties)
    }
    return replace(profile, settings={**profile.settings, "priorities": ", ".join(entries.values())})


def add_penalties(
    lots: dict[str, list[Any]], labels: list[str], values: Values, settings: Mapping[str, str], report: Report
) -> None:
    """Fills blank penalties from the priorities. What the setting leaves out is proposed, with a warning."""
    labels = [
        label[:LONGEST_VALUE] if given is None and label_key(label) else ""
        for label, given in zip(labels, lots["penalty"], strict=True)
    ]
    if any(labels) and settings.get("priorities", "").casefold() != "none":
        penalties = _penalties(Counter(filter(None, labels)), settings.get("priorities", ""), values, report)
        lots["penalty"] = [penalties.get(label, given) for label, given in zip(labels, lots["penalty"], strict=True)]


def _penalties(lots: Counter[str], setting: str, values: Values, report: Report) -> dict[str, Decimal]:
    file, heading = values.body.label, values.body.found.heading("priority")
    chosen, proposed = read_mapping(setting) or {}, propose_penalties(list(lots), heading)
    penalties = {label: chosen.get(label_key(label), proposed.get(label, ONE)) for label in lots}
    ordered = sorted(lots, key=lambda label: -penalties[label])
    report.priorities += [Priority(label, lots[label], write_number(penalties[label])) for label in ordered]
    mapping = listing((f"{label}={write_number(penalties[label])}" for label in ordered), 12)
    message = f'"{heading}" gives what a day late costs, where a lot with none costs 1: {mapping}.'
    if unconfirmed := [label for label in lots if label_key(label) not in chosen]:
        unknown = [label for label in unconfirmed if label not in proposed]
        message += f" The rank of {listing(unknown)} is not known." * bool(unknown)
        message += CONFIRM
    report.notice(file, message, warning=bool(unconfirmed))
    return penalties
