"""Matches names across case and stray spaces, wherever only one name can be meant."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from operator import attrgetter
from typing import Any

from inventory.tables.model import schema
from inventory.tables.model.declaring import Noun, Table, Tie
from inventory.tables.model.faults import Report, listing
from inventory.tables.model.records import Shop


def fold(name: str) -> str:
    """The key under which names that differ only in case or spaces are one."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def match_references(shop: Shop, report: Report, stored: Shop | None = None) -> Shop:
    """Gives each name one spelling: that of the stored master data, or else the one that comes first."""
    changed: dict[str, str] = {}
    for noun in schema.nouns():
        fields, merge = [(table.name, field) for table, _, field in schema.naming(noun)], not schema.has_own_row(noun)
        names = _names_in(shop, fields)
        if not merge and (twins := _twins(names[0])):
            message = f"Some {noun.table} differ only in case or spaces, but each has a row of its own"
            report.notice("", f"{message}: {listing(twins)}.", warning=True)
        meant = _meanings(names, merge=merge)
        if stored:
            meant = _as_stored(names, meant, _names_in(stored, fields), merge=merge)
        if meant:
            changed |= meant
            for table, name in fields:
                shop = replace(shop, **{table: tuple(_respelled(getattr(shop, table), name, meant))})  # type: ignore[arg-type]
    if changed:
        pairs = listing(f'"{written}" as "{name}"' for written, name in changed.items())
        report.notice("", f"Names that differ only in case or spaces were matched: {pairs}.")
    return shop


def names_of(shop: Shop, noun: Noun) -> set[str]:
    """Those that exist."""
    return set(map(attrgetter(schema.STORED[noun.table].field_of(noun.column)), getattr(shop, noun.table)))


def without_orphans(shop: Shop, table: Table, nouns: Collection[Noun]) -> tuple[Any, ...]:
    """The table's rows, less those that need one of the nouns which the shop lacks."""
    records = getattr(shop, table.name)
    for column, field in table.pairs:
        if column.names and column.names in nouns and column.tie is not Tie.LOOSE:
            known = names_of(shop, column.names) | {""}
            records = tuple(record for record in records if getattr(record, field) in known)
    return tuple(records)


def _names_in(shop: Shop, fields: list[tuple[str, str]]) -> list[list[str]]:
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
