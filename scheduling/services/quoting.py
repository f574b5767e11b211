"""Answers "when can we deliver?" against the schedule that the shop is working to. It stores nothing."""

from decimal import Decimal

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
    """Raises `InputError` for a part that the variant's shop cannot make."""
    return quote(shop_of(variant.run_id), case_of(variant.run_id), schedule_of(variant.pk), part, quantity)
