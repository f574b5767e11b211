"""Tells the user what the floor's services refuse."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from inventory.tables import InputError
from scheduling.views.finding import telling_refusals


@contextmanager
def telling_faults(request: HttpRequest) -> Iterator[None]:
    try:
        with telling_refusals(request):
            yield
    except InputError as error:
        messages.error(request, " ".join(fault.message for fault in error.faults[:5]))


def needs_a_fitting_shop(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """For a page that cannot be drawn while the last snapshot does not fit the master data."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponse:
        try:
            return view(request, **arguments)
        except InputError as error:
            return render(request, "floor/unfit.html", {"faults": error.faults[:20]})

    return guarded
