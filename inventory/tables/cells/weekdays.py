"""The `days` of a shift: "Mon-Fri", "Sun-Thu", "Mo, Mi, Fr"."""

import re
from collections.abc import Collection

from inventory.tables.cells.text import CellError, squash
from inventory.tables.recognising.vocabulary import word_set

DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_SPELLINGS = (
    "monday, mon, mo, montag, lundi, lun, lu, lunes, luni, lunedì",
    "tuesday, tue, tues, tu, dienstag, di, mardi, mar, ma, martes, marți, martedì",
    "wednesday, wed, we, mittwoch, mi, mercredi, mer, me, miércoles, mié, miercuri, mercoledì",
    "thursday, thu, thur, thurs, th, donnerstag, do, jeudi, jeu, je, jueves, jue, ju, joi, jo, giovedì, gio",
    "friday, fri, fr, freitag, vendredi, ven, ve, viernes, vie, vi, vineri, vin, venerdì",
    "saturday, sat, sa, samstag, samedi, sam, sábado, sáb, sâmbătă, sabato",
    "sunday, sun, su, sonntag, so, dimanche, dim, domingo, dom, duminică, dum, du, domenica",
)
WEEKDAYS = {name: day for day, names in enumerate(_SPELLINGS) for name in word_set(names)}
_ROMANCE = word_set("lu, ma, me, je, ve, ju, vi, jo")  # beside these, "di" and "do" are Sunday
_GROUPS = {
    **dict.fromkeys(word_set("daily, every day, all, täglich, tous les jours, diario, zilnic"), "Mon-Sun"),
    **dict.fromkeys(word_set("weekdays, workdays, working days, wochentags, jours ouvrés, laborables"), "Mon-Fri"),
    **dict.fromkeys(word_set("weekend, weekends, wochenende"), "Sat-Sun"),
}


def read_days(text: str) -> tuple[int, ...]:
    text = re.sub(r"\s*[-–—]\s*|\s+(?:to|thru|through|bis|à|au|a)\s+", "-", _GROUPS.get(squash(text), text[:200]))
    if letters := _by_letters(text):
        return letters
    spans = [[squash(name) for name in span.split("-")] for span in re.split(r"[,;/+&\s]+", text) if span]
    names = {name for span in spans for name in span}
    known = WEEKDAYS | {"di": 6, "do": 6} if names & _ROMANCE else WEEKDAYS
    if not names or not names <= known.keys() or any(len(span) > 2 for span in spans):
        raise CellError("These are not weekdays. Write them like Mon-Fri, Sat or Sun-Thu.")
    ends = [(known[span[0]], known[span[-1]]) for span in spans]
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
