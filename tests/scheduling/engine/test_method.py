"""The method's schemes and rules, on shops small enough to work out by hand."""

from decimal import Decimal

import pytest

from inventory.tables.model.records import MachineStatus, Part
from tests.scheduling.shops import at, planned, shop

# The urgent lot reaches the mill at 07:00. Three others are there from 06:00, 06:05 and 06:10.
WAITING = shop(
    "S:SAW M:MILL",
    {"URGENT": "SAW 60, MILL 30", "LONG": "MILL 90", "SHORT": "MILL 20", "SMALL": "MILL 25"},
    lots={
        "URGENT": {"due": at("07:30")},
        "LONG": {"due": at("10:00")},
        "SHORT": {"due": at("12:00"), "available_from": at("06:05")},
        "SMALL": {"due": at("11:00"), "available_from": at("06:10")},
    },
)


def test_lookahead_waits_for_the_urgent_lot_and_fills_the_gap_by_arrival():
    assert planned(WAITING, "b", "lookahead") == {
        "URGENT/10": "S 06:00-07:00",
        "SHORT/10": "M 06:05-06:25",
        "SMALL/10": "M 06:25-06:50",
        "URGENT/20": "M 07:00-07:30",
        "LONG/10": "M 07:30-09:00",
    }


@pytest.mark.parametrize("scheme", ["active", "non-delay"])
def test_the_narrower_schemes_do_not_wait_for_a_lot_that_comes_after_another_could_end(scheme):
    plan = planned(WAITING, "b", scheme)
    assert (plan["LONG/10"], plan["URGENT/20"]) == ("M 06:00-07:30", "M 07:30-08:00")


def test_active_waits_for_a_lot_that_comes_before_any_could_end():
    lots = {"NEAR": {"due": at("07:00"), "available_from": at("06:10")}}
    near = shop("M:MILL", {"HERE": "MILL 30", "NEAR": "MILL 30"}, lots=lots)
    assert planned(near, "b", "active")["NEAR/10"] == "M 06:10-06:40"
    assert planned(near, "b", "non-delay")["NEAR/10"] == "M 06:30-07:00"


def test_the_machine_listed_first_decides_first_and_takes_the_lot_listed_first():
    plan = planned(shop("Z:MILL A:MILL", {"Y": "MILL 10", "B": "MILL 10"}), "j")
    assert plan == {"Y/10": "Z 06:00-06:10", "B/10": "A 06:00-06:10"}


# The mill is free at 07:00, and all four have arrived by then.
#        head   t  tail  total  due    slack  waited
#   A      0   40    10     50  12:00    250      50
#   B    100   10   200    310  13:00    150      60
#   C     20   30    60    110  11:00    150      10
#   D      5   60     0     65  11:30    210      30
RIVALS = shop(
    "M:MILL S:SAW",
    {"A": "MILL 40, SAW 10", "B": "SAW 100, MILL 10, SAW 200", "C": "SAW 20, MILL 30, SAW 60", "D": "SAW 5, MILL 60"},
    lots={
        "A": {"due": at("12:00"), "available_from": at("06:10"), "penalty": Decimal(8)},
        "B": {"due": at("13:00"), "next_step": 20},
        "C": {"due": at("11:00"), "next_step": 20, "available_from": at("06:50"), "importance": Decimal(5)},
        "D": {"due": at("11:30"), "next_step": 20, "available_from": at("06:30"), "importance": Decimal(5)},
    },
    parts=tuple(Part(name, value=Decimal(value)) for name, value in zip("ABCD", (9, 1, 4, 2), strict=True)),
    machine_status=[MachineStatus("M", at("07:00"))],
)


@pytest.mark.parametrize(
    ("rule", "first"),
    [
        *zip("abcdefghijklmnop", "BCBCBADBDBBABDBA", strict=True),  # e and g tie, and the earlier arrival wins
        ("e,b", "C"),
        ("g,j", "C"),
        ("sum(e,j)", "B"),  # slack + t is 290, 160, 180, 270
        ("sum(b,j,4)", "C"),  # due + 4 t is 520, 460, 420, 570
        ("product(f,m)", "C"),  # 90, 200, 240, 0
        ("product(f,j)", "A"),  # K is 61, so 189, 51, 124, 2
        ("switch(e,i,0.2)", "D"),  # nothing is urgent
        ("switch(e,i,0.72)", "B"),  # 150 ≤ 0.72 × 210
        ("switch(a,i,6)", "B"),  # 60 ≥ 6 × 10
        ("switch(a,i,6.1)", "D"),
        ("switch(f,j,9)", "A"),
        ("switch(j,f,9)", "A"),
        ("switch(j,f,10)", "B"),
        ("wspt", "A"),  # 5, 10, 30, 60
        ("cr", "B"),  # 300/50, 360/210, 240/90, 270/60
        ("mdd", "C"),
        ("odd(0)", "B"),  # the step must end in 290, 160, 180, 270 minutes
        ("mod(0)", "B"),
        ("atc(0,1000)", "A"),  # with so long a reach, slack hardly counts
        ("atc(0,0.1)", "B"),
    ],
)
def test_each_rule_picks_its_lot(rule, first):
    [chosen] = [name for name, slot in planned(RIVALS, rule).items() if slot.startswith("M 07:00")]
    assert chosen[0] == first


def test_a_lot_with_no_due_date_comes_after_those_with_one():
    plan = planned(shop("M:MILL", {"OPEN": "MILL 10", "DUE": "MILL 10"}, lots={"DUE": {"due": at("12-01 06:00")}}), "b")
    assert plan["DUE/10"] == "M 06:00-06:10"
