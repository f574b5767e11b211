"""Finds what a page is about, and puts the page on that shop's clock."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.forms import Form
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme

from scheduling.models import Run, Variant
from scheduling.services import Refused

MOST_COMPARED = 4


def find_run(pk: int) -> Run:
    run = get_object_or_404(Run.objects.select_related("snapshot", "scenario", "base", "created_by"), pk=pk)
    timezone.activate(run.snapshot.time_zone)
    return run


def find_variant(pk: int) -> Variant:
    variant = get_object_or_404(Variant.objects.select_related("run__snapshot", "run__scenario"), pk=pk)
    timezone.activate(variant.run.snapshot.time_zone)
    return variant


def chosen_ids(request: HttpRequest) -> list[int]:
    """The variants named by `?v=`, each once."""
    try:
        return list(dict.fromkeys(int(text) for text in request.GET.getlist("v")))
    except ValueError:
        raise Http404 from None


@contextmanager
def telling_refusals(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        messages.warning(request, str(refusal))


def tell_errors(request: HttpRequest, form: Form) -> None:
    """For a form that has no page of its own to show them on."""
    for name, errors in form.errors.items():
        messages.error(request, f"{form[name].label}: {errors[0]}" if name in form.fields else str(errors[0]))


def back_to(request: HttpRequest, otherwise: str) -> HttpResponse:
    """The page of this site that a form names in `next`."""
    address = request.POST.get("next", "")
    is_ours = address.startswith("/") and address.isprintable() and url_has_allowed_host_and_scheme(address, None)
    return HttpResponseRedirect(address) if is_ours else redirect(otherwise)
