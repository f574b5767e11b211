from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from planner.core.access import Role, acting_user, allow
from planner.core.paging import page_of
from scheduling.floor import norms
from scheduling.floor.evidence import evidence
from scheduling.floor.services.editing import accept_norm
from scheduling.floor.views.refusals import needs_a_fitting_shop, telling_faults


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
    observed = evidence().observations
    context = {"page": page_of(request, norms.deviations(observed)), "count": len(observed)}
    return render(request, "floor/norms.html", context)
