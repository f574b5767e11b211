from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from inventory.tables import InputError
from inventory.tables.model.records import Shop
from planner.core.access import Role, allow
from scheduling.forms.runs import DeliveryForm
from scheduling.services.quoting import basis, quote_on
from scheduling.stored import shop_of

MOST_SUGGESTIONS = 3000


def orderable_parts(shop: Shop) -> list[str]:
    return sorted({step.owner for step in shop.routings} | {lot.part for lot in shop.lots})[:MOST_SUGGESTIONS]


@allow(Role.VIEWER)
@require_safe
def delivery_date(request: HttpRequest) -> HttpResponse:
    variant, form = basis(), DeliveryForm(request.GET or None)
    context: dict[str, Any] = {"variant": variant, "form": form}
    if variant and "suggestions" in request.GET:  # fetched later, since they need the whole shop
        return render(request, "scheduling/options.html", {"values": orderable_parts(shop_of(variant.run_id))})
    if variant:
        timezone.activate(variant.run.snapshot.time_zone)
        context["plan"] = variant.plans.filter(current=True).first()
    if variant and form.is_valid():
        try:
            answer = quote_on(variant, **form.cleaned_data)
        except InputError as error:
            form.add_error("part", [fault.message for fault in error.faults[:5]])
        else:
            late = [delay for delay in answer.delayed if delay.due and delay.after.timestamp() > delay.due.timestamp()]
            context |= {
                "quote": answer,
                "sooner": answer.safe.timestamp() - answer.early.timestamp(),
                "late": sorted(late, key=lambda delay: not delay.made_late),
                "made_late": sum(delay.made_late for delay in late),
                "harmless": len(answer.delayed) - len(late),
            }
    return render(request, "scheduling/delivery.html", context)
