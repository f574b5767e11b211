"""The office's view of the floor: plan against actual, promises in danger, and replanning."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from django.db.models import Max
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods, require_safe

from inventory.tables import InputError
from inventory.tables.model.bulk import no_collecting
from inventory.tables.model.limits import FIRST_YEAR, LAST_YEAR
from planner.core.access import Role, acting_user, allow
from planner.core.paging import page_of
from scheduling.charts.gantt import gantt
from scheduling.charts.timeline import Timeline
from scheduling.floor.current import basis_of, now_for, reader_of, standing_pins
from scheduling.floor.forms import ReplanForm
from scheduling.floor.history import actual
from scheduling.floor.memo import Memo, patience_for
from scheduling.floor.models import Event
from scheduling.floor.replanning import continuing
from scheduling.floor.replanning.outlook import Outlook, Promise
from scheduling.floor.services import replanning
from scheduling.floor.state.events import FINISH, START
from scheduling.floor.views.refusals import needs_a_fitting_shop, telling_faults
from scheduling.forms.runs import GanttForm
from scheduling.models import Plan
from scheduling.services.publishing import current_plan
from scheduling.stored import case_of, schedule_of, timeline_of

CHARTS = (
    {"pk": 0, "letter": "A", "heading": "The plan"},
    {"pk": 0, "letter": "B", "heading": "Actual until now, then expected if the sequence is kept"},
)
AGE_SECONDS = 20  # at most, in a large and busy shop
SILENCE = timedelta(days=3)

_outlook, _actual = Memo[Outlook](), Memo[Timeline]()


def outlook_of(plan: Plan, as_of: datetime | None = None) -> Outlook:
    """Kept until the next minute or the next event."""
    reader = reader_of(basis := basis_of(plan, as_of))
    state = reader.state()
    now = max(as_of or now_for(state), reader.baseline.shop.as_of)
    now = max(now.replace(second=0), min(state.latest, now))

    @no_collecting()
    def work_out() -> Outlook:
        planned, schedule = case_of(plan.variant.run_id), schedule_of(plan.variant_id)
        return Outlook(reader.state(now), now, planned, schedule, standing_pins(plan, basis))

    return _outlook.get((plan, reader, as_of), (state, now), work_out, patience_for(basis.snapshot, AGE_SECONDS))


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
    objective = plan.variant.run.objective
    keys = objective.split(",")
    change = "" if "changes" not in keys else "first" if keys[0] == "changes" else "second"
    form = ReplanForm(request.POST if request.method == "POST" else None, initial={"as_of": as_of, "change": change})
    if form.is_valid():
        with telling_faults(request):
            return redirect(replanning.replan(acting_user(request), **form.choices(objective)))
    outlook = outlook_of(plan, as_of)
    promises, share, replanned = outlook.promises(), outlook.share_on_plan(), outlook.if_replanned()
    context = {
        "plan": plan,
        "snapshot": basis_of(plan, as_of).snapshot,
        "outlook": outlook,
        "form": form,
        "as_of": as_of,
        "page": page_of(request, promises, 25),
        "endangered": _in_danger(outlook),
        "silent": not as_of and outlook.now - outlook.state.latest > SILENCE,
        "share": None if share is None else 100 * share,
        "replanned": replanned,
        "gains": replanned["tardiness"] < outlook.figures["tardiness"],
        "down": [stop for stop in outlook.state.breakdowns if stop.end > outlook.now],
        "shortfalls": replanning.shortfalls(outlook.state),
        "charted": CHARTS,
    }
    return render(request, "floor/outlook.html", context, status=400 if form.errors else 200)


@allow(Role.VIEWER)
@never_cache
@require_safe
def alert(request: HttpRequest) -> HttpResponse:
    """For Home. It stays silent for a shop that reports nothing, whose plan would only seem to stand still."""
    plan, last = current_plan(), Event.objects.aggregate(at=Max("at"))["at"]
    if plan is None or last is None or last < plan.variant.run.snapshot.as_of:
        return HttpResponse("")
    try:
        endangered = _in_danger(outlook_of(plan))
    except InputError:
        return HttpResponse("")
    return render(request, "floor/danger.html", {"endangered": endangered, "link": True})


def _in_danger(outlook: Outlook) -> list[Promise]:
    return [promise for promise in outlook.promises() if promise.in_danger]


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
    history = actual.history_so_far(outlook.state, log.entries(), now)
    history += continuing.as_history(outlook.case, outlook.kept)
    planned = replace(planned, downtime=(*planned.downtime, *outlook.state.breakdowns))
    return Timeline(*actual.as_schedule(planned, actual.bars_of(planned, history)[0]))
