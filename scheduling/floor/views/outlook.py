"""The office's view of the floor: plan against actual, and the promises in danger."""

from dataclasses import replace
from datetime import UTC, datetime

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods, require_safe

from inventory.tables import InputError
from inventory.tables.model.bulk import no_collecting
from inventory.tables.model.limits import FIRST_YEAR, LAST_YEAR
from planner.core.access import Role, allow
from planner.core.paging import page_of
from scheduling.charts.gantt import gantt
from scheduling.charts.timeline import Timeline
from scheduling.floor.forms import ReplanForm
from scheduling.floor.history import actual
from scheduling.floor.memo import Memo
from scheduling.floor.models import Event
from scheduling.floor.present import the_present
from scheduling.floor.replanning import continuing
from scheduling.floor.replanning.outlook import Outlook
from scheduling.floor.services import replanning
from scheduling.floor.state.events import FINISH, START
from scheduling.floor.views.refusals import needs_a_fitting_shop
from scheduling.forms.runs import GanttForm
from scheduling.models import Plan
from scheduling.services.objective import shop_objective
from scheduling.services.publishing import current_plan
from scheduling.stored import timeline_of
from scheduling.views.home import next_plan

CHARTS = (
    {"pk": 0, "letter": "A", "heading": "The plan"},
    {"pk": 0, "letter": "B", "heading": "Actual until now, then expected if the plan is carried on"},
)

_actual = Memo[Timeline]()


def outlook_of(plan: Plan, as_of: datetime | None = None) -> Outlook:
    return the_present(as_of).outlook_following(plan.variant)


def _asked_moment(request: HttpRequest) -> datetime | None:
    form = ReplanForm({"as_of": request.GET.get("as_of")})
    moment = form.cleaned_data["as_of"] if form.is_valid() else None
    return moment.astimezone(UTC) if moment and FIRST_YEAR <= moment.year <= LAST_YEAR else None


@allow(Role.VIEWER, write=Role.PLANNER)
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@needs_a_fitting_shop
def outlook_page(request: HttpRequest) -> HttpResponse:
    plan, as_of = current_plan(), _asked_moment(request)
    if plan is None:
        return render(request, "floor/outlook.html")
    if request.method == "POST":
        return next_plan(request)
    present, objective = the_present(as_of), shop_objective()
    outlook = present.outlook_following(plan.variant)
    share, replanned = outlook.share_on_plan(), outlook.if_replanned(objective)
    context = {
        "plan": plan,
        "present": present,
        "snapshot": present.snapshot,
        "outlook": outlook,
        "as_of": as_of,
        "page": page_of(request, outlook.promises(), 25),
        "endangered": outlook.in_danger(),
        "share": None if share is None else 100 * share,
        "replanned": replanned,
        "lead": objective[0],
        "gains": replanned[objective[0]] != outlook.all_figures[objective[0]],
        "down": [stop for stop in outlook.state.breakdowns if stop.end > outlook.now],
        "absent": [it for it in outlook.state.absences if it.end > outlook.now],
        "shortfalls": replanning.shortfalls(outlook.state),
        "charted": CHARTS,
    }
    return render(request, "floor/outlook.html", context)


@allow(Role.VIEWER)
@never_cache
@require_safe
def alert(request: HttpRequest) -> HttpResponse:
    """The promises in danger alone, as Home shows them."""
    try:
        outlook = the_present().outlook
    except InputError:
        outlook = None
    return render(
        request, "floor/danger.html", {"outlook": outlook, "endangered": outlook and outlook.in_danger(), "link": True}
    )


@allow(Role.VIEWER)
@gzip_page
@require_safe
@needs_a_fitting_shop
def gantt_data(request: HttpRequest) -> HttpResponse:
    if (plan := current_plan()) is None:
        raise Http404
    outlook = outlook_of(plan, _asked_moment(request))
    timelines = [timeline_of(plan.variant), _actual.get(outlook, None, lambda: _actual_timeline(outlook))]
    return JsonResponse(gantt(timelines, GanttForm(request.GET).view(), int(outlook.now.timestamp())))


@no_collecting()
def _actual_timeline(outlook: Outlook) -> Timeline:
    planned, now = outlook.planned, outlook.now
    log = Event.objects.filter(kind__in=[START, FINISH], at__range=(outlook.state.baseline.shop.as_of, now)).standing()
    presumed = {(step.lot, step.step): replace(step, end=min(step.end, now)) for step in outlook.presumed}
    reported = actual.history_so_far(outlook.state, log.entries(), now)
    history = [*(step for step in reported if (step.lot, step.step) not in presumed), *presumed.values()]
    history += continuing.as_history(outlook.case, outlook.kept)
    planned = replace(planned, downtime=(*planned.downtime, *outlook.state.breakdowns))
    return Timeline(*actual.as_schedule(planned, actual.bars_of(planned, history)[0]))
