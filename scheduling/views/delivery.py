from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from inventory.models import RoutingStep, SeenRouting
from inventory.services.routings import not_stored
from inventory.tables import InputError
from inventory.tables.model.records import Shop
from planner.core.access import Role, allow
from scheduling.floor.present import the_present
from scheduling.floor.views.refusals import needs_a_fitting_shop
from scheduling.forms.runs import DeliveryForm
from scheduling.services.quoting import basis, quote_now

MOST_SUGGESTIONS = 3000


def orderable_parts(shop: Shop) -> list[str]:
    return sorted({step.owner for step in shop.routings} | {lot.part for lot in shop.lots})[:MOST_SUGGESTIONS]


def known_parts() -> list[str]:
    routed = RoutingStep.objects.order_by("owner").values_list("owner", flat=True).distinct()[:MOST_SUGGESTIONS]
    seen = SeenRouting.objects.order_by("part").values_list("part", flat=True)[:MOST_SUGGESTIONS]
    return sorted({*routed, *seen, *orderable_parts(the_present().state.baseline.shop)})[:MOST_SUGGESTIONS]


@allow(Role.VIEWER)
@require_safe
@needs_a_fitting_shop
def delivery_date(request: HttpRequest) -> HttpResponse:
    variant, form = basis(), DeliveryForm(request.GET or None)
    context: dict[str, Any] = {"variant": variant, "form": form}
    if variant and "suggestions" in request.GET:  # fetched later, since they need the whole shop
        return render(request, "scheduling/options.html", {"values": known_parts()})
    if variant:
        context |= {"plan": variant.plans.filter(current=True).first(), "present": the_present()}
    if variant and form.is_valid():
        try:
            answer = quote_now(variant, **form.cleaned_data)
        except InputError as error:
            form.add_error("part", [fault.message for fault in error.faults[:5]])
        else:
            late = [delay for delay in answer.delayed if delay.due and delay.after.timestamp() > delay.due.timestamp()]
            context |= {
                "quote": answer,
                "unstored": not_stored().filter(part__iexact=form.cleaned_data["part"]).first(),
                "sooner": answer.safe.timestamp() - answer.early.timestamp(),
                "late": sorted(late, key=lambda delay: not delay.made_late),
                "made_late": sum(delay.made_late for delay in late),
                "harmless": len(answer.delayed) - len(late),
            }
    return render(request, "scheduling/delivery.html", context)
