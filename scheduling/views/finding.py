"""Finds what a page is about, and puts the page on that shop's clock."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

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
