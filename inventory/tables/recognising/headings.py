"""Matches a row of headings to a table's columns, with the units and second columns that headings announce."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from inventory.tables.cells.durations import HOUR_WORDS, UNITS
from inventory.tables.cells.text import squash, word_set, words
from inventory.tables.model.declaring import MOMENTS, Column, Kind, Table
from inventory.tables.recognising.vocabulary import ALIASES, KNOWN_HEADINGS, LAST_RESORTS

TIME_OF_DAY, UNIT = ":time", ":unit"  # endings for the second column of a moment and of a duration

_BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")
_CLOCK_FORMAT = re.compile(
    r"\[?h+\]?:mm(:ss)?|mm?:ss|\b(?:hh?|hrs?|std)[:.](?:mm|min)\b|\b(?:mm?|min)[:.](?:ss?|se[ck])\b", re.IGNORECASE
)
_ODOO_PREFIX = re.compile(r"(work ?orders?(_ids)?|operations|arbeitsaufträge|ordres de travail|órdenes de trabajo)/")
_NUMBER_WORDS = word_set("no, nr, num, number, id, code, n, nummer, numéro, cod, código, număr, de, d, du")
_DATE_WORDS = word_set("date, datetime, datum, fecha, data, de, d")
_TIME_WORDS = word_set("time, zeit, uhrzeit, heure, hora, ora, de, d")
_DURATION_WORDS = word_set("time, zeit, temps, tiempo, timp, de, d, in, en, planned, standard, est, estimated")
_UNIT_WORDS = word_set("unit, units, uom, einheit, einh, unité, unidad, unitate, um")
_UNIT_FILLERS = _UNIT_WORDS | _DURATION_WORDS | word_set("of, for, meas, measure, code")
_PER = r"\b(?:per|pro|je|par|por|pe) "
_PIECES = (
    r"(?:pieces?|pcs?|units?|parts?|items?|ea|stuck|stk?|unite|piezas?|unidad(?:es)?|bucat[ai]|buc"
    r"|each|pce|pz|pezz[oi]|pecas?|uds?|szt|ks|kus|stuks?|st|adet|kpl|db|шт)\b"
)
_PER_PIECE = re.compile(rf"{_PER}(?:(\d+(?: 000)?)(?: ?{_PIECES}|\b)|{_PIECES})")
_PER_LOT = re.compile(_PER + r"(lot|batch|order|job|los|auftrag|lote|comanda)\b")
_RATE = re.compile(rf"\b{_PIECES} {_PER}(\w+)")
_ANY_RATE = re.compile(rf"(?:^| ){_PER}(\w+)$")  # "Output per hour"
_SHORT_FORMS: list[tuple[re.Pattern[str], Any]] = [
    (re.compile(pattern), spelled)
    for pattern, spelled in (
        (rf"(?i)(/|{_PER}) ?(\d*) ?(k|thousand|tsd|tausend|mille|mil|mie)\b\.?", lambda it: f"/{it[2] or 1}000"),
        (rf"(?i)(/|{_PER}) ?(\d+)[.,'’](000)\b", r"/\2\3"),
        (rf"(?i)(/|{_PER}) ?(hundred|hundert|cent|ciento|cento)\b", "/100"),
        (rf"(?i)(/|{_PER}) ?(dozen|doz|dz|dutzend|douzaine|docena|dozzina)\b", "/12"),
        (r"(?<=[ )])[x×] ?(10{2,})\b", r"/\1"),
        (r"(/|\bper ) ?M\b", "/1000"),
        (r"(/|\bper ) ?C\b", "/100"),
        (
            r"(?i)(?<![/\d])(?<!/ )(?:\b(?:for|für|pour|ogni|na|za) )?\b(10+ ?(?:pcs|pieces|stk|stück|pz|szt|ks)\b)",
            r"per \1",
        ),
        (r"(?i)(/|\bper ) ?(?!pc|piece|part|unit|ea|item|lot|job|batch|order)[a-z]+\.? (hrs?|hours?)\b", "/hr"),
        (r"(?i)^hourly (output|production|capacity)$", r"\1 per hour"),
        (r"(?i)\b(per|pro|je|par|por|pe) per\b", "per"),
        (r"(?i)\b(?:an|à l['’]|all['’]|a la) ?(hour|heure|ora|hora)\b", "per hour"),
    )
]
_SHORT_RATE = re.compile(r"(?i)\b[pu]p([hm])\b")  # "PPH"
_FRACTION = re.compile(r"\b1 ?/ ?(10+)\b")  # "1/100 h"
_GERMAN = re.compile("zeit|dauer|leistung|rust|ruest|stuck|stueck|stk|bearbeit|^(t[re]|in)? ?std$")
_TIME_UNIT = re.compile("(time|duration)units?|unitoftime|zeiteinheit|unitedetemps|unidaddetiempo|unitatedetimp")
_PLAIN_WORDS = ("unit", "piece", "lot", "machine", "operation", "total", "work", "process", "prod")
_OF_THE_STEP = word_set("op, operation, step, setup, run, vorgang")
_RUN_TIMES = ("unit_min", "lot_min", "run_min")
_STATUS = ("status", *ALIASES["status"])
_LAST_RESORT = 1000


@dataclass(frozen=True, slots=True)
class Heading:
    """What one heading says, taken apart."""

    names: tuple[str, ...]  # the forms to look up, best first
    moment: str  # without "date"
    time_of: str | None  # without "time", when it has that word
    duration: str  # without its unit, its basis and "time"
    unit_of: str | None  # without "unit", when it has that word
    unit: str
    per: str  # "unit_min" or "lot_min", when it says so
    pieces: int  # what to divide by: "per 100 pieces", "1/100 h"
    nested: bool  # under Odoo's "Work Orders/"
    rate: bool = False  # pieces in a unit of time
    vague: bool = False  # a rate of something that may not be pieces, so used only for want of another run time
    dotted: bool = False  # "h.mm", under which 2.30 is two and a half hours
    per_other: str = ""  # what the time is for, where that is neither pieces nor the lot: "pallet"

    @property
    def known(self) -> bool:
        return not KNOWN_HEADINGS.isdisjoint((*self.names, self.moment))


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    text = unicodedata.normalize("NFKC", text[:200])
    prefix = _ODOO_PREFIX.match(text.lower())
    text = text[prefix.end() :] if prefix else text
    if fraction := _FRACTION.search(text):
        text = _FRACTION.sub(" ", text)
    for form, spelled in _SHORT_FORMS:
        text = form.sub(spelled, text)
    text = _SHORT_RATE.sub(lambda it: "output per " + ("hour" if it[1] in "hH" else "min"), text)
    bare = words(_BRACKETS.sub(" ", text))
    clock = _CLOCK_FORMAT.search(text)
    spoken = " ".join(words(_CLOCK_FORMAT.sub(" ", text).replace("/", " per ")))
    piece, lot = _PER_PIECE.search(spoken), _PER_LOT.search(spoken)
    units, rate = _units_in(spoken), _RATE.search(spoken)
    rate = rate if rate and units and rate[1] in UNITS | HOUR_WORDS else None
    if vague := not rate and _vague_rate(spoken):
        units, rate = [vague], _ANY_RATE.search(spoken)
    stem = " ".join(words(_CLOCK_FORMAT.sub(" ", _BRACKETS.sub(" ", text)).replace("/", " per ")))
    stem = re.sub(r"\bh+ mm( ss)?\b|\bmm ss\b", "", _PER_LOT.sub("", _PER_PIECE.sub("", stem)))
    numberless = re.sub(r"(?<=...)(nummer|nr)$", "", _without(bare, _NUMBER_WORDS))
    timed = any(re.search("(time|zeit|heure|hora|ora)$", word) for word in bare)
    return Heading(
        names=(squash(text), "".join(bare), numberless, numberless.removesuffix("s") if "snum" in squash(text) else ""),
        moment=_without(bare, _DATE_WORDS).removesuffix("datum"),
        time_of=re.sub("(uhr)?zeit$", "", _without(bare, _TIME_WORDS | _DATE_WORDS)) if timed else None,
        duration="" if rate else _without(stem.split(), _DURATION_WORDS.union(UNITS)).removesuffix("time"),
        unit_of=_without(bare, _UNIT_FILLERS).removesuffix("einheit")
        if _UNIT_WORDS.intersection(bare) or squash(text).endswith("einheit")
        else None,
        unit=("mm:ss" if clock[0].lower().startswith("m") else "h:mm") if clock else units[-1] if units else "",
        per="unit_min" if piece or rate else "lot_min" if lot else "",
        pieces=_divisor(piece) * _divisor(fraction),
        nested=prefix is not None,
        rate=rate is not None,
        vague=bool(vague),
        dotted=bool(clock and "." in clock[0]),
        per_other="" if piece or lot or rate else _other_basis(spoken),
    )


def _other_basis(spoken: str) -> str:
    basis = re.search(rf"(\w+) {_PER}([^\W\d]+)", spoken)
    return basis[2] if basis and basis[1] in UNITS and basis[2] not in _OF_THE_STEP else ""


def _vague_rate(spoken: str) -> str:
    """The unit of time in "Output/h", but not in "Hours per day"."""
    rate = _ANY_RATE.search(spoken)
    unit = (UNITS | HOUR_WORDS).get(rate[1], "") if rate and UNITS.keys().isdisjoint(spoken.split()[:-1]) else ""
    return "" if unit == "d" else unit


def _units_in(spoken: str) -> list[str]:
    """In a German heading "Std" is hours, and in an English one it is "standard"."""
    known = UNITS | HOUR_WORDS if _RATE.search(spoken) else UNITS
    return [known[word] for word in spoken.split() if word in known and (word != "std" or _GERMAN.search(spoken))]


def _divisor(found: re.Match[str] | None) -> int:
    return max(1, int(found[1].replace(" ", "")[:9])) if found and found[1] else 1


def _without(found: list[str], dropped: frozenset[str]) -> str:
    return "".join(word for word in found if word not in dropped)


@lru_cache(maxsize=1024)
def _ranks(column: Column) -> dict[str, int]:
    """Every name of a column. The lower its rank, the better it fits."""
    names = [squash(column.name), *map(squash, column.aliases), *ALIASES.get(column.name, ())]
    ranks = {name: _LAST_RESORT + rank for rank, name in enumerate(LAST_RESORTS.get(column.name, ()))}
    return ranks | {name: rank for rank, name in reversed(list(enumerate(names)))}


def _rank(heading: Heading, column: Column) -> float | None:
    ranks = _ranks(column)
    if column.kind is Kind.MINUTES:
        return _duration_rank(heading, column)
    if column.rare and column.name in ("operator", "setter", "crew", "tools") and heading.names[1] not in ranks:
        return None  # "Operator no." and "Crew ID" are somebody's number
    if heading.nested and column.name in ("lot", "order", "part", "due"):
        return None
    forms = [*heading.names, heading.moment] if column.kind in MOMENTS else list(heading.names)
    if column.kind in (*MOMENTS, Kind.CLOCK):
        forms.append(heading.time_of or "")
    # "Op. no." fits the step better than "Operation", and "Due date" fits the date better than "Due time".
    numbered = heading.names[2] != heading.names[1] and column.name == "step"
    fits = [ranks[form] + place / 10 + (place > 4) * 500 for place, form in enumerate(forms) if form in ranks]
    fits = [fit % _LAST_RESORT for fit in fits] if numbered else fits
    return min(fits) - heading.nested * 200 if fits else None


def _duration_rank(heading: Heading, column: Column) -> float | None:
    if column.name == "fixed_min":  # by this name only: an ERP's "Fixed (min)" is the whole run time
        return 0 if heading.names[0] == heading.names[1] == "fixedmin" else None
    if heading.names[0] == squash(column.name):
        return 0
    if heading.vague:
        return None
    if _TIME_UNIT.fullmatch(heading.names[1]):  # the unit of the times, unlike "Unit time"
        return None
    bare_time = not heading.duration and bool(heading.unit or heading.per or heading.time_of is not None)
    if column.name in _RUN_TIMES:
        named = next((name for name in _RUN_TIMES if heading.duration in ALIASES[name]), "run_min" * bare_time)
        # "Unit", "Lot" and "Machine" name a time only together with a word for time or a unit.
        plain = heading.duration in _PLAIN_WORDS
        if not named or (plain and heading.duration == heading.names[2] and not heading.unit):
            return None
        rank = _ranks(Column(named)).get(heading.duration, 1 if heading.per else _LAST_RESORT) - heading.nested * 200
        return rank if (heading.per or named) == column.name else None
    if heading.names[2] == "set":  # a set of things, unlike "Set hours"
        return None
    return _ranks(column).get(heading.duration, 1 if bare_time and column.name == "minutes" else None)


@dataclass
class Match:
    """Which heading gives which column. A key is a column's name, or that with `TIME_OF_DAY` or `UNIT`."""

    columns: dict[str, int] = field(default_factory=dict)
    rivals: dict[int, str] = field(default_factory=dict)  # headings that lost their column to a better one


def match_headings(headings: list[str], table: Table) -> Match:
    parsed = {index: parse_heading(text) for index, text in enumerate(headings) if text}
    fits = sorted(
        (rank, not column.required, index, column.name)
        for index, heading in parsed.items()
        for column in table.readable
        if (rank := _rank(heading, column)) is not None
    )
    match = Match()
    for rank, _, index, name in fits:
        if index in match.columns.values():
            continue
        if name not in match.columns:
            match.columns[name] = index
        elif rank < _LAST_RESORT:
            match.rivals[index] = name
    _borrow_for_required(match, table, [(index, name) for _, _, index, name in fits])
    _find_second_columns(match, table, parsed)
    _find_lot_status(match, parsed)
    match.rivals = {index: name for index, name in match.rivals.items() if index not in match.columns.values()}
    return match


def _borrow_for_required(match: Match, table: Table, fits: list[tuple[int, str]]) -> None:
    """Where no heading names the lot, "Order" does."""
    for index, name in fits:
        holder = next((other for other, at in match.columns.items() if at == index), None)
        if name not in match.columns and name in table.required and holder not in table.required:
            match.columns.pop(holder or "", None)
            match.columns[name] = index
    for index, name in fits:
        if name not in match.columns and index not in match.columns.values():
            match.columns[name] = index


def _find_second_columns(match: Match, table: Table, parsed: dict[int, Heading]) -> None:
    kinds = {column.name: column for column in table.readable}
    for name, at in list(match.columns.items()):
        column = kinds[name]
        for index, heading in parsed.items():
            if column.kind in MOMENTS and heading.time_of is not None and index != at:
                beside = not heading.time_of and index == at + 1
                if beside and match.columns.get("run_min") == index and not heading.unit:
                    del match.columns["run_min"]
                same = heading.time_of in (parsed[at].moment, parsed[at].moment.removesuffix("termin"))
                if (beside or same or heading.time_of in _ranks(column)) and index not in match.columns.values():
                    match.columns.setdefault(name + TIME_OF_DAY, index)
    free = {i: h for i, h in parsed.items() if h.unit_of is not None and i not in match.columns.values()}
    for name, at in list(match.columns.items()):
        if name in kinds and kinds[name].kind is Kind.MINUTES:
            own = [
                i for i, h in free.items() if h.unit_of and h.unit_of in (parsed[at].duration, *ALIASES.get(name, ()))
            ]
            shared = [i for i, h in free.items() if _TIME_UNIT.fullmatch(h.names[1]) and not parsed[at].unit]
            if found := own or shared:
                match.columns[name + UNIT] = min(found, key=lambda index: (index < at, abs(index - at)))


def _find_lot_status(match: Match, parsed: dict[int, Heading]) -> None:
    """Where Odoo puts the operations under "Work Orders/", a plain "Status" is the order's."""
    plain = [index for index, heading in parsed.items() if not heading.nested and heading.names[1] in _STATUS]
    if plain and "status" in match.columns and any(heading.nested for heading in parsed.values()):
        match.columns.setdefault("lot_status", plain[0])
        if match.columns["status"] == plain[0]:
            del match.columns["status"]
