"""A run's variants beside what the shop really achieved."""

from functools import lru_cache

from django.db.models import Max
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from inventory.models import Snapshot
from planner.core.access import Role, allow
from scheduling.charts.gantt import gantt
from scheduling.charts.timeline import Timeline
from scheduling.engine.figures import FIGURES
from scheduling.floor.history import actual
from scheduling.floor.history.evidence import uploaded_history
from scheduling.floor.models import Event
from scheduling.floor.state.events import FINISH, START
from scheduling.forms.runs import GanttForm
from scheduling.models import Run, Variant
from scheduling.stored import case_of, schedule_of
from scheduling.views.finding import MOST_COMPARED, find_run
from scheduling.wording import figure_text

SOURCES = {"history": "The uploaded history", "log": "The event log"}


def _past(request: HttpRequest, run: Run) -> tuple[str, "_Comparison"]:
    """By default the history, unless only the log has anything to show."""
    edition = {"history": Snapshot.objects.aggregate(last=Max("pk"))["last"], "log": Event.objects.last_id()}
    source = request.GET.get("source", "")
    if source not in SOURCES:
        source = next((it for it in SOURCES if _comparison(run, it, edition[it]).past.case.lots), "history")
    return source, _comparison(run, source, edition[source])


class _Comparison:
    def __init__(self, run: Run, past: actual.Past) -> None:
        self.case, self.past = case_of(run.pk), past
        self.real = Timeline(past.case, past.schedule)
        self._timelines: dict[int, Timeline] = {}

    def over_the_same_lots(self, variant: Variant) -> Timeline:
        if variant.pk not in self._timelines:
            bars = actual.planned_bars(self.case, schedule_of(variant.pk), self.past.case.lot_index)
            self._timelines[variant.pk] = Timeline(*actual.as_schedule(self.case, bars))
        return self._timelines[variant.pk]


@lru_cache(maxsize=2)
def _comparison(run: Run, source: str, edition: int | None) -> _Comparison:
    if source == "log":
        names = {name for lot in case_of(run.pk).lots for name in (lot.name, lot.source)}
        log = Event.objects.filter(kind__in=[START, FINISH], lot__in=names, at__gte=run.snapshot.as_of).standing()
        history = actual.history_in(log.entries())
    else:
        history = uploaded_history(run.snapshot)
    return _Comparison(run, actual.past_of(case_of(run.pk), history))


def _chosen(request: HttpRequest, run: Run) -> tuple[list[Variant], list[Variant]]:
    """All the variants, and those asked for, or else the best."""
    if not (ranked := run.ranked()):
        raise Http404
    by_id = {str(variant.pk): variant for variant in ranked}
    chosen = [by_id[pk] for pk in dict.fromkeys(request.GET.getlist("v")) if pk in by_id]
    return ranked, chosen[: MOST_COMPARED - 1] or ranked[:1]


@allow(Role.VIEWER)
@require_safe
def past_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = find_run(pk)
    ranked, chosen = _chosen(request, run)
    source, comparison = _past(request, run)
    timelines = [comparison.real, *map(comparison.over_the_same_lots, chosen)]
    figures = [actual.figures_over(timeline.case, timeline.schedule) for timeline in timelines]
    headings = [(0, "What really happened"), *((variant.pk, variant.title) for variant in chosen)]
    context = {
        "run": run,
        "past": comparison.past,
        "lot_count": len(comparison.case.lots),
        "source": source,
        "sources": SOURCES,
        "ranked": ranked,
        "slots": [*chosen, None, None][: MOST_COMPARED - 1],
        "charted": [{"pk": pk, "letter": "ABCD"[at], "heading": text} for at, (pk, text) in enumerate(headings)],
        "figures": [
            (figure.title, [figure_text(key, each[key]) for each in figures])
            for key, figure in FIGURES.items()
            if key in figures[0]
        ],
    }
    return render(request, "floor/past.html", context)


@allow(Role.VIEWER)
@gzip_page
@require_safe
def gantt_data(request: HttpRequest, pk: int) -> JsonResponse:
    run = find_run(pk)
    chosen, comparison = _chosen(request, run)[1], _past(request, run)[1]
    timelines = [comparison.real, *map(comparison.over_the_same_lots, chosen)]
    return JsonResponse(gantt(timelines, GanttForm(request.GET).view(), int(timezone.now().timestamp())))
