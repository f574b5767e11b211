"""Events as an uploaded table."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from inventory.tables import Column, Kind, Row, Table
from inventory.tables.rows.other_tables import read_sheets
from scheduling.floor.state.events import Entry, is_about_a_person

EVENTS = Table(
    "events",
    (
        Column("key"),
        Column("kind", required=True, aliases=("event", "event type")),
        Column("at", Kind.MOMENT, required=True, aliases=("timestamp", "when", "date", "datum", "time")),
        Column("lot"),
        Column("step", Kind.WHOLE),
        Column("machine"),
        Column("quantity_done", Kind.NUMBER),
        Column("quantity", Kind.NUMBER),
        Column("until", Kind.MOMENT),
        Column("corrects"),
        Column("person"),
        Column("reason", Kind.TEXT),
    ),
)


def read_events(
    files: Iterable[tuple[str, bytes]],
    time_zone: str,
    settings: Mapping[str, str] | None = None,
    tell: Callable[[str], None] = lambda notice: None,
) -> list[tuple[Row, Entry]]:
    """From every file and sheet. `tell` hears what was skipped or assumed."""
    rows, notices = read_sheets(files, EVENTS, time_zone=time_zone, settings=settings)
    for notice in notices:
        tell(str(notice))
    return _entries_of(rows)


def _entries_of(rows: Iterable[Row]) -> list[tuple[Row, Entry]]:
    """A row with no key gets one from its content, so that the same file uploaded twice counts once."""
    found, seen = [], Counter[tuple[str, str]]()
    for row in rows:
        values = {name: value for name, value in row.values.items() if value is not None}
        values |= {"key": values.get("key", ""), "kind": values["kind"].casefold()}
        entry = Entry(**values)
        if not entry.key:
            digest = digest_of(entry)
            seen[row.file, digest] += 1
            entry = entry._replace(key=f"table-{digest}-{seen[row.file, digest]}")
        found.append((row, entry))
    return found


def digest_of(entry: Entry) -> str:
    counts = [count and count.normalize() for count in (entry.quantity_done, entry.quantity)]
    content = (entry.kind, entry.at, entry.lot, entry.step, entry.machine, *counts, entry.until, entry.corrects)
    whose = [entry.person] if is_about_a_person(entry) else []  # never the reason, which a key would give away
    return hashlib.sha256("\n".join(map(str, (*content, *whose))).encode()).hexdigest()[:20]
