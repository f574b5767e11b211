from dataclasses import replace
from decimal import Decimal

import pytest

from inventory.tables.model.records import Lot, Part, Step
from scheduling.engine.rules.expressions import parse_rule
from scheduling.floor.queues.board import Post, Slot
from scheduling.floor.queues.ranking import paper_instructions, paper_table
from scheduling.translate import translate
from tests.scheduling.floor.days import event, lots_at, saw_and_mill, state_of
from tests.scheduling.site.shops import at

SHOP = saw_and_mill()
START = event("start", 0, "A", 10, "S1")


def test_running_work_stays_on_its_machine_with_its_pieces_left():
    reports = [START, event("progress", 0.4, "A", 10, pieces=4), event("scrap", 0.5, "A", 10, pieces=1)]
    lot = lots_at(0.5, SHOP, *reports)["A"]
    assert (lot.running_on, lot.next_step, lot.quantity, lot.quantity_done) == ("S1", 10, 9, 4)
    assert lots_at(0.4, SHOP, *reports)["A"].quantity == 10


def test_a_later_finish_closes_the_earlier_steps_and_a_late_start_does_not_reopen_them():
    assert set(lots_at(4, SHOP, event("finish", 3, "A", 20, "M1"), event("start", 3.5, "A", 10, "S1"))) == {"B"}


def test_a_correction_takes_an_entry_back_whichever_comes_first():
    scrap, back = event("scrap", 1, "A", 10, pieces=3, key="oops"), event("correction", 9, corrects="oops")
    assert lots_at(2, SHOP, scrap, back)["A"].quantity == lots_at(2, SHOP, back, scrap)["A"].quantity == 10


def test_a_start_interrupts_the_lot_before_it_but_that_lots_late_finish_interrupts_nothing():
    second = event("start", 1, "B", 10, "S1")
    assert [lot.running_on for lot in lots_at(2, SHOP, START, second).values()] == ["", "S1"]
    assert lots_at(2, SHOP, START, second, event("finish", 1.1, "A", 10, "S1"))["B"].running_on == "S1"


def test_a_delay_holds_until_the_lot_is_started():
    delay = event("delay", 0, "A", until=5)
    assert lots_at(1, SHOP, delay)["A"].available_from == at(5)
    assert lots_at(3, SHOP, delay, event("finish", 2, "A", 10, "S1"))["A"].available_from is None


def test_a_repair_ends_a_breakdown_early():
    state = state_of(SHOP, event("breakdown", 1, machine="M1", until=9), event("repair", 2, machine="M1"))
    assert (state.down_until("M1", at(1.5)), state.down_until("M1", at(2))) == (at(2), None)


def test_an_assembly_waits_for_its_finished_components_transfer():
    routings = (SHOP.routings[0], replace(SHOP.routings[1], transfer_min=Decimal(60)))
    shop = saw_and_mill(routings=routings, lots=(replace(SHOP.lots[0], feeds="B"), SHOP.lots[1]))
    assert lots_at(3, shop, event("finish", 3, "A", 20, "M1"))["B"].available_from == at(4)


def test_a_step_with_no_time_per_piece_is_measured_by_the_clock():
    shop = saw_and_mill(routings=(Step("gear", 10, "saw", Decimal(120)),))
    assert lots_at(1, shop, START, event("breakdown", 0.5, machine="S1", until=3))["A"].remaining_min == 90


def test_split_lots_keep_their_names_and_are_not_split_again():
    shop = saw_and_mill(parts=(Part("gear", max_lot=Decimal(6)),), lots=SHOP.lots[:1])
    case = translate(state_of(shop, event("scrap", 0, "A.2", 10, pieces=1)).shop_at(at(1)))
    assert [(lot.name, lot.quantity) for lot in case.lots] == [("A.1", 6), ("A.2", 3)]


THREE = saw_and_mill(lots=(*SHOP.lots, Lot("C", "gear", Decimal(1), due=at(50))))
SLOTS = [Slot("B", 10, "S1", at(0.5)), Slot("C", 10, "S1", at(2)), Slot("A", 10, "S1", at(3))]


@pytest.mark.parametrize(("rule", "order"), [("edd", "ABC"), ("spt", "CAB"), ("switch(e,h,0.2)", "CAB")])
def test_the_rule_ranks_the_waiting_lots(rule, order):
    board = Post(state_of(THREE), at(0), "S1", ()).decentralized(parse_rule(rule), [])
    assert "".join(card.lot for card in (board.next, *board.waiting)) == order


def test_a_lot_turns_urgent_when_the_printed_table_says_so():
    """A has 3 hours of work and is due after 4, so its slack is a fifth of its work after 24 minutes."""
    rule = parse_rule("switch(e,h,0.2)")
    row = next(row for row in paper_table(translate(THREE), rule, "saw") if row.lot.name == "A")
    assert row.figures == [
        ("Urgent", "from Mon 7 Jan, 06:24"),
        ("Latest start", "Mon 7 Jan, 07:00"),
        ("Work here", "1 h"),
    ]
    assert paper_instructions(rule)[1] == "If none is urgent, take the one with the least “Work here”."
    first = Post(state_of(THREE), at(0.4), "S1", ()).decentralized(rule, []).next
    assert (first.lot, first.urgent, first.figures[0]) == ("A", True, ("Slack", "36 min"))


def test_both_follows_the_plan_until_the_next_lot_fails_to_come():
    late, rule = state_of(THREE, event("delay", 0, "B", until=5)), parse_rule("edd")
    assert Post(state_of(THREE), at(1), "S1", SLOTS).both(rule, []).next.lot == "B"
    assert Post(late, at(0.25), "S1", SLOTS).both(rule, []).next.lot == "B"
    board = Post(late, at(1), "S1", SLOTS).both(rule, [])
    assert (board.next.lot, [card.lot for card in board.coming]) == ("A", ["B"])
    assert Post(late, at(1), "S1", SLOTS).central().next.lot == "B"
