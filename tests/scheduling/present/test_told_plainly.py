"""What the pages say of a decision, a breakdown and a promise."""

import re
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from inventory.services import store_shop
from inventory.tables import InputError
from scheduling.analysis.comparing import LotChanges, order_changes, promises_changed
from scheduling.floor.present import the_present
from scheduling.floor.services.reporting import report
from scheduling.stored import timeline_of
from tests.scheduling.floor.days import event, published, saw_and_mill
from tests.scheduling.present.week import decided, gears, imported, listed, next_plan


def one_order(*lots):
    return [replace(lot, order="O-1") for lot in lots]


def test_each_date_of_an_order_is_a_promise(client):
    plan = published(listed(0, *one_order(gears("A", due=4), gears("B", due=90))))
    report(None, event("breakdown", 0, machine="M1", until=5))
    assert "O-1 (lot A, 3 h late)" in client.get("/").text
    timelines = [timeline_of(plan.variant), timeline_of(next_plan().best)]
    assert promises_changed(*timelines) == {"missed": 1, "kept": 0}
    lots = LotChanges(timelines)
    assert [lots.row(number).name for number in lots.promises()] == ["A"] and order_changes(timelines) == []


def test_an_order_does_not_turn_late_because_its_last_lot_is_finished():
    plan = published(listed(0, *one_order(gears("A", due=1), gears("B", due=90))))
    store_shop(None, listed(0, *one_order(gears("A", due=1))))
    assert promises_changed(timeline_of(plan.variant), timeline_of(next_plan().best)) == {"missed": 0, "kept": 0}


def test_a_lots_page_names_the_breakdown_in_its_way(client):
    published(saw_and_mill())
    report(None, event("breakdown", 0, machine="M1", until=5))
    assert "M1 is down from" in client.get("/lot/?name=A").text


def test_a_lots_page_gives_whole_minutes_that_add_up(client):
    routings = tuple(replace(step, unit_min=Decimal("1.04")) for step in saw_and_mill().routings)
    published(listed(0, gears("A"), routings=routings))
    page = client.get("/lot/?name=A").text
    by_step = re.findall(r'<td class="num">([\d:]+)</td>', page.partition("by-step")[2])
    assert by_step == ["0:10", "0:11", "0:21"] and "h:min:s" not in page


def test_an_expedite_says_what_it_costs(client):
    published(listed(0, gears("A", due=3), gears("B", due=90)))
    page = client.post("/decisions/", {"kind": "expedite", "lot": "B"}, follow=True)
    assert "that makes 1 more lot late" in page.text


def test_the_foreman_is_told_to_stop_a_held_lot_and_can_count_its_pieces(client):
    published(saw_and_mill())
    report(None, event("start", 0, "A", 10, "S1"))
    decided("hold", "A")
    assert "Stop work on lot A." in client.get("/floor/machine/?name=S1").text
    client.post("/floor/machine/?name=S1", {"kind": "progress", "lot": "A", "step": 10, "pieces": 4, "token": "t"})
    assert the_present().state.lots["A"].done == 4


def test_a_list_from_far_ahead_is_questioned_in_a_shop_that_lives_today(api):
    now = timezone.now().replace(microsecond=0)
    store_shop(None, saw_and_mill(as_of=now))
    assert "still to come" not in imported(api, saw_and_mill(as_of=now + timedelta(days=1)))
    assert "still to come" in imported(api, saw_and_mill(as_of=now + timedelta(days=365)))


def test_a_lot_in_another_case_keeps_its_place_in_the_plan():
    published(listed(0, gears("A"), gears("B")))
    store_shop(None, listed(0, gears("a"), gears("B")))
    assert the_present().outlook.new_lots == []


def test_whole_pieces_are_not_split_in_halves():
    store_shop(None, saw_and_mill())
    with pytest.raises(InputError, match="whole pieces"):
        decided("split", "A", quantity=Decimal("2.5"))
