"""Figures in a planner's words, for pages, exports and the command line alike."""

from collections.abc import Collection
from datetime import date, datetime, time, timedelta
from typing import Any

from inventory.tables.model import faults
from inventory.tables.model.names import fold
from scheduling.engine.figures import ALL_FIGURES, FIGURES, HANDOVERS, Figure, Figures
from scheduling.engine.model.problem import DAY, MINUTE

HOUR = 3600


def counted(count: float, noun: str) -> str:
    """To one decimal."""
    number: Any = round(count, 1)
    return faults.count(int(number) if number == int(number) else number, noun)


def did_you_mean(name: str, known: Collection[str]) -> str:
    """A sentence to append to a refusal, or nothing."""
    return faults.Speller(known).question(name)


def day_due(moment: datetime) -> date | None:
    """A due date without a time is stored as the midnight that ends it. This is that day, if it is such a one."""
    return moment.date() - timedelta(days=1) if moment.time() == time() else None


def duration_text(seconds: float) -> str:
    """A length of time to about three figures: "45 min", "3 h 20 min", "2.5 days"."""
    seconds = abs(seconds)
    if seconds >= 2 * DAY:
        return counted(seconds / DAY, "day")
    if 0 < seconds < MINUTE:
        return f"{max(round(seconds), 1)} s"
    hours, minutes = divmod(round(seconds / MINUTE), 60)
    if not hours:
        return f"{minutes} min"
    return f"{hours} h {minutes} min" if minutes else f"{hours} h"


def figure_text(key: str, value: float) -> str:
    unit = ALL_FIGURES[key].unit
    if key == "setup_min" and abs(value) >= 600:
        return f"{value / 60:,.1f} h"  # hours of work: a "day" of setup would mislead
    if unit == "minutes":
        return duration_text(value * MINUTE)
    if unit == "share":
        return f"{value * 100:.1f} %"
    if unit == "days":
        return "< 0.01" if 0 < value < 0.005 else f"{value:,.2f}"
    return f"{value:,.0f}"


def figures_shown(figures: Figures) -> dict[str, Figure]:
    """Those of every shop, and the handovers of one with people."""
    return FIGURES | ({HANDOVERS.key: HANDOVERS} if HANDOVERS.key in figures else {})


def lateness_text(figures: Figures) -> str:
    if not figures["late_lots"]:
        return "No lot late"
    by = "by" if figures["late_lots"] == 1 else "worst by"
    return f"{counted(figures['late_lots'], 'lot')} late, {by} {duration_text(figures['worst_lateness_min'] * MINUTE)}"


def spelled(name: str, known: Collection[str]) -> str:
    """The known name that differs from this one only in case or spaces, or else this one."""
    matches = [] if name in known else [each for each in known if fold(each) == fold(name)]
    return matches[0] if len(matches) == 1 else name


def objective_text(keys: tuple[str, ...]) -> str:
    return ", then ".join(ALL_FIGURES[key].title.lower() for key in keys)


def hours_of(calendar: str) -> str:
    """When a person with this calendar works."""
    return f"on the calendar {calendar}" if calendar else "always there"
