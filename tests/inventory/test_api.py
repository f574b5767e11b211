import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from inventory.models import Downtime, Machine, RoutingStep, Snapshot
from inventory.services import load_master, load_shop
from tests.inventory.files import LOTS, SAP_LIST, TABLES, files, read, utc


@pytest.fixture
def api(api_as):
    return api_as("planner")


def upload(api, uploaded, **fields):
    return api.post("/api/v1/imports/", {"files": [SimpleUploadedFile(*file) for file in uploaded], **fields})


def row(api, table, query):
    return api.get(f"/api/v1/{table}/", {"q": query}).json()["results"][0]


def test_an_import_is_applied_at_once(api):
    answer = upload(api, files())
    assert answer.status_code == 201
    assert load_shop(Snapshot.objects.get(pk=answer.json()["snapshot"])) == read().shop
    assert api.get("/api/v1/imports/").json()["count"] == 1


def test_a_faulty_import_lists_its_faults_and_stores_nothing(api):
    answer = upload(api, files(lots=f"{LOTS}\nK1,axle,-3"))
    expected = {
        "file": "lots.csv",
        "row": 2,
        "column": "quantity",
        "value": "-3",
        "message": "quantity cannot be negative.",
    }
    assert (answer.status_code, answer.json()) == (400, {"errors": [expected]})
    assert not Machine.objects.exists() and not Snapshot.objects.exists()
    assert upload(api, []).json()["errors"][0]["column"] == "files"


def test_a_snapshot_alone_uses_the_stored_master_data_and_may_be_older(api, snapshot):
    answer = upload(api, [("lots.csv", f"{LOTS}\nN1,wheel,3".encode())], as_of="2028-05-01 06:00").json()
    shop = load_shop(Snapshot.objects.get(pk=answer["snapshot"]))
    assert ([lot.name for lot in shop.lots], shop.as_of, len(shop.shifts)) == (["N1"], utc(2028, 5, 1, 6), 1)
    assert "older than the last one" in answer["warnings"][0]


def test_master_data_alone_replaces_only_its_table(api, snapshot):
    answer = upload(api, [("downtime.csv", b"machine,start,end\n")])
    assert (answer.status_code, answer.json()["snapshot"]) == (201, None)
    assert (Downtime.objects.count(), Machine.objects.count(), Snapshot.objects.count()) == (0, 3, 1)


def test_a_profile_or_a_setting_answers_a_question(api, snapshot):
    export = [("export.csv", SAP_LIST.encode())]
    assert "duration_unit" in upload(api, export).json()["errors"][0]["message"]
    assert upload(api, export, duration_unit="min").status_code == 201
    profile = {"name": "SAP", "content": {"settings": {"duration_unit": "h"}}}
    assert api.post("/api/v1/profiles/", profile, format="json").status_code == 201
    assert upload(api, export, profile="SAP").status_code == 201
    assert Snapshot.objects.first().records("operations")[0].setup_min == 300


def test_a_row_is_added_with_the_checks_of_an_upload(api, snapshot):
    step = {"part": "wheel", "step": 20, "type": "saw", "unit_min": 0.25}
    added = api.post("/api/v1/routings/", step, format="json")
    assert (added.status_code, added.json()["type"], added.json()["unit_min"]) == (201, "SAW", "0.25")
    for wrong, column in [({}, "step"), ({"type": "MILL"}, "type"), ({"step": 30, "setup_min": "x"}, "setup_min")]:
        answer = api.post("/api/v1/routings/", step | wrong, format="json")
        assert (answer.status_code, answer.json()["errors"][0]["column"]) == (400, column)
    assert RoutingStep.objects.count() == 4


def test_the_second_of_two_changes_to_one_row_is_stopped(api, snapshot):
    part = row(api, "parts", "axle")
    url = f"/api/v1/parts/{part['id']}/"
    assert api.patch(url, {"value": 31, "version": part["version"]}, format="json").status_code == 200
    assert api.put(url, part | {"family": "iron"}, format="json").status_code == 409
    assert api.patch(url, {"value": 32}, format="json").status_code == 400
    assert (load_master().parts[0].value, load_master().parts[0].family) == (31, "steel")


@pytest.mark.parametrize(
    ("table", "query", "user"),
    [
        ("machines", "S1", "step 10 of part axle"),
        ("machines", "L2", "the downtime of L2"),
        ("shifts", "days", "machine S1"),
        ("parts", "wheel", "lot K2 in the latest snapshot"),
    ],
)
def test_deleting_what_is_in_use_says_what_uses_it(api, snapshot, table, query, user):
    before = load_shop(snapshot)
    answer = api.delete(f"/api/v1/{table}/{row(api, table, query)['id']}/")
    assert answer.status_code == 409
    assert user in answer.json()["errors"][0]["message"]
    assert load_shop(snapshot) == before


def test_an_unused_machine_is_deleted_and_a_renamed_one_keeps_its_downtime_and_place(api, snapshot):
    assert api.delete(f"/api/v1/machines/{row(api, 'machines', 'L1')['id']}/").status_code == 204
    machine = row(api, "machines", "L2")
    api.put(f"/api/v1/machines/{machine['id']}/", machine | {"machine": "A1"}, format="json")
    shop = load_shop(snapshot)
    assert ([it.name for it in shop.machines], shop.downtime[0].machine) == (["S1", "A1"], "A1")


def test_correcting_a_lot_makes_a_child_snapshot(api, snapshot):
    lots = f"/api/v1/snapshots/{snapshot.pk}/lots/"
    child = api.post(lots, {"lot": "K2", "quantity": 25}, format="json").json()["snapshot"]
    assert api.get(f"/api/v1/snapshots/{child}/").json()["parent"] == snapshot.pk
    (difference,) = api.get(f"/api/v1/snapshots/{child}/differences/").json()["results"]
    assert difference["changes"] == [{"action": "changed", "subject": "lot K2", "details": ["quantity: 20 → 25"]}]
    assert [lot["quantity"] for lot in api.get(lots).json()["results"]] == ["8", "20"]
    assert api.post(lots, {"lot": "K1", "quantity": 9}, format="json").status_code == 409
    assert api.delete(f"/api/v1/snapshots/{child}/lots/?lot=K1").status_code == 201
    assert [lot.name for lot in Snapshot.objects.first().records("lots")] == ["K2"]


def test_a_table_downloads_as_it_uploads(api):
    upload(api, files())
    assert (
        api.get("/api/v1/tables/machines.csv").content.decode().replace(",\n", "\n").replace(",calendar", "")
        == TABLES["machines"]
    )
    assert api.get("/api/v1/tables/nothing.csv").status_code == 404


def test_an_import_says_what_it_understood_and_a_refusal_what_it_noticed(api):
    assert "The due dates run from 2028-05-16 14:00 to 2028-05-17." in upload(api, files()).json()["summary"]
    refused = upload(api, files(lots=f"{LOTS},penalyt\nK1,axle,-3,2")).json()
    assert "did you mean penalty?" in refused["warnings"][0]
