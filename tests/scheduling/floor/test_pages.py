from decimal import Decimal

import pytest

from inventory.models import RoutingStep, Snapshot
from inventory.services import store_shop
from inventory.services.snapshots import store_checked
from inventory.tables.model.records import HistoryEntry, Lot
from scheduling.floor.models import Event, Study
from scheduling.floor.services import studies
from scheduling.floor.services.reporting import report, report_table
from tests.scheduling.floor.days import event, published, replanned, saw_and_mill
from tests.scheduling.site.shops import MARKUP, at

pytestmark = pytest.mark.django_db
PAGES = ("", "tables/", "events/", "outlook/", "outlook/alert/", "norms/", "policy/")
SAW = "/floor/machine/?name=S1"


def test_every_page_opens_with_nothing_and_shows_markup_as_text(client_as):
    client = client_as("planner")
    assert {client.get(f"/floor/{page}").status_code for page in PAGES} == {200}
    plan = published(saw_and_mill(lots=(Lot(MARKUP, "gear", Decimal(10), due=at(3)), Lot("B", "gear", Decimal(1)))))
    report(None, event("scrap", 1, MARKUP, 10, pieces=1))
    run = replanned(1, objective="changes")
    pages = [f"/floor/{page}" for page in (*PAGES, f"runs/{run.pk}/past/", f"runs/{run.pk}/risk/")]
    pages += [f"/variants/{run.best_id}/{tab}" for tab in ("", "remedies/?trials=1", "publish/")]
    for page in (*pages, SAW, run.get_absolute_url(), f"/compare/?v={plan.variant_id}&v={run.best_id}"):
        answer = client.get(page)
        assert answer.status_code == 200 and MARKUP not in answer.text, page


def test_a_button_pressed_twice_reports_once(client_as):
    published(saw_and_mill())
    for _ in "12":
        client_as("foreman").post(SAW, {"token": "t", "kind": "scrap", "lot": "A", "step": 10, "pieces": 2})
    assert Event.objects.count() == 1


def test_a_foreman_ranks_entered_lots_with_no_plan_and_no_inventory(client_as):
    store_checked(None, saw_and_mill(lots=()), "", has_snapshot=False)
    client = client_as("foreman")
    assert not Snapshot.objects.exists()
    assert "Give the minutes" in client.post(SAW, {"kind": "enter", "lot": "X"}).text
    client.post(SAW, {"kind": "enter", "lot": "X", "work_min": 45})
    board = client.post(SAW, {"kind": "enter", "lot": "Y", "part": "gear", "quantity": 5}).context["board"]
    assert [(it.lot, dict(it.figures)["Work here"]) for it in (board.next, *board.waiting)] == [
        ("Y", "30 min"),
        ("X", "45 min"),
    ]
    assert client.post(SAW, {"kind": "strike", "lot": "Y"}).context["board"].next.lot == "X"


def test_the_office_is_told_of_a_date_in_danger_and_of_what_a_replan_gains(client_as):
    """A comes 4 hours late, and is then 3 hours late. The machines do not wait for it, so B is still on time."""
    published(saw_and_mill())
    client = client_as("viewer")
    assert "danger" not in client.get("/floor/outlook/alert/").text
    report(None, event("delay", 0, "A", until=4))
    assert "1 promised date in danger" in client.get("/floor/outlook/alert/").text
    page = client.get("/floor/outlook/").context
    assert [(it.name, it.expected) for it in page["page"]] == [("O-1", at(7)), ("O-2", at(5))]
    assert page["replanned"]["tardiness"] == 3 / 24


def test_running_work_is_expected_to_go_on_between_reports(client_as):
    published(saw_and_mill())
    report(None, event("finish", 1, "A", 10, "S1"))
    report(None, event("start", 1, "A", 20, "M1"))
    report(None, event("finish", 2.5, "B", 10, "S1"))
    page = client_as("viewer").get("/floor/outlook/").context
    assert [(it.expected, it.in_danger) for it in page["page"]] == [(at(3), False), (at(5), False)]


def test_the_share_on_plan_and_the_chart_follow_the_reports(client_as):
    """By hour 2 the plan has sawn both lots, and one is."""
    published(saw_and_mill())
    report(None, event("start", 0.5, "A", 10, "S1"))
    report(None, event("finish", 2, "A", 10, "S1"))
    assert client_as("viewer").get("/floor/outlook/").context["share"] == 50
    bar = client_as("viewer").get("/floor/outlook/gantt/").json()["charts"][1]["bars"][0]
    assert (bar["lot"], bar["start"], bar["end"]) == ("A", at(0.5).timestamp(), at(2).timestamp())


def test_the_past_stands_beside_the_variants_over_the_same_lots(client_as):
    run = published(saw_and_mill(history=(HistoryEntry("A", 20, "M1", at(3), at(6)),))).variant.run
    figures = dict(client_as("viewer").get(f"/floor/runs/{run.pk}/past/").context["figures"])
    assert figures["Time to finish all"] == ["6 h", "3 h"]
    charts = client_as("viewer").get(f"/floor/runs/{run.pk}/past/gantt/").json()["charts"]
    assert [[bar["lot"] for bar in chart["bars"]] for chart in charts] == [["A"], ["A", "A"]]


def test_a_corrected_norm_is_accepted_once(client_as):
    lots = tuple(Lot(name, "gear", Decimal(10)) for name in "ABC")
    store_shop(None, saw_and_mill(lots=lots, history=(HistoryEntry("A", 10, "S1", at(0), at(1.5)),)))
    for name, hour in (("B", 2), ("C", 4)):
        report(None, event("start", hour, name, 10, "S1"))
        report(None, event("finish", hour + 1.5, name, 10, "S1"))
    assert "150 %" in client_as("viewer").get("/floor/norms/").text
    for _ in "12":
        client_as("planner").post("/floor/norms/", {"part": "gear", "step": 10, "kind": "saw"})
    assert RoutingStep.objects.get(step=10).unit_min == 9


@pytest.mark.parametrize(("button", "columns"), [({}, 1), ({"mending": "rule"}, 1), ({"ways": ""}, 3)])
def test_a_simulation_with_no_variation_has_every_order_on_time(client_as, button, columns):
    variant, client = published(saw_and_mill()).variant, client_as("planner")
    question = {"v": variant.pk, "source": "stated", "spread": 0, "count": 5, **button}
    address = f"/floor/runs/{variant.run_id}/risk/"
    assert "10 are needed" in client.post(address, question | {"source": "history"}).text
    address = client.post(address, question).url
    assert "Waiting for a worker" in client.get(address).text
    studies.compute(Study.objects.get().pk)
    assert [chances for _, _, chances in client.get(address).context["page"]] == [[100] * columns] * 2


def test_buttons_count_in_the_order_pressed_while_the_clock_stands_before_the_snapshot(client_as):
    published(saw_and_mill())
    presses = [{"kind": "start"}, {"kind": "progress", "pieces": 8}, {"kind": "progress", "pieces": 5}]
    presses += [{"kind": "breakdown", "hours": 1}, {"kind": "repair"}, {"kind": "breakdown", "hours": 2}]
    client = client_as("foreman")
    for token, press in enumerate(presses):
        board = client.post(SAW, {"token": token, "lot": "A", "step": 10, **press}).context["board"]
    assert board.running.done == 5
    assert at(2) <= board.down_until < at(2.01)


def test_a_machines_last_reports_are_those_since_the_snapshot_that_stand(client_as):
    published(saw_and_mill())
    for entry in (event("start", -1, "A", 10, "S1"), event("start", 1, "A", 10, "S1", key="kept")):
        report(None, entry)
    report(None, event("scrap", 1, "A", 10, pieces=1, key="slip"))
    report(None, event("correction", 1, corrects="slip"))
    assert [it.key for it, _ in client_as("viewer").get(SAW).context["reports"]] == ["kept"]


def test_the_log_is_paged_from_the_newest_and_finds_a_lot(client_as):
    published(saw_and_mill())
    rows = [f"e{n},progress,2030-01-07 07:00,{'B' if n else 'A'},10,1" for n in range(52)]
    report_table(None, [("log.csv", "\n".join(["key,kind,at,lot,step,quantity_done", *rows]).encode())])

    def shown(**query):
        page = client_as("viewer").get("/floor/events/", query).context
        return [it.key for it, _ in page["rows"]], page["older"]

    newest, older = shown()
    assert (len(newest), newest[0], newest[-1]) == (50, "e51", "e2")
    assert shown(before=older) == shown(page=2) == (["e1", "e0"], None)
    assert shown(q="A") == shown(q="a") == (["e0"], None)


def test_a_large_shop_is_asked_which_tables_to_print(client_as, monkeypatch):
    monkeypatch.setattr("scheduling.floor.views.machines.MOST_LOTS_PRINTED", 1)
    store_shop(None, saw_and_mill())
    client = client_as("viewer")
    assert "For which machine type?" in client.get("/floor/tables/").text
    assert [kind for kind, _ in client.get("/floor/tables/?type=").context["tables"]] == ["saw", "mill"]


def test_risk_from_the_history_plays_the_times_that_were_seen(client_as):
    """Ten steps took twice their norm. At that pace A ends after 6 hours, 2 late, and B after 10, 4 late."""
    lots = tuple(Lot(f"old {n}", "gear", Decimal(10)) for n in range(10))
    history = tuple(HistoryEntry(lot.name, 10, "S1", at(2 * n - 30), at(2 * n - 28)) for n, lot in enumerate(lots))
    store_shop(None, saw_and_mill(as_of=at(-30), lots=lots, history=history))
    variant, client = published(saw_and_mill()).variant, client_as("planner")
    address = client.post(f"/floor/runs/{variant.run_id}/risk/", {"v": variant.pk, "source": "history", "count": 3}).url
    studies.compute(Study.objects.get().pk)
    (row,) = client.get(address).context["rows"]
    assert (row["tardiness"], row["chances"]) == (6 / 24, {"O-1": 0, "O-2": 0})
