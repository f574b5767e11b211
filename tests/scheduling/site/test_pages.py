from dataclasses import replace
from decimal import Decimal

import pytest

from inventory.tables.model.records import Lot, Machine, Pin
from scheduling.models import Run, Scenario
from scheduling.services.publishing import publish
from tests.scheduling.site.shops import MARKUP, at, computed, one_lathe, short_days, start, work_off

TABS = ("", "orders/", "lots/", "load/", "unplanned/", "remedies/", "remedies/?trials", "publish/", "print/")
LISTS = ("/", "/runs/", "/runs/new/", "/plans/", "/scenarios/", "/delivery/")


@pytest.fixture
def client(client_as):
    return client_as("planner")


def pages_of(run):
    variants = [f"/variants/{run.best_id}/{tab}" for tab in TABS]
    return [*LISTS, f"/runs/{run.pk}/", *variants, f"/gantt/?v={run.best_id}"]


@pytest.mark.parametrize("url", LISTS)
def test_an_empty_site_says_how_to_fill_each_page(client, url):
    assert 'class="empty"' in client.get(url).text


def test_every_page_shows_an_empty_inventory(client, planner):
    run = computed(one_lathe(lots=()))
    publish(planner, run.best)
    assert dict.fromkeys(pages_of(run), 200) == {url: client.get(url).status_code for url in pages_of(run)}


def test_markup_in_a_name_stays_text_on_every_page(client, planner):
    a, b = one_lathe().lots
    run = computed(one_lathe(lots=(replace(a, name=MARKUP, order=MARKUP), b), machines=(Machine(MARKUP, "lathe"),)))
    publish(planner, run.best, MARKUP)
    compare = "/compare/?" + "&".join(f"v={variant.pk}" for variant in run.ranked())
    for url in [*pages_of(run)[:-1], compare, f"/variants/{run.best_id}/lot/?name=B"]:
        page = client.get(url)
        assert page.status_code == 200 and "<img src=x" not in page.text, url


def test_the_sample_shop_loads_only_into_an_empty_site(client):
    assert client.post("/demo/").url == Run.objects.get().get_absolute_url()
    assert "has a shop already" in client.post("/demo/", follow=True).text
    assert Run.objects.count() == 1


def test_one_sentence_says_why_the_first_variant_is_recommended(client, run):
    page = client.get(run.get_absolute_url())
    assert "It has the fewest weighted days late (0.04, against 0.08 for the next)." in page.text


def test_the_table_sorts_by_any_figure_and_keeps_the_ranks(client, run):
    rows = client.get(run.get_absolute_url(), {"sort": "-mean_flow_min"}).context["rows"]
    assert [(rank, variant.figures["mean_flow_min"]) for rank, variant in rows] == [(2, 210), (1, 150)]


def test_a_planners_own_rule_is_added_to_the_standard_ones_and_a_bad_one_is_explained(client, run):
    refused = client.post("/runs/new/", {"snapshot": run.snapshot_id, "rules": "sum(edd,slak)"})
    assert refused.status_code == 400 and "slack" in refused.context["form"].errors["rules"][0]
    client.post(
        "/runs/new/", {"snapshot": run.snapshot_id, "rules": "sum(edd,spt,3)", "seconds": 0, "first": "setup_min"}
    )
    work_off()
    added = Run.objects.first()
    assert added.figure_keys[0] == "setup_min" and added.rules_done > 60
    assert added.best.name.startswith("sum(b,j,3)")


def test_compare_lists_who_gains_and_who_loses(client, run):
    for shown, names in (("", ["O-2", "O-1"]), ("lots", ["B", "A"]), ("operations", ["B", "A"])):
        context = client.get("/compare/", {"v": [variant.pk for variant in run.ranked()], "list": shown}).context
        assert [row.name for row in context["rows"]] == names
        assert [row.cells[1].difference for row in context["rows"]] == ["3 h later", "1 h earlier"]
    assert context["moves"] == [{"shared": 2, "time": 2, "machine": 0}]


def test_compare_holds_each_variant_against_the_current_plan_and_a_lot_of_no_order_is_a_promise(client, planner):
    best, other = computed(one_lathe(lots=tuple(replace(lot, order="") for lot in one_lathe().lots))).ranked()
    publish(planner, other)
    context = client.get("/compare/", {"v": [best.pk, other.pk]}).context
    moved = {"shared": 2, "time": 2, "machine": 0}
    assert context["against_plan"] == [{"pk": best.pk, "missed": 1, "kept": 1} | moved, None]
    assert (context["list"], [row.name for row in context["rows"]]) == ("promises", ["B", "A"])


def test_home_leads_on_to_the_next_step_of_the_day(client, planner, run):
    assert f"Choose from run {run.pk}" in client.get("/").text
    publish(planner, run.best)
    assert "Compute the next plan" in client.get("/").text
    newer = start(one_lathe())
    assert all(words in client.get("/").text for words in (f"Follow run {newer.pk}", "Runs under way"))


def test_compare_needs_two_to_four_variants(client, run):
    assert "Tick two to four" in client.get("/compare/", {"v": run.best_id}, follow=True).text


def test_held_lots_and_unkept_pins_are_named_with_their_reasons(client):
    held = Lot("H", "shaft", Decimal(1), on_hold=True)
    run = computed(one_lathe(lots=(*one_lathe().lots, held), pins=(Pin("A", 10, start=at(-5)),)))
    assert "1 pin cannot be kept" in client.get(run.get_absolute_url()).text
    page = client.get(f"/variants/{run.best_id}/unplanned/")
    case = page.context["case"]
    assert (case.held[0].name, case.unkept_pins[0].lot) == ("H", "A")
    assert all(each.reason[1:15] in page.text for each in (*case.held, *case.unkept_pins))


def test_a_scenarios_times_are_read_on_the_shops_clock_and_a_bad_change_is_not_kept(client, run):
    url = client.post("/scenarios/", {"name": "Breakdown", "snapshot": run.snapshot_id}).url + "?add=machine_down"
    down = {"machine": "L1", "start": "2030-01-07T06:00", "end": "2030-01-07T07:00"}
    assert "L1" in client.post(url, down | {"machine": "L11"}).context["form"].errors["machine"][0]
    client.post(url, down)
    assert [(change.start, change.end) for change in Scenario.objects.get().change_list] == [(at(0), at(1))]


def test_what_would_help_ranks_a_machine_and_a_shift_and_opens_one_as_a_scenario(client):
    url = f"/variants/{computed(short_days()).best_id}/remedies/"
    (shift, key), (machine, _) = client.get(f"{url}?trials").context["remedies"]
    # A ends on Tuesday at 08:00, 23 hours late. Overtime ends it on Monday at 10:00, a second lathe an hour sooner.
    assert (shift.saved, machine.saved) == (pytest.approx(22 / 24), pytest.approx(1 / 24))
    assert client.post(url, {"change": key}).url == Scenario.objects.get().get_absolute_url()
    assert Scenario.objects.get().change_list == [shift.change]


@pytest.mark.parametrize(
    ("kind", "fields", "days_late"),
    [
        ("extra_shift", {"target": "", "start": "2030-01-07T08:00", "end": "2030-01-07T16:00"}, 1 / 24),
        ("moved_due", {"target": "O-1", "due": "2030-01-08T08:00"}, 0),
        ("rush_order", {"part": "shaft", "quantity": 1, "due": "2030-01-09T06:00", "penalty": 1}, 1),
    ],
)
def test_a_change_made_in_its_form_shows_in_the_scenarios_figures(client, kind, fields, days_late):
    """As it is, A ends on Tuesday at 08:00, 23 hours late. The rush lot follows on Wednesday, an hour late."""
    url = client.post("/scenarios/", {"name": "What if", "snapshot": computed(short_days()).snapshot_id}).url
    assert client.post(f"{url}?add={kind}", fields).status_code == 302
    client.post(f"{url}compute/", {"seconds": 0})
    work_off()
    run = Scenario.objects.get().runs.get()
    assert run.base.best.figures["tardiness"] == pytest.approx(23 / 24)
    assert run.best.figures["tardiness"] == pytest.approx(days_late)
