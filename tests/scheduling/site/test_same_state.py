"""A scenario that "What would help?" opens rests on the shop as the variant saw it."""

import pytest

from inventory.tables.model.records import Pin
from scheduling.floor.services.reporting import report
from scheduling.models import Run, Scenario
from scheduling.services.publishing import ChangesNotAccepted, publish
from scheduling.services.runs import start_again
from scheduling.stored import shop_of
from scheduling.what_if.changes import ExtraMachine
from tests.scheduling.floor.days import event, hours_of, published, replanned, saw_and_mill
from tests.scheduling.site.shops import at, computed, short_days, work_off
from tests.scheduling.site.test_by_hand import change


@pytest.fixture
def client(client_as):
    return client_as("planner")


def helped(client, variant, title):
    """The run of the scenario that a remedy opens."""
    url = f"/variants/{variant.pk}/remedies/"
    key = next(key for remedy, key in client.get(f"{url}?trials").context["remedies"] if title in remedy.title)
    scenario = client.post(url, {"change": key}).url
    client.post(f"{scenario}compute/", {"seconds": 0})
    work_off()
    assert "Earlier changes" not in client.get(scenario).text
    return Scenario.objects.first().runs.get()


@pytest.fixture
def replan():
    """At 09:00 both lots are sawn and neither is milled, so each will be an hour late."""
    published(saw_and_mill())
    report(None, event("finish", 1, "A", 10, "S1"))
    report(None, event("finish", 2, "B", 10, "S1"))
    return replanned(3)


def test_on_a_replan_it_goes_on_from_the_events(client, replan):
    run = helped(client, replan.best, "machine")
    assert hours_of(run.base.best) == {"A/20": (3, 5), "B/20": (5, 7)}
    assert hours_of(run.best) == {"A/20": (3, 5), "B/20": (3, 5)}
    assert run.as_of == run.scenario.as_of == at(3)


def test_a_replans_pages_give_its_own_moment(client, planner, replan):
    changed = change(client, replan.best, action="pin", lot="A", step=20)
    for variant in (replan.best, changed):
        assert "as of Mon 7 Jan 2030, 09:00" in client.get(f"/variants/{variant.pk}/publish/").text
        publish(planner, variant)
        for url in ("/", "/delivery/", f"/variants/{variant.pk}/", variant.run.get_absolute_url()):
            page = client.get(url).text
            assert "Mon 7 Jan 2030, 09:00" in page and "Mon 7 Jan 2030, 06:00" not in page, url
    assert client.get("/plans/").text.count("Mon 7 Jan 2030, 09:00") == 2


def test_on_a_variant_changed_by_hand_it_keeps_the_pins(client, planner):
    first = computed(short_days())
    run = helped(client, change(client, first.best, action="pin", lot="B", step=10), "shift")
    again = start_again(planner, run)
    assert {shop_of(each.pk).pins for each in (run, run.base, again, again.base)} == {(Pin("B", 10, "L1", at(0)),)}
    assert list(Run.objects.of_the_shop_as_it_is()) == [first]


def test_on_a_scenarios_variant_it_adds_to_those_changes_and_applies_each_once(client, planner):
    run = helped(client, helped(client, computed(short_days()).best, "machine").best, "shift")
    assert [len(shop_of(each.pk).machines) for each in (run, run.base)] == [2, 2]
    assert [len(each.change_list) for each in (run, run.base)] == [2, 1]
    assert run.change_list[0] == ExtraMachine("L1")
    with pytest.raises(ChangesNotAccepted):
        publish(planner, run.base.best)
