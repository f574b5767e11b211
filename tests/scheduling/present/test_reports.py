"""Rework, more pieces than ordered, and taking a report back."""

import pytest

from inventory.tables import InputError
from scheduling.floor.models import Event
from scheduling.floor.present import the_present
from scheduling.floor.services.reporting import report
from tests.scheduling.floor.days import event, hours_of, published
from tests.scheduling.present.week import expected, gears, imported, listed, next_plan

SAW, MILL = "/floor/machine/?name=S1", "/floor/machine/?name=M1"


@pytest.fixture(autouse=True)
def sawn(no_heartbeat):
    published(listed(0, gears("A")))
    report(None, event("start", 0, "A", 10, "S1"))
    report(None, event("finish", 1, "A", 10, "S1"))


def test_all_pieces_go_back_and_the_step_is_done_again():
    with pytest.raises(InputError, match="report rework first"):
        report(None, event("start", 2, "A", 10, "S1"))
    report(None, event("rework", 2, "A", 10))
    report(None, event("start", 2, "A", 10, "S1"))
    assert hours_of(next_plan().best) == {"A/10": (2, 3), "A/20": (3, 5)}
    report(None, event("finish", 3, "A", 10, "S1"))
    assert the_present().state.lots["A"].step == 20


def test_some_pieces_go_back_as_a_lot_of_their_own_until_that_is_taken_back(api):
    assert report(None, event("rework", 1, "A", 10, pieces=4, key="back")).notices == [
        "The pieces that go back are lot A.R10 from now on."
    ]
    report(None, event("start", 1, "A.R10", 10, "S1"))
    assert hours_of(next_plan().best) == {"A/20": (1, 2.2), "A.R10/10": (1, 1.4), "A.R10/20": (2.2, 3)}
    assert [order.lots for order in the_present().outlook.timeline.orders] == [("A", "A.R10")]
    report(None, event("correction", 1, corrects="back"))
    assert expected() == {"A": 3}


def test_a_list_that_does_not_show_the_rework_says_so(api):
    report(None, event("rework", 1, "A", 10, pieces=4))
    assert "lot A.R10 is rework of 4 pieces" in imported(api, listed(2, gears("A", next_step=20)))


@pytest.mark.parametrize(("step", "pieces", "cause"), [(10, 11, "11 cannot go back"), (30, 1, "has no step 30")])
def test_impossible_rework_is_refused(step, pieces, cause):
    with pytest.raises(InputError, match=cause):
        report(None, event("rework", 2, "A", step, pieces=pieces))


def test_a_foreman_sends_pieces_back_from_the_next_machine(client_as):
    client = client_as("foreman")
    assert [(it.lot.name, steps) for it, steps in client.get(MILL).context["reworkable"]] == [("A", [(10, "saw")])]
    client.post(MILL, {"token": "t", "kind": "rework", "lot": "A", "step": 10, "pieces": 10})
    assert [(name, it.step) for name, it in the_present().state.lots.items()] == [("A", 10)]


def test_more_pieces_than_ordered_are_asked_about_and_then_grow_the_later_steps(client_as, api):
    report(None, event("rework", 1, "A", 10))
    client, press = client_as("foreman"), {"token": "t", "kind": "progress", "lot": "A", "step": 10, "pieces": 15}
    assert "Are 15 good pieces right?" in client.post(SAW, press).text
    assert the_present().state.lots["A"].quantity == 10
    client.post(SAW, press | {"more_than_ordered": "yes"})
    report(None, event("finish", 2, "A", 10, "S1"))
    assert expected() == {"A": 5}
    sent = {"key": "more", "kind": "progress", "at": "2030-01-07T09:00", "lot": "A", "step": 20, "quantity_done": 16}
    assert api.post("/api/v1/events/", sent).status_code == 400
    assert api.post("/api/v1/events/", sent | {"more_than_ordered": True}).status_code == 201


def test_the_answer_to_a_report_offers_to_undo_it_and_an_instant_finish_is_questioned(client_as):
    client = client_as("foreman")
    page = client.post(MILL, {"token": "t", "kind": "start", "lot": "A", "step": 20})
    assert "this step takes 2 h. Is it really finished?" in page.text
    key = Event.objects.first().key
    assert f'name="corrects" value="{key}"' in page.text
    assert client.post(MILL, {"token": "u", "kind": "correction", "corrects": key}).context["board"].running is None
