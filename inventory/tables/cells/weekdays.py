"""The `days` of a shift: "Mon-Fri", "Sun-Thu", "Mo, Mi, Fr"."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise

from inventory.tables.cells.text import CellError, squash, word_set

DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_SPELLINGS = (
    "monday, mon, mo, montag, lundi, lun, lu, lunes, luni, lunedì",
    "tuesday, tue, tues, tu, dienstag, di, mardi, mar, ma, martes, marți, martedì",
    "wednesday, wed, weds, we, mittwoch, mi, mercredi, mer, me, miércoles, mié, miercuri, mercoledì",
    "thursday, thu, thur, thurs, th, donnerstag, do, jeudi, jeu, je, jueves, jue, ju, joi, jo, giovedì, gio",
    "friday, fri, fr, freitag, vendredi, ven, ve, viernes, vie, vi, vineri, vin, venerdì",
    "saturday, sat, sa, samstag, samedi, sam, sábado, sáb, sâmbătă, sabato",
    "sunday, sun, su, sonntag, so, dimanche, dim, domingo, dom, duminică, dum, du, domenica",
)
WEEKDAYS = {name: day for day, names in enumerate(_SPELLINGS) for name in word_set(names)}
# These share short names with the languages above, so each is read as a whole.
_OTHER_WEEKS = [
    {name: day for day, names in enumerate(week.split(";")) for name in word_set(names)}
    for week in (
        "ma, maandag; di, dinsdag; wo, woensdag; do, donderdag; vr, vrij, vrijdag; za, zaterdag; zo, zondag",
        "pn, pon, poniedziałek; wt, wtorek; śr, środa; cz, czw, czwartek; pt, pią, piątek; sb, so, sob, sobota; "
        "nd, ndz, niedziela",
        "po, pondělí; út, úterý; st, středa; čt, čtvrtek; pá, pátek; so, sobota; ne, neděle",
        "mån, måndag, mandag; tis, tir, tisdag, tirsdag; ons, onsdag; tor, tors, torsdag; fre, fredag; "
        "lör, lør, lördag, lørdag; sön, søn, söndag, søndag",
        "seg, segunda; ter, terça; qua, quarta; qui, quinta; sex, sexta; sáb, sábado; dom, domingo",
        "пн; вт; ср; чт; пт; сб; вс",
    )
]
_INITIALS = ("mtwtfss", "mtwrfsu", "mdmdfss", "lmmjvsd", "lmxjvsd", "lmmgvsd", "mdwdvzz")
_ROMANCE = word_set("lu, ma, me, je, ve, ju, vi, jo")  # beside these, "di" and "do" are Sunday
_GROUPS = {
    **dict.fromkeys(word_set("daily, every day, all, täglich, tous les jours, diario, zilnic"), "Mon-Sun"),
    **dict.fromkeys(word_set("weekdays, workdays, working days, wochentags, jours ouvrés, laborables"), "Mon-Fri"),
    **dict.fromkeys(word_set("weekend, weekends, wochenende"), "Sat-Sun"),
}


def read_days(text: str, beside: Collection[str] = ()) -> tuple[int, ...]:
    """`beside` are the `day_names` of its column, which show whether "do" is Thursday or Sunday."""
    if letters := _by_letters(_dashed(text)):
        return letters
    spans, names = _spans(text), day_names([text])
    weeks = _weeks(names.union(beside)) or _weeks(names)
    if not names or not weeks or any(len(span) > 2 for span in spans):
        raise CellError("These are not weekdays. Write them like Mon-Fri, Sat or Sun-Thu.")
    return _days(spans, weeks[0])


def other_reading(text: str, beside: Collection[str]) -> tuple[int, ...]:
    """The days that a range is in another language: "ma-do" is Tuesday to Sunday, and in Dutch Monday to Thursday."""
    readings = [_days(_spans(text), week) for week in _weeks(day_names([text]).union(beside))]
    return next((days for days in readings if days != readings[0]), ())


def weekdays_in_row(texts: Sequence[str]) -> dict[int, int]:
    """By place, the weekdays that head columns, in the language that has most of them. Initials must be in order."""
    names = [squash(text) if len(text) < 15 else "" for text in texts]
    initials = {at: name for at, name in enumerate(names) if len(name) == 1 and name.isalpha()}
    if len(initials) >= 5 and any((week * 6).startswith("".join(initials.values())) for week in _INITIALS):
        return {at: day % 7 for day, at in enumerate(initials)}
    weeks = (WEEKDAYS, WEEKDAYS | {"di": 6, "do": 6}, *_OTHER_WEEKS)
    readings = [{at: week[name] for at, name in enumerate(names) if name in week} for week in weeks]
    return max(readings, key=lambda days: (len(days), sum((b - a) % 7 == 1 for a, b in pairwise(days.values()))))


def day_names(texts: Iterable[str]) -> set[str]:
    return {name for text in texts for span in _spans(text) for name in span}


def _dashed(text: str) -> str:
    return re.sub(
        r"\s*[-–—]\s*|\s+(?:to|thru|through|bis|à|au|a|t/m|tot)\s+", "-", _GROUPS.get(squash(text), text[:200])
    )


def _spans(text: str) -> list[list[str]]:
    return [[squash(name) for name in span.split("-")] for span in re.split(r"[,;/+&\s]+", _dashed(text)) if span]


def _weeks(names: set[str]) -> list[dict[str, int]]:
    """Those that have all these names, the likeliest first."""
    usual = WEEKDAYS | {"di": 6, "do": 6} if names & _ROMANCE else WEEKDAYS
    return [week for week in (usual, *_OTHER_WEEKS) if names <= week.keys()]


def _days(spans: list[list[str]], week: dict[str, int]) -> tuple[int, ...]:
    ends = [(week[span[0]], week[span[-1]]) for span in spans]
    return tuple(sorted({(first + step) % 7 for first, last in ends for step in range((last - first) % 7 + 1)}))


def _by_letters(text: str) -> tuple[int, ...]:
    """Days such as "M-F", "M-Th", "L-V" and "MTWRF". A lone T or S could be two days, and M is Tuesday beside L."""
    if run := re.fullmatch(r"(M)?(Tu|T(?!h))?(W)?(Th|R|T)?(F)?(Sa|S(?!u))?(Su|U|S)?", re.sub("[ ,/]", "", text)):
        days = tuple(day for day, letters in enumerate(run.groups()) if letters)
        if len(days) > 2 or (len(days) == 2 and not {"T", "S"}.intersection(run.groups())):
            return days
    ends = text.lower().split("-")
    known = WEEKDAYS | (
        {"l": 0, "j": 3, "v": 4, "s": 5, "d": 6} if ends[0] == "l" else {"m": 0, "w": 2, "r": 3, "f": 4}
    )
    if len(ends) == 2 and 1 in map(len, ends) and all(end in known for end in ends):
        return read_days(f"{DAY_NAMES[known[ends[0]]]}-{DAY_NAMES[known[ends[1]]]}")
    return ()


def write_days(days: Collection[int]) -> str:
    """Neighbouring days as a range, which may run over the weekend."""
    if len(set(days)) == 7:
        return "Mon-Sun"
    spans = []
    for first in sorted(day for day in days if (day - 1) % 7 not in days):
        last = first
        while (last + 1) % 7 in days:
            last = (last + 1) % 7
        spans.append(DAY_NAMES[first] if first == last else f"{DAY_NAMES[first]}-{DAY_NAMES[last]}")
    return ",".join(spans)
