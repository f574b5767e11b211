import csv
import io

import pytest

from inventory.services import store_shop
from tests.scheduling.site.shops import one_lathe, work_off


@pytest.fixture
def api(api_as):
    client = api_as("planner")
    return lambda path, body=None: (
        client.get(f"/api/v1/{path}") if body is None else client.post(f"/api/v1/{path}", body, format="json")
    )


def test_from_a_snapshot_to_the_exported_plan(api):
    assert api("plans/current/export.csv").status_code == 404
    queued = api("runs/", {"snapshot": store_shop(None, one_lathe()).pk, "seconds": 0})
    assert (queued.status_code, queued.json()["status"]) == (202, "queued")
    work_off()
    run = api(f"runs/{queued.json()['id']}/").json()
    assert (run["status"], run["best"]) == ("done", run["variants"][0]["id"])
    assert run["variants"][0]["figures"]["makespan_min"] == 240
    assert api(f"variants/{run['best']}/publish/", {}).status_code == 201
    rows = list(csv.DictReader(io.StringIO(api("plans/current/export.csv").text)))
    assert [(row["lot"], row["start"]) for row in rows] == [
        ("A", "2030-01-07T07:00:00+01:00"),
        ("B", "2030-01-07T06:00:00+01:00"),
    ]
    assert api("plans/current/export.xlsx").content.startswith(b"PK")


def test_replaces_makes_publishing_conditional(api, run):
    url = f"variants/{run.best_id}/publish/"
    first = api(url, {"replaces": None}).json()["id"]
    assert api(url, {"replaces": None}).status_code == 409
    assert api(url, {"replaces": first}).status_code == 201
    assert api(url, {"replaces": first}).status_code == 409
    assert api(url, {}).status_code == 201


def test_rules_alone_give_those_variants_and_no_search(api, run):
    queued = api("runs/", {"snapshot": run.snapshot_id, "rules": ["lpt / active"], "objective": "flow"}).json()
    work_off()
    assert [each["names"] for each in api(f"runs/{queued['id']}/").json()["variants"]] == [["i / active"]]


@pytest.mark.parametrize(
    "fault", [{"snapshot": 0}, {"objective": "joy"}, {"rules": ["sum("]}, {"rules": ["edd / fast"]}, {"seconds": -1}]
)
def test_a_bad_request_names_its_field(api, run, fault):
    answer = api("runs/", {"snapshot": run.snapshot_id} | fault)
    assert (answer.status_code, answer.json().keys()) == (400, fault.keys())


@pytest.mark.parametrize("collection", ["runs", "variants", "plans", "scenarios"])
def test_collections_are_paged(api, collection):
    assert api(f"{collection}/").json() == {"count": 0, "next": None, "previous": None, "results": []}


def test_an_export_is_given_to_a_client_that_accepts_only_csv(api_as, run):
    answer = api_as("viewer").get(f"/api/v1/variants/{run.best_id}/export.csv", headers={"Accept": "text/csv"})
    assert answer["Content-Type"].startswith("text/csv")


def test_orders_have_promised_and_planned_dates_on_the_shops_clock(api, run):
    first = api(f"variants/{run.best_id}/orders/").json()["results"][0]
    assert (first["promised"], first["planned"]) == ("2030-01-07T09:00:00+01:00", "2030-01-07T10:00:00+01:00")


def test_a_scenario_is_computed_beside_its_base_and_published_only_knowingly(api, run):
    changes = [{"kind": "extra_machine", "like": "L1"}]
    scenario = api("scenarios/", {"name": "Two lathes", "snapshot": run.snapshot_id, "changes": changes}).json()
    assert scenario["changes"] == changes
    queued = api(f"scenarios/{scenario['id']}/compute/", {"seconds": 0}).json()
    work_off()
    changed, base = (api(f"runs/{queued[key]}/").json()["variants"][0] for key in ("id", "base"))
    assert (base["figures"]["late_lots"], changed["figures"]["late_lots"]) == (1, 0)
    assert api("machines/").json()["count"] == 1
    assert api(f"variants/{changed['id']}/publish/", {}).status_code == 409
    assert api(f"variants/{changed['id']}/publish/", {"accept_changes": True}).status_code == 201


@pytest.mark.parametrize(
    "change", [{"kind": "extra_machine"}, {"kind": "extra_machine", "like": "L9"}, {"kind": "magic"}]
)
def test_a_change_that_does_not_fit_is_refused(api, run, change):
    assert api("scenarios/", {"name": "x", "snapshot": run.snapshot_id, "changes": [change]}).status_code == 400
    assert api("scenarios/").json()["count"] == 0


def test_a_delivery_date_comes_after_the_planned_work_or_before_it_at_a_cost(api, run):
    quote = api("delivery-date/?part=shaft&quantity=2").json()
    assert (quote["safe"], quote["early"]) == ("2030-01-07T12:00:00+01:00", "2030-01-07T08:00:00+01:00")
    assert [delay["lot"] for delay in quote["delayed"] if delay["made_late"]] == ["B"]
    assert api("delivery-date/?part=shatf&quantity=2").status_code == 400
