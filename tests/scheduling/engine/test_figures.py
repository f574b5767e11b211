from decimal import Decimal

import pytest

from inventory.tables.model.records import Changeover, Part
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from tests.scheduling.shops import WEEKDAYS, at, shift, shop


def test_every_figure_of_a_small_plan():
    # A runs 06:00-12:00. B arrives at 09:00 and, after an hour's changeover, runs 12:00-18:00.
    small = shop(
        "M:MILL IDLE:SAW:c",
        {"A": "MILL 360", "B": "MILL 150"},
        lots={
            "A": {"due": at("12:00")},
            "B": {"quantity": Decimal(2), "due": at("12:00"), "penalty": Decimal(3), "available_from": at("09:00")},
        },
        parts=(Part("A", value=Decimal(100), family="x"), Part("B", value=Decimal(40), family="y")),
        changeovers=[Changeover("MILL", "x", "y", Decimal(60))],
        shifts=[shift(WEEKDAYS, "06:00", "10:00")],
    )
    assert compute_variant(translate(small).problem, Recipe("a")).figures == pytest.approx(
        {
            "tardiness": 3 * 6 / 24,
            "late_lots": 1,
            "worst_lateness_min": 360,
            "on_time_share": 0.5,
            "makespan_min": 720,
            "mean_flow_min": (360 + 540) / 2,
            "wip_value_days": 100 * 6 / 24 + 80 * 9 / 24,
            "utilisation": 12 / 16,
            "setup_min": 60,
        }
    )
