from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from inventory.models import Snapshot
from inventory.services.master import master_edition
from planner.core.access import Role, acting_user, allow
from planner.core.paging import page_of
from scheduling.floor.history import norms
from scheduling.floor.history.evidence import evidence
from scheduling.floor.memo import Memo, patience_for
from scheduling.floor.models import Event
from scheduling.floor.services.norms import accept_norm
from scheduling.floor.views.refusals import needs_a_fitting_shop, telling_faults

AGE_SECONDS = 120  # at most, in a large and busy shop

_findings = Memo[tuple[int, list[norms.Deviation]]]()


class NormForm(forms.Form):
    part = forms.CharField()
    step = forms.IntegerField()
    kind = forms.CharField()


@allow(Role.VIEWER, write=Role.PLANNER)
@require_http_methods(["GET", "HEAD", "POST"])
@needs_a_fitting_shop
def norms_page(request: HttpRequest) -> HttpResponse:
    if (form := NormForm(request.POST)).is_valid():
        with telling_faults(request):
            it = accept_norm(acting_user(request), **form.cleaned_data)
            messages.success(request, f"The routing of {it.part}, step {it.way.step} is corrected for later runs.")
        return redirect("floor:norms")
    patience = patience_for(Snapshot.objects.first(), AGE_SECONDS)
    count, deviations = _findings.get(master_edition(), Event.objects.last_id(), _find, patience)
    page = page_of(request, deviations)
    context = {"page": page, "count": count, "unrouted": any(not it.routed for it in page)}
    return render(request, "floor/norms.html", context)


def _find() -> tuple[int, list[norms.Deviation]]:
    observed = evidence().observations
    return len(observed), norms.deviations(observed)
