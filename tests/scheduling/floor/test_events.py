from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError

from inventory.services import store_shop
from scheduling.floor.current import present
from scheduling.floor.models import Event
from tests.scheduling.floor.days import published, saw_and_mill
from tests.scheduling.site.shops import at


@pytest.fixture
def plan(db):
    return published(saw_and_mill())


@pytest.fixture
def send(plan, api_as):
    api = api_as("foreman")

    def post(key, kind, hour=1, **fields):
        return api.post("/api/v1/events/", {"key": key, "kind": kind, "at": at(hour), **fields}, format="json")

    return post


def test_an_event_sent_twice_counts_once(send, plan):
    assert [send("s", "scrap", lot="A", step=10, quantity=2).status_code for _ in "12"] == [201, 200]
    assert "different event" in send("s", "scrap", lot="A", step=10, quantity=5).json()["notices"][0]
    assert present(plan)[0].lots["A"].quantity == 8


@pytest.mark.parametrize(
    ("kind", "fields", "reason"),
    [
        ("start", {"lot": "Z", "step": 10, "machine": "S1"}, "There is no lot Z"),
        ("start", {"lot": "B", "step": 15, "machine": "S1"}, "has no step 15"),
        ("start", {"lot": "B", "step": 10, "machine": "M1"}, "needs type saw"),
        ("start", {"lot": "B", "machine": "S1"}, "needs step"),
        ("start", {"lot": "A", "step": 20, "machine": "M1", "hour": 9}, "before its start"),
        ("finish", {"lot": "A", "step": 10, "machine": "S1", "hour": 0.5}, "before its start"),
        ("progress", {"lot": "B", "step": 10, "quantity_done": 11}, "has 10 pieces"),
        ("progress", {"lot": "A", "step": 10, "quantity_done": 9}, "beside 2 scrapped"),
        ("progress", {"lot": "A", "step": 10, "quantity_done": "NaN"}, "valid number"),
        ("scrap", {"lot": "A", "step": 20, "quantity": 9}, "11 cannot be scrap"),
        ("scrap", {"lot": "A", "step": 10, "quantity": -1}, "more than 0"),
        ("breakdown", {"machine": "M9", "until": at(5)}, "no machine M9"),
        ("breakdown", {"machine": "M1", "until": at(0)}, "must end after"),
        ("delay", {"lot": "B", "until": "9999-01-01T00:00Z"}, "The year"),
        ("delay", {"lot": "B", "until": "0001-01-01T00:00"}, "The year"),
        ("scrap", {"lot": "B", "step": 10, "quantity": "1e-99999"}, "decimals"),
        ("explode", {}, "not a valid choice"),
    ],
)
def test_an_impossible_event_is_refused_with_the_reason(send, kind, fields, reason):
    send("1", "start", lot="A", step=10, machine="S1")
    send("2", "scrap", lot="A", step=10, quantity=2)
    send("3", "finish", 5, lot="A", step=20, machine="M1")
    answer = send("4", kind, **fields)
    assert answer.status_code == 400 and reason in answer.json()["errors"][0]["message"]
    assert Event.objects.count() == 3


def test_finishing_a_later_step_says_that_it_closes_the_earlier(send):
    assert (
        "step 10 was not reported finished" in send("f", "finish", lot="A", step=20, machine="M1").json()["notices"][0]
    )


def test_a_mistake_is_taken_back_and_never_deleted(send, plan):
    send("s", "scrap", lot="A", step=10, quantity=9)
    assert present(plan)[0].lots["A"].quantity == 1
    send("c", "correction", corrects="s")
    assert present(plan)[0].lots["A"].quantity == 10
    assert send("p", "progress", lot="A", step=10, quantity_done=10).status_code == 201
    with pytest.raises(DatabaseError, match="only added to"):
        Event.objects.all().delete()


def test_a_late_report_about_a_lot_that_a_newer_snapshot_lacks_is_kept(send):
    store_shop(None, replace(saw_and_mill(), as_of=at(8), lots=saw_and_mill().lots[1:]))
    assert "supersedes" in send("f", "finish", 3, lot="A", step=20, machine="M1").json()["notices"][0]


def test_a_table_counts_once_and_is_all_or_nothing(plan, api_as):
    def upload(*rows):
        file = SimpleUploadedFile("day.csv", "\n".join(["Kind;At;Lot;Step;Machine;Quantity", *rows]).encode())
        return api_as("foreman").post("/api/v1/events/table/", {"files": [file], "decimal_mark": "comma"})

    rows = ["Finish;2030-01-07 07:00;A;10;S1;", "start;2030-01-07 06:00;a;10;s1;", "scrap;2030-01-07 06:30;A;10;;1,5"]
    (fault,) = upload(*rows, "start;2030-01-07 07:00;Q;10;S1;").json()["errors"]
    assert (fault["file"], fault["row"], fault["column"], Event.objects.count()) == ("day.csv", 5, "lot", 0)
    assert [upload(*rows).json()["added"] for _ in "12"] == [3, 0]
    lot = present(plan)[0].lots["A"]
    assert (lot.step, lot.quantity, lot.arrival) == (20, 8.5, at(1))


def test_every_file_of_an_upload_counts_and_what_was_skipped_is_said(plan, api_as):
    head = "Date,Time,Event,Lot,Step,Quantity\n"
    texts = {"early.csv": head + "2030-01-07,07:00,scrap,A,10,1", "notes.csv": "who,what\nme,nothing"}
    texts["late.csv"] = texts["early.csv"] + "\n2030-01-07,15:00,scrap,A,10,2"
    files = [SimpleUploadedFile(name, text.encode()) for name, text in texts.items()]
    answer = api_as("foreman").post("/api/v1/events/table/", {"files": files}).json()
    assert (answer["added"], answer["repeated"]) == (2, 1)
    assert answer["notices"] == ["notes.csv: Skipped: it has no column kind, at."]
    assert [(it.at, it.quantity) for it in Event.objects.all()] == [(at(9), 2), (at(1), 1)]


def test_a_local_time_that_happens_twice_is_the_first(send):
    answer = send("b", "breakdown", machine="M1", until="2030-10-27T02:30")
    assert answer.json()["until"] == "2030-10-27T02:30:00+02:00"
