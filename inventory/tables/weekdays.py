"""The `days` of a shift: "Mon-Fri", "Sun-Thu", "Mo, Mi, Fr"."""

import re
from collections.abc import Collection

from inventory.tables.cells import CellError, squash
from inventory.tables.vocabulary import word_set

DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_SPELLINGS = (
    "monday, mon, mo, montag, lundi, lun, lu, lunes, luni",
    "tuesday, tue, tues, tu, dienstag, di, mardi, mar, ma, martes, marți",
    "wednesday, wed, we, mittwoch, mi, mercredi, mer, me, miércoles, mié, miercuri",
    "thursday, thu, thur, thurs, th, donnerstag, do, jeudi, jeu, je, jueves, jue, ju, joi, jo",
    "friday, fri, fr, freitag, vendredi, ven, ve, viernes, vie, vi, vineri, vin",
    "saturday, sat, sa, samstag, samedi, sam, sábado, sáb, sâmbătă",
    "sunday, sun, su, sonntag, so, dimanche, dim, domingo, dom, duminică, dum, du",
)
WEEKDAYS = {name: day for day, names in enumerate(_SPELLINGS) for name in word_set(names)}
_ROMANCE = word_set("lu, ma, me, je, ve, ju, vi, jo")  # beside these, "di" and "do" are Sunday
_GROUPS = {
    **dict.fromkeys(word_set("daily, every day, all, täglich, tous les jours, diario, zilnic"), "Mon-Sun"),
    **dict.fromkeys(word_set("weekdays"), "Mon-Fri"),
    **dict.fromkeys(word_set("weekend, weekends, wochenende"), "Sat-Sun"),
}


def read_days(text: str) -> tuple[int, ...]:
    text = re.sub(r"\s*[-–—]\s*|\s+(?:to|bis|à|au|a)\s+", "-", _GROUPS.get(squash(text), text[:200]))
    spans = [[squash(name) for name in span.split("-")] for span in re.split(r"[,;/+&\s]+", text) if span]
    names = {name for span in spans for name in span}
    known = WEEKDAYS | {"di": 6, "do": 6} if names & _ROMANCE else WEEKDAYS
    if not names or not names <= known.keys() or any(len(span) > 2 for span in spans):
        raise CellError("These are not weekdays. Write them like Mon-Fri, Sat or Sun-Thu.")
    ends = [(known[span[0]], known[span[-1]]) for span in spans]
    return tuple(sorted({(first + step) % 7 for first, last in ends for step in range((last - first) % 7 + 1)}))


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
