"""Answers "when can we deliver?" against the schedule that the shop is working to. It stores nothing."""

from dataclasses import replace
from decimal import Decimal

from inventory.services.routings import routing_for
from inventory.tables.model.routings import with_routing
from scheduling.floor.present import the_present
from scheduling.models import Run, Status, Variant
from scheduling.services.publishing import current_plan
from scheduling.stored import case_of, schedule_of, shop_of
from scheduling.what_if.quotes import Quote, quote


def basis() -> Variant | None:
    """The current plan or, while there is none, the best variant of the last finished run."""
    if plan := current_plan():
        return plan.variant
    run = Run.objects.of_the_shop_as_it_is().filter(status=Status.DONE).first()
    return run.best if run else None


def quote_on(variant: Variant, part: str, quantity: Decimal) -> Quote:
    """In the shop as the variant planned it. Raises `InputError` for a part that it cannot make."""
    return quote(shop_of(variant.run_id), case_of(variant.run_id), schedule_of(variant.pk), part, quantity)


def quote_now(variant: Variant, part: str, quantity: Decimal) -> Quote:
    """From the present, with the variant carried on in it. Raises `InputError` for a part with no known routing."""
    outlook = the_present().outlook_following(variant)
    shop = outlook.continued.shop
    used = routing_for(shop, part)
    if used and used.lot:
        shop = with_routing(shop, used.part, used.steps)
    answer = quote(shop, outlook.case, outlook.kept, used.part if used else part, quantity)
    return replace(answer, as_of=outlook.case.moment(0), routing=str(used))
