from datetime import datetime, timedelta
from functools import lru_cache

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST

from inventory.models import Machine, RoutingStep, Snapshot
from inventory.services.routings import not_stored
from inventory.services.snapshots import with_snapshot
from inventory.tables import InputError
from inventory.tables.model.records import Shop
from planner.core.access import Role, acting_user, allow
from planner.core.paging import page_of
from scheduling.floor.present import the_present
from scheduling.floor.views.refusals import needs_a_fitting_shop, telling_faults
from scheduling.forms.runs import EffortForm
from scheduling.forms.scenarios import CHANGE_FORMS, ChangeForm, ExtraShiftForm, ScenarioForm
from scheduling.models import Scenario
from scheduling.services import scenarios
from scheduling.views.delivery import MOST_SUGGESTIONS
from scheduling.views.finding import tell_errors, telling_refusals
from scheduling.what_if.changes import changes_to_json


@allow(Role.VIEWER, write=Role.PLANNER)
@require_http_methods(["GET", "POST"])
def scenario_list(request: HttpRequest) -> HttpResponse:
    form = ScenarioForm(request.POST or None)
    if form.is_valid():
        with telling_faults(request):
            return redirect(scenarios.create_scenario(acting_user(request), **form.cleaned_data))
    page = page_of(request, Scenario.objects.select_related("snapshot", "created_by"))
    return render(
        request, "scheduling/scenarios.html", {"form": form, "page": page, "any_snapshot": Snapshot.objects.exists()}
    )


@allow(Role.VIEWER, write=Role.PLANNER)
@require_http_methods(["GET", "POST"])
@needs_a_fitting_shop
def scenario_page(request: HttpRequest, pk: int) -> HttpResponse:
    scenario = _find(pk)
    present = the_present() if scenario.of_present else None
    snapshot = (present and present.snapshot) or scenario.snapshot
    team = scenarios.team_of(scenario, present)
    offered = {kind: each for kind, each in CHANGE_FORMS.items() if not each.needs or getattr(team, each.needs)}
    kind = offered.get(request.GET.get("add", ""), ExtraShiftForm)
    form = kind(request.POST or None, initial=_nearby_moments(present.now if present else scenario.as_of))
    form.offer(team)
    if form.is_valid():
        try:
            scenarios.add_change(acting_user(request), scenario, form.change())
            return redirect(request.get_full_path())
        except InputError as error:
            _show_faults(form, error)
    context: dict[str, object] = {
        "scenario": scenario,
        "present": present,
        "changes": [(change, changes_to_json([change])) for change in scenario.change_list],
        "form": form,
        "kinds": [(kind, each.title) for kind, each in offered.items()],
        "effort": EffortForm(initial={"seconds": scenarios.DEFAULT_SECONDS}),
        "runs": scenario.runs.filter(edit="").select_related("best", "base__best", "source")[:10],
    }
    if acting_user(request).can_plan:
        wanted = {field.widget.attrs.get("list") for field in form.fields.values()}
        context["suggestions"] = {kind: _suggestions(kind, snapshot) for kind in wanted if kind}
    return render(request, "scheduling/scenario.html", context, status=400 if form.errors else 200)


@allow(Role.PLANNER)
@require_POST
def remove_change(request: HttpRequest, pk: int) -> HttpResponse:
    """The change is named by its content, since its place in the list may have moved under a colleague's edit."""
    scenario = _find(pk)
    for change in scenario.change_list:
        if changes_to_json([change]) == request.POST.get("change"):
            scenarios.remove_change(acting_user(request), scenario, change)
            break
    return redirect(scenario)


@allow(Role.PLANNER)
@require_POST
def compute(request: HttpRequest, pk: int) -> HttpResponse:
    scenario, form = _find(pk), EffortForm(request.POST, initial={"seconds": scenarios.DEFAULT_SECONDS})
    if form.is_valid():
        with telling_faults(request):
            return redirect(scenarios.compute_scenario(acting_user(request), scenario, **form.choices()))
    tell_errors(request, form)
    return redirect(scenario)


@allow(Role.PLANNER)
@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    with telling_refusals(request):
        scenarios.delete_scenario(acting_user(request), _find(pk))
    return redirect("scheduling:scenarios")


def _find(pk: int) -> Scenario:
    scenario = get_object_or_404(Scenario.objects.select_related("snapshot"), pk=pk)
    timezone.activate(scenario.snapshot.time_zone)
    return scenario


def _nearby_moments(as_of: datetime) -> dict[str, datetime]:
    """So that the date pickers open at the shop's date, which need not be today's."""
    start = timezone.localtime(as_of).replace(minute=0, second=0) + timedelta(days=1)
    return {"start": start, "end": start + timedelta(hours=8), "due": start + timedelta(days=6)}


def _show_faults(form: ChangeForm, error: InputError) -> None:
    for fault in error.faults[:10]:
        form.add_error(fault.column if fault.column in form.fields else None, fault.message)


def _suggestions(kind: str, snapshot: Snapshot) -> list[str]:
    if kind == "parts":
        routed = RoutingStep.objects.order_by("owner").values_list("owner", flat=True).distinct()
        names = [
            *routed[:MOST_SUGGESTIONS],
            *not_stored().values_list("part", flat=True)[:MOST_SUGGESTIONS],
            *_names_in(snapshot)[kind],
        ]
    elif kind == "lots-and-orders":
        names = _names_in(snapshot)[kind]
    else:
        machines = Machine.objects.all()
        names = [*(m.type for m in machines if kind == "machines-and-types"), *(m.name for m in machines)]
    return list(dict.fromkeys(names))[:MOST_SUGGESTIONS]


@lru_cache(maxsize=4)
def _names_in(snapshot: Snapshot) -> dict[str, list[str]]:
    lots = with_snapshot(Shop(as_of=snapshot.as_of), snapshot).lots
    orders = [lot.order for lot in lots if lot.order]
    return {"parts": [lot.part for lot in lots], "lots-and-orders": [*orders, *(lot.name for lot in lots)]}
