"""What differs between two states of a table, in words."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from inventory.tables.model import schema
from inventory.tables.rows.typed import record_texts


@dataclass(frozen=True, slots=True)
class Change:
    action: str  # "added", "changed" or "removed"
    subject: str
    details: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Difference:
    table: str
    added: int
    changed: int
    removed: int
    changes: tuple[Change, ...]  # the first few of each action; none at all when only the order differs


def describe(table: str, record: Any, time_zone: str) -> str:
    spec = schema.STORED[table]
    texts = record_texts(spec, record, time_zone)
    return spec.row.format_map({it.name: texts[it.name] or it.blank.lower() for it in spec.columns})


def by_key(table: str, records: Sequence[Any]) -> dict[tuple[Any, int], Any]:
    """The records by what identifies them. Rows that share it are told apart by their order."""
    spec = schema.STORED[table]
    key, seen, keyed = attrgetter(*spec.key_fields), Counter[Any](), {}
    for record in records:
        seen[name := key(record)] += 1
        keyed[name, seen[name]] = record
    return keyed


def compare(table: str, old: Sequence[Any], new: Sequence[Any], time_zone: str, most: int = 100) -> Difference | None:
    if tuple(old) == tuple(new):
        return None
    before, after = by_key(table, old), by_key(table, new)
    added = [(None, record) for key, record in after.items() if key not in before]
    changed = [(before[key], record) for key, record in after.items() if before.get(key, record) != record]
    removed = [(record, None) for key, record in before.items() if key not in after]
    changes = [_change(table, *pair, time_zone) for pair in (*removed[:most], *changed[:most], *added[:most])]
    return Difference(table, len(added), len(changed), len(removed), tuple(changes))


def _change(table: str, old: Any, new: Any, time_zone: str) -> Change:
    spec, subject = schema.STORED[table], describe(table, new or old, time_zone)
    texts = record_texts(spec, new or old, time_zone)
    if old and new:
        was = record_texts(spec, old, time_zone)
        details = [
            f"{name}: {was[name] or 'none'} → {now or 'none'}" for name, now in texts.items() if now != was[name]
        ]
        return Change("changed", subject, tuple(details))
    said = [column for column, _ in spec.used_by([new or old])[spec.key :]]
    details = [f"{it.name}: {texts[it.name]}" for it in said if texts[it.name] not in ("", "" if it.rare else "0")]
    return Change("added" if new else "removed", subject, tuple(details))
