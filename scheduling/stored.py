"""Reads back what runs stored. None of it ever changes, so each process keeps what it used last."""

from functools import lru_cache

from inventory.tables import unpack_shop
from inventory.tables.model.records import Shop
from scheduling.analysis.orders import OrderDate
from scheduling.charts.timeline import Timeline
from scheduling.decisions.splitting import as_planned
from scheduling.engine.model.problem import NONE
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.search.holding import ComingDay
from scheduling.models import StoredProblem, Variant
from scheduling.models.runs import CARRIED_ON
from scheduling.translate import Case, unpack_case, unpack_schedule


@lru_cache(maxsize=2)
def shop_of(run_id: int) -> Shop:
    shop = unpack_shop(bytes(StoredProblem.objects.values_list("shop", flat=True).get(pk=run_id)))
    if shop.pins and not {pin.lot for pin in shop.pins} <= {lot.name for lot in shop.lots}:
        return as_planned(shop, case_of(run_id))  # 0.2.0 stored a pin on a share beside the lot that was still whole
    return shop


@lru_cache(maxsize=4)
def case_of(run_id: int) -> Case:
    return unpack_case(bytes(StoredProblem.objects.values_list("case", flat=True).get(pk=run_id)))


@lru_cache(maxsize=8)
def schedule_of(variant_id: int) -> Schedule:
    return unpack_schedule(bytes(Variant.objects.values_list("packed", flat=True).get(pk=variant_id)))


@lru_cache(maxsize=8)
def timeline_of(variant: Variant) -> Timeline:
    return Timeline(case_of(variant.run_id), schedule_of(variant.pk))


@lru_cache(maxsize=2)
def coming_day_of(run_id: int) -> ComingDay:
    """Of a run that carries a plan on."""
    carried = Variant.objects.get(run=run_id, names__contains=[{"position": CARRIED_ON}])
    return ComingDay(schedule_of(carried.pk), case_of(run_id).problem.reference["machine"] != NONE)


def orders_of(variant: Variant) -> tuple[OrderDate, ...]:
    return timeline_of(variant).orders
