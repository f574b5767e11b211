"""Reads back what runs stored. None of it ever changes, so each process keeps what it used last."""

from functools import lru_cache

from inventory.tables import unpack_shop
from inventory.tables.model.records import Shop
from scheduling.analysis.orders import OrderDate
from scheduling.charts.timeline import Timeline
from scheduling.engine.model.schedule import Schedule
from scheduling.models import StoredProblem, Variant
from scheduling.translate import Case, unpack_case, unpack_schedule


@lru_cache(maxsize=2)
def shop_of(run_id: int) -> Shop:
    return unpack_shop(bytes(StoredProblem.objects.values_list("shop", flat=True).get(pk=run_id)))


@lru_cache(maxsize=4)
def case_of(run_id: int) -> Case:
    return unpack_case(bytes(StoredProblem.objects.values_list("case", flat=True).get(pk=run_id)))


@lru_cache(maxsize=8)
def schedule_of(variant_id: int) -> Schedule:
    return unpack_schedule(bytes(Variant.objects.values_list("packed", flat=True).get(pk=variant_id)))


@lru_cache(maxsize=8)
def timeline_of(variant: Variant) -> Timeline:
    return Timeline(case_of(variant.run_id), schedule_of(variant.pk))


def orders_of(variant: Variant) -> tuple[OrderDate, ...]:
    return timeline_of(variant).orders
