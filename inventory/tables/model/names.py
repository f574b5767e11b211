"""Matches names across case and stray spaces, wherever only one name can be meant."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter
from typing import Any

from inventory.tables.model.faults import Report, listing
from inventory.tables.model.records import Shop

# For each kind of name: the field that defines it, then the fields that refer to it.
_NAMES = {
    "machine": "machines.name downtime.machine lots.running_on machine_status.machine history.machine pins.machine",
    "type": "machines.type routings.type operations.type changeovers.type",
    "calendar": "shifts.calendar machines.calendar",
    "part": "parts.name routings.owner lots.part",
    "family": "parts.family changeovers.from_family changeovers.to_family machine_status.family",
    "lot": "lots.name operations.owner lots.feeds history.lot pins.lot",
    "order": "lots.order",
}
# These have no table of their own, so two spellings are one thing. Two rows of parts are two parts.
_GROUPS = ("type", "calendar", "family", "order")


def fold(name: str) -> str:
    """The key under which names that differ only in case or spaces are one."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def match_references(shop: Shop, report: Report, stored: Shop | None = None) -> Shop:
    """Gives each name one spelling: that of the stored master data, or else the one that comes first."""
    changed: dict[str, str] = {}
    for kind, places in _NAMES.items():
        fields = [place.split(".") for place in places.split()]
        names = _names_in(shop, fields)
        if kind not in _GROUPS and (twins := _twins(names[0])):
            message = f"These {kind}s differ only in case or spaces, yet each has a row of its own: {listing(twins)}."
            report.notice("", message, warning=True)
        meant = _meanings(names, merge=kind in _GROUPS)
        if stored:
            meant = _as_stored(names, meant, _names_in(stored, fields), merge=kind in _GROUPS)
        if meant:
            changed |= meant
            for table, name in fields:
                shop = replace(shop, **{table: tuple(_respelled(getattr(shop, table), name, meant))})  # type: ignore[arg-type]
    if changed:
        pairs = listing(f'"{written}" as "{name}"' for written, name in changed.items())
        report.notice("", f"Names that differ only in case or spaces were matched: {pairs}.")
    return shop


def _names_in(shop: Shop, fields: list[list[str]]) -> list[list[str]]:
    return [list(dict.fromkeys(map(attrgetter(name), getattr(shop, table)))) for table, name in fields]


def _twins(names: list[str]) -> list[str]:
    keys = list(map(fold, names))
    spellings = Counter(keys)
    return [name for name, key in zip(names, keys, strict=True) if spellings[key] > 1]


def _meanings(names: list[list[str]], *, merge: bool) -> dict[str, str]:
    """For each name that needs it, the spelling that is meant."""
    spellings: dict[str, list[str]] = {}
    meant = {}
    for place, group in enumerate(names):
        for name in group:
            known = spellings.setdefault(fold(name), [])
            if not known or (place == 0 and not merge):
                known.append(name)
            elif len(known) == 1 and name != known[0]:
                meant[name] = known[0]
    return meant


def _as_stored(
    names: list[list[str]], meant: dict[str, str], stored: list[list[str]], *, merge: bool
) -> dict[str, str]:
    """`meant`, with the stored spelling wherever there is one. Twins with rows of their own keep theirs."""
    if not any(stored):
        return meant
    spelling = {fold(name): name for group in reversed(stored) for name in reversed(group)}
    for twin in () if merge else _twins(names[0]) + _twins(stored[0]):
        spelling.pop(fold(twin), None)
    wanted = {name: spelling.get(fold(name)) or meant.get(name, name) for group in names for name in group}
    return {name: other for name, other in wanted.items() if other != name}


def _respelled(records: Iterable[Any], field: str, meant: dict[str, str]) -> Iterable[Any]:
    for record in records:
        name = getattr(record, field)
        yield replace(record, **{field: meant[name]}) if name in meant else record
