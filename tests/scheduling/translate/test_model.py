"""Alternatives, changeovers, assemblies, lot sizes, holds and orders."""

from decimal import Decimal

import pytest

from inventory.tables import InputError
from inventory.tables.model.records import Changeover, MachineStatus, Part, Pin
from scheduling.analysis.orders import order_dates
from scheduling.engine.rules.builder import SCHEMES
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from tests.scheduling.shops import at, planned, shop

SWAPS = [Changeover("MILL", "x", "y", Decimal(30)), Changeover("MILL", "y", "x", Decimal(30))]


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    ("free", "slot"), [("06:29", "F 06:29-07:29"), ("06:30", "F 06:30-07:30"), ("06:31", "S 06:00-07:30")]
)
def test_a_slow_alternative_is_taken_only_if_it_ends_sooner_than_waiting(scheme, free, slot):
    choice = shop("S:SLOW F:FAST", {"A": "SLOW 90 | FAST 60"}, machine_status=[MachineStatus("F", at(free))])
    assert planned(choice, "a", scheme) == {"A/10": slot}


def test_a_slow_alternative_is_taken_once_the_queue_at_the_fast_one_is_long_enough():
    plan = planned(shop("S:SLOW F:FAST", dict.fromkeys("ABC", "SLOW 150 | FAST 60")))
    assert plan == {"A/10": "F 06:00-07:00", "B/10": "F 07:00-08:00", "C/10": "S 06:00-08:30"}


def test_a_changeover_counts_from_the_machines_present_family():
    mixed = shop(
        "M:MILL",
        dict.fromkeys("ABC", "MILL 10"),
        families={"A": "x", "B": "x", "C": "unlisted"},
        changeovers=SWAPS,
        machine_status=[MachineStatus("M", family="y")],
    )
    assert planned(mixed) == {"A/10": "M 06:00-06:40", "B/10": "M 06:40-06:50", "C/10": "M 06:50-07:00"}


@pytest.mark.parametrize(("due", "second"), [("12:00", "C/10"), ("06:55", "B/10")])
def test_families_are_grouped_unless_that_makes_a_lot_late(due, second):
    lots = {"A": {"due": at("06:10")}, "B": {"due": at(due)}, "C": {"due": at("13:00")}}
    families = {"A": "x", "B": "y", "C": "x"}
    mixed = shop("M:MILL", dict.fromkeys("ABC", "MILL 10"), lots=lots, families=families, changeovers=SWAPS)
    assert planned(mixed, "switch(e,setup,0.5),e")[second].startswith("M 06:10")


@pytest.mark.parametrize(("family", "filler"), [("x", "M 06:00-06:10"), ("y", "M 08:10-08:50")])
def test_a_filler_may_not_cost_the_chosen_lot_a_changeover(family, filler):
    lots = {"CHOSEN": {"due": at("08:00"), "available_from": at("08:00")}}
    families = {"CHOSEN": "x", "FILLER": family}
    gap = shop("M:MILL", {"CHOSEN": "MILL 10", "FILLER": "MILL 10"}, lots=lots, families=families, changeovers=SWAPS)
    assert planned(gap, "b", "lookahead") == {"CHOSEN/10": "M 08:00-08:10", "FILLER/10": filler}


ASSEMBLY = {"OTHER": "MILL 10", "TOP": "FIT 60", "SUB": "FIT 60 +5", "PIN": "MILL 20 +15", "PLATE": "SAW 10"}
FEEDS = {"SUB": {"feeds": "TOP"}, "PIN": {"feeds": "SUB"}, "PLATE": {"feeds": "SUB"}}


def test_an_assembly_waits_for_every_component_and_lends_them_its_urgency():
    lots = FEEDS | {"TOP": {"due": at("10:00")}, "OTHER": {"due": at("08:01")}}  # so PIN counts as due at 08:00
    plan = planned(shop("M:MILL S:SAW F:FIT", ASSEMBLY, lots=lots), "b")
    assert [plan[f"{lot}/10"] for lot in ("PIN", "SUB", "TOP")] == ["M 06:00-06:20", "F 06:35-07:35", "F 07:40-08:40"]


def test_a_hold_stops_what_the_lot_feeds_and_says_why():
    held = shop("M:MILL S:SAW F:FIT", ASSEMBLY, lots=FEEDS | {"PIN": {"feeds": "SUB", "on_hold": True}})
    assert set(planned(held)) == {"OTHER/10", "PLATE/10"}
    reasons = {lot.name: lot.reason for lot in translate(held).held}
    assert reasons == {"PIN": "It is on hold.", **dict.fromkeys(("SUB", "TOP"), "It needs lot PIN, which is on hold.")}


def large(fields=(), routes=(), **tables):
    lots = {"A": {"quantity": Decimal(25), "penalty": Decimal(5), **dict(fields)}}
    routes = {"A": "MILL 1", **dict(routes)}
    parts = tuple(Part(name, max_lot=Decimal(10)) for name in routes)
    return translate(shop("M:MILL", routes, lots=lots, parts=parts, **tables))


def test_a_large_lot_is_split_with_the_rest_last_and_its_penalty_shared():
    case = large()
    assert [(lot.name, lot.quantity) for lot in case.lots] == [("A.1", 10), ("A.2", 10), ("A.3", 5)]
    assert case.problem.lots["penalty"].tolist() == [2, 2, 1]


def test_a_lot_that_has_begun_or_is_pinned_stays_whole():
    for case in (large({"next_step": 10}), large({"quantity_done": Decimal(1)}), large(pins=[Pin("A", 10, "M")])):
        assert [lot.name for lot in case.lots] == ["A"]


def test_a_split_never_takes_another_lots_name():
    with pytest.raises(InputError, match=r"another lot is named A\.2"):
        large(routes={"A.2": "MILL 1"})


def test_an_order_is_complete_when_its_last_lot_is():
    lots = {
        "A": {"order": "1", "due": at("06:30")},
        "B": {"order": "1", "due": at("07:00")},
        "C": {"order": "2"},
        "D": {"order": "2", "on_hold": True, "due": at("09:00")},
    }
    case = translate(shop("M:MILL", dict.fromkeys("ABCDE", "MILL 40"), lots=lots))
    first, second = order_dates(case, compute_variant(case.problem, Recipe("b")).schedule)
    assert (first.promised, first.planned, first.late_seconds) == (at("07:00"), at("07:20"), 1200)
    assert (second.promised, second.planned, second.held) == (at("09:00"), None, ("D",))
