"""Figures and durations in a planner's words."""

from datetime import datetime

from django import template
from django.utils import formats, timezone

from scheduling import wording
from scheduling.charts.captions import hours_text
from scheduling.decisions import terms as decisions
from scheduling.engine.figures import ALL_FIGURES, Figures
from scheduling.what_if.changes import Change, describe

register = template.Library()
register.filter("duration", wording.duration_text)
register.filter("hours", hours_text)
register.filter("lateness", wording.lateness_text)
register.filter("counted", wording.counted)
register.filter("objective_text", wording.objective_text)


@register.filter
def figure(figures: Figures, key: str) -> str:
    return wording.figure_text(key, figures[key])


@register.filter
def figure_list(figures: Figures) -> list[tuple[str, str, str]]:
    return [
        (key, each.title, wording.figure_text(key, figures[key]))
        for key, each in wording.figures_shown(figures).items()
    ]


@register.simple_tag
def figure_change(figures: Figures, before: Figures, key: str) -> str:
    """By how much a figure differs from an earlier one, with its sign. Blank when the two read the same."""
    change = figures[key] - before[key]
    if not change or not wording.figure_text(key, abs(change)).strip("0.% "):
        return ""
    return ("+" if change > 0 else "−") + wording.figure_text(key, abs(change))


@register.filter
def decision_text(terms: decisions.Terms) -> str:
    """What is said of the lot, without its name."""
    return decisions.predicate(terms, timezone.get_current_timezone())


@register.filter
def figure_title(key: str) -> str:
    return ALL_FIGURES[key].title


@register.filter
def change_text(change: Change) -> str:
    return describe(change, timezone.get_current_timezone())


@register.filter(expects_localtime=True)
def deadline(moment: datetime | None) -> str:
    if moment is None:
        return "—"
    day = wording.day_due(moment)
    return formats.date_format(day) if day else formats.date_format(moment, "DATETIME_FORMAT")


@register.filter
def stopwatch(seconds: int, exact: bool = True) -> str:
    """Hours, minutes and, if `exact`, seconds: for columns that must add up."""
    return f"{seconds // 3600:,}:{seconds // 60 % 60:02}" + f":{seconds % 60:02}" * exact if seconds else "—"
