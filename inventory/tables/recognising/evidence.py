"""What a column's values show, whatever its heading says: dates, numbers, times of day, the shop's own names."""

import re
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from operator import attrgetter

from inventory.tables.cells import moments
from inventory.tables.cells.dittos import DITTOS
from inventory.tables.cells.durations import UNITS, read_duration
from inventory.tables.cells.loose_dates import is_loose
from inventory.tables.cells.numerals import read_number
from inventory.tables.cells.text import Cell, CellError, read_text, shown, words
from inventory.tables.cells.weekdays import read_days
from inventory.tables.model import schema
from inventory.tables.model.declaring import Table
from inventory.tables.model.names import fold
from inventory.tables.model.records import Shop
from inventory.tables.recognising import clues
from inventory.tables.recognising.sheets import Found

ROWS_LOOKED_AT = 2_000
TICKS = frozenset("✓✔√☑")
_CELLS_TRIED = 30
_TOKEN = re.compile(r"[^\s_()\[\]:,/]+")
_CLOCK_TEXT = r"\d\d?(?:[:.h]\d\d(?::\d\d)?)? ?(?:[ap]\.?m\.?|uhr|h)?"
_DAY, _MONTH, _WORD = r"(?:[012]\d|3[01])", r"(?:0[1-9]|1[012])", r"[^\W\d_]{3,12}\.?"
_DATE_LIKE = re.compile(
    rf"[0-3]?\d\. ?[01]?\d\.|[0-3]?\d[/-]{_MONTH}|(?:0?[1-9]|1[012])/(?:0\d|1[0-57-9]|2\d|3[01])"
    rf"|[0-3]?\d(?:\.? {_WORD} 20\d\d|-{_WORD}-(?:20)?\d\d)|20\d\d\.? {_WORD} [0-3]?\d\.?"
)
_NAME_AND_DAY = re.compile(rf"[0-3]?\d(?:st|nd|rd|th)?[-./ ]*({_WORD})|({_WORD})[-/ ]*[0-3]?\d(?:st|nd|rd|th)?")
HOURS = re.compile(rf"(?<![\d/.:-])({_CLOCK_TEXT}) ?(?:[-–—]|to|bis|à|a) ?({_CLOCK_TEXT})(?![\d/.:-])", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Known:
    """The names that the upload's other tables give, or else the stored ones. All are looked up by `fold`."""

    types: Mapping[str, str] = field(default_factory=dict)  # by their own names and by their machines'
    machines: frozenset[str] = frozenset()
    parts: frozenset[str] = frozenset()
    routed: frozenset[str] = frozenset()  # the parts with a routing
    families: frozenset[str] = frozenset()
    calendars: frozenset[str] = frozenset()
    steps: frozenset[int] = frozenset()  # the routings' step numbers
    people: frozenset[str] = frozenset()
    skills: frozenset[str] = frozenset()
    tools: frozenset[str] = frozenset()

    def type_in(self, heading: str, *, anywhere: bool = False) -> tuple[str, str] | None:
        """The type that a heading such as "Saw (h)" or "Setup saw" names, and the rest of the heading."""
        tokens = list(_TOKEN.finditer(heading[:200]))[:12]
        for length in range(len(tokens), 0, -1):
            for first, last in zip(tokens, tokens[length - 1 :], strict=False):
                if kind := self.types.get(fold(heading[first.start() : last.end()])):
                    rest = " ".join(f"{heading[: first.start()]} {heading[last.end() :]}".strip(" _:,").split())
                    if anywhere or all(map(_is_time_word, words(rest))):
                        return kind, rest
        return None


@dataclass(frozen=True, slots=True)
class Context:
    """What helps to understand one sheet, from outside it."""

    known: Known = field(default_factory=Known)
    settings: Mapping[str, str] = field(default_factory=dict)
    today: date | None = None
    needs_lots: bool = True  # nothing is stored, so the upload cannot be master data alone


def known_names(found: Sequence[Found], stored: Shop | None) -> Known:
    def names(table: Table, column: str) -> list[Cell]:
        sheets = [it for it in found if it.table is table and column in it.match.columns and not it.missing]
        if not any(it.table is table for it in found):
            return list(map(attrgetter(table.field_of(column)), getattr(stored, table.name, ())))
        return [cell for it in sheets for cell in it.cells(it.match.columns[column])]

    def folded(table: Table, column: str) -> frozenset[str]:
        return frozenset(fold(read_text(name)) for name in set(names(table, column))) - {""}

    machines, types = (map(read_text, names(schema.MACHINES, column)) for column in ("machine", "type"))
    pairs = [pair for pair in zip(machines, types, strict=True) if pair[1]]
    routed = folded(schema.ROUTINGS, "part")
    return Known(
        types={fold(name): kind for name, kind in (*pairs, *((kind, kind) for _, kind in pairs)) if name},
        machines=folded(schema.MACHINES, "machine"),
        parts=folded(schema.PARTS, "part") | routed,
        routed=routed,
        families=folded(schema.PARTS, "family"),
        calendars=folded(schema.SHIFTS, "calendar"),
        people=folded(schema.PEOPLE, "person"),
        skills=folded(schema.SKILLS, "skill"),
        tools=folded(schema.TOOLS, "tool"),
        steps=frozenset(int(number) for cell in set(names(schema.ROUTINGS, "step")) if (number := number_in(cell))),
    )


def with_team_of(known: Known, found: Sequence[Found]) -> Known:
    """What is known once grids of skills and rosters have been rewritten as tables."""

    def names(column: str, *tables: Table) -> frozenset[str]:
        sheets = [it for it in found if it.rewritten and it.table in tables and column in it.match.columns]
        return frozenset(fold(read_text(cell)) for it in sheets for cell in set(it.cells(it.match.columns[column])))

    people = known.people | names("person", schema.PEOPLE, schema.SKILLS, schema.ROSTER)
    return replace(known, people=people, skills=known.skills | names("skill", schema.SKILLS))


def _is_time_word(word: str) -> bool:
    said = (clues.TIME, clues.SETUP, clues.RUN, clues.PLANNED, clues.PER_PIECE)
    return (
        word in UNITS or word in ("per", "pro", "je", "in", "pc", "pcs", "stk", "lot") or any(it(word) for it in said)
    )


def less_time_words(heading: str) -> tuple[str, str]:
    """A heading such as "Paint hrs" as the name in it, and the rest. One with no name is both."""
    tokens = _TOKEN.findall(heading[:200])
    name = [token for token in tokens if not all(map(_is_time_word, words(token)))]
    return (" ".join(name), " ".join(token for token in tokens if token not in name)) if name else (heading, heading)


def filled(found: Found, at: int) -> list[Cell]:
    """The distinct cells under a heading, near the top."""
    cells = dict.fromkeys(found.cells(at, ROWS_LOOKED_AT))
    return [cell for cell in cells if cell not in ("", "-", "–", found.headings[at]) and cell not in DITTOS]


def mostly(test: Callable[[Cell], object], cells: Sequence[Cell]) -> bool:
    """A row of units or a total may stand among the values."""
    tried = cells[:_CELLS_TRIED]
    return 2 * sum(bool(test(cell)) for cell in tried) > len(tried)


def share_among(cells: Sequence[Cell], names: Container[str]) -> float:
    return sum(fold(read_text(cell)) in names for cell in cells) / max(1, len(cells))


def names_other_lots(found: Found, lots_at: int, at: int) -> bool:
    pairs = [pair for pair in zip(found.cells(lots_at), found.cells(at), strict=True) if pair[1] not in ("", 0, "0")]
    lots = set(found.cells(lots_at))
    return bool(pairs) and all(other != lot and other in lots for lot, other in pairs)


def is_setup_plus(found: Found, total: int, setup: int, run: int, quantity: int) -> bool:
    """Whether one column is the setup and another together in every row, that other being for the lot or a piece."""
    rows = [[number_in(row[at]) for at in (total, setup, run, quantity)] for _, row in found.rows_below(50)]
    times = [(whole - first, each, pieces or 1) for whole, first, each, pieces in rows if whole and first and each]
    for_lot = all(abs(rest - each) <= rest / 100 for rest, each, _ in times)
    return bool(times) and (for_lot or all(abs(rest - each * pieces) <= rest / 100 for rest, each, pieces in times))


def number_in(cell: Cell) -> Decimal | None:
    try:
        return read_number(cell, ".")
    except CellError:
        return None


def is_number(cell: Cell) -> bool:
    return number_in(cell) is not None


def is_whole(cell: Cell) -> bool:
    return (number := number_in(cell)) is not None and number == number.to_integral_value()


def is_duration(cell: Cell) -> bool:
    try:
        return read_duration(cell, "min", ".") >= 0
    except CellError:
        return False


def day_in(cell: Cell) -> date | None:
    """The later reading where there are two. A bare number is not taken for a spreadsheet's count of days."""
    days = []
    for order in () if moments.is_serial(cell) else ("dmy", "mdy"):
        try:
            days.append(moments.read_written(cell, order).day)
        except CellError:
            continue
    return max(days, default=None)


def is_date(cell: Cell) -> bool:
    """W1 and S2 are more often codes than weeks."""
    return day_in(cell) is not None or (is_loose(cell) and not re.fullmatch(r"\w[-. ]?\d\d?", shown(cell)))


def may_be_date(cell: Cell, today: date | None) -> bool:
    """Written like a date that Ordo cannot read: without a year, with a foreign month, or as a number near today."""
    text = shown(cell)[:40]
    if today and re.fullmatch(r"\d{5,6}", text):
        years = (today.year - 1, today.year, today.year + 1)
        serial = abs(int(text) - (today - date(1899, 12, 30)).days) <= 366
        julian = any(0 < int(text) - (year - 1900) * 1000 <= 366 for year in years)
        packed = any(
            re.fullmatch(rf"{year % 100:02}{_MONTH}{_DAY}|{_DAY}{_MONTH}{year % 100:02}", text) for year in years
        )
        return serial or julian or packed
    name = _NAME_AND_DAY.fullmatch(text)
    return _DATE_LIKE.fullmatch(text) is not None or bool(name and moments.month_named(name[1] or name[2]))


def has_clock(cell: Cell) -> bool:
    return isinstance(cell, datetime) or ":" in shown(cell)


def is_clock(cell: Cell) -> bool:
    """A time of day that no one would take for a number."""
    if isinstance(cell, time | timedelta):
        return True
    return isinstance(cell, str) and not is_number(cell) and re.fullmatch(_CLOCK_TEXT, cell, re.IGNORECASE) is not None


def is_hours(cell: Cell) -> bool:
    """From one time of day to another: 6:00-14:00."""
    return isinstance(cell, str) and HOURS.search(cell[:200]) is not None


def is_days(cell: Cell) -> bool:
    try:
        return bool(read_days(shown(cell)))
    except CellError:
        return False
