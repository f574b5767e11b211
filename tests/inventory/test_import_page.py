import errno
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from inventory import tasks
from inventory.models import ImportProfile, Machine, Part, Snapshot, Upload
from inventory.services import load_sample, load_shop, uploads
from inventory.tables import read_files
from tests.inventory.files import LOTS, SAP_LIST, TABLES, files, read, utc


class ImportPage:
    def __init__(self, client, uploaded, **fields):
        self.client = client
        self.url = client.post("/upload/", {"files": [SimpleUploadedFile(*file) for file in uploaded], **fields}).url

    @property
    def text(self):
        return self.client.get(self.url).text

    def send(self, action="read", **fields):
        turn = Upload.objects.latest("id").turn
        return self.client.post(self.url, {"turn": turn, "action": action, **fields}, follow=True).text


@pytest.fixture
def upload(client_as):
    return lambda uploaded, **fields: ImportPage(client_as("planner"), uploaded, **fields)


def test_nothing_is_stored_before_the_click_and_a_second_click_stores_nothing_more(upload):
    page = upload(files())
    assert "Ready to import" in page.text and not Machine.objects.exists()
    assert "Rows: machines 3, parts 2, routings 3, lots 2." in page.send("import")
    page.send("import")
    assert load_shop(Snapshot.objects.get()) == read().shop


def test_the_form_gives_the_moment_and_the_zone(upload, snapshot):
    upload([("lots.csv", TABLES["lots"].encode())], as_of="2028-05-15T08:00", time_zone="Europe/Berlin").send("import")
    assert Snapshot.objects.first().as_of == utc(2028, 5, 15, 6)


def test_changes_to_master_data_are_shown_first(upload, snapshot):
    text = upload([("machines.csv", b"machine,type\nS1,SAW\nL2,LATHE\nL3,LATHE")]).text
    for shown in ("1 added", "Machine L3", "1 removed", "Machine L1", "calendar: days → none"):
        assert shown in text


def test_an_import_over_master_data_that_changed_meanwhile_is_shown_again(upload, planner):
    page = upload(files())
    load_sample(planner)
    assert "changed while you looked" in page.send("import")
    assert not Part.objects.filter(name="axle").exists()
    page.send("import")
    assert Part.objects.filter(name="axle").exists()


def test_faults_are_grouped_shown_as_text_and_download(upload):
    page = upload(files(lots=f"{LOTS}\nK1,<b>axle,1\nK2,=cmd,x"))
    assert "3 faults to mend" in page.text and "Unknown names" in page.text and "<b>axle" not in page.text
    assert "Unknown names,lots.csv,3,part,'=cmd," in page.client.get(page.url + "faults.csv").text
    page.send("import")
    assert not Snapshot.objects.exists()


def test_a_remapped_file_is_remembered_and_tomorrows_needs_one_click(upload, snapshot):
    page = upload([("monday.csv", b"F1;F2;F3\nA;axle;4\n")])
    page.send(**{"table-0": "lots"})
    assert "Ready to import" in page.send(**{"column-0-0": "lot", "column-0-1": "part", "column-0-2": "quantity"})
    page.send("import", profile_name="ERP")
    tomorrow = upload([("tuesday.csv", b"F3;F1;F2\n7;B;wheel\n")])
    assert "Read with the profile “ERP”" in tomorrow.text
    tomorrow.send("import")
    assert [(lot.name, lot.quantity) for lot in Snapshot.objects.first().records("lots")] == [("B", 7)]


def test_a_choice_changed_with_the_click_is_shown_before_it_is_imported(upload):
    page = upload(files())
    assert "Ready to import" in page.send("import", date_order="mdy")
    assert not Snapshot.objects.exists()


def test_each_column_may_have_its_own_unit(upload, snapshot):
    page = upload([("export.csv", SAP_LIST.encode())])
    page.send(**{"unit-0-6": "min", "unit-0-7": "h"})
    page.send("import")
    step = Snapshot.objects.first().records("operations")[1]
    assert (step.setup_min, step.unit_min) == (20, 240)


def test_a_large_upload_waits_for_a_worker_and_is_revived_or_given_up(upload, monkeypatch):
    monkeypatch.setattr(uploads, "READ_AT_ONCE", 0)
    page = upload(files())
    assert "Waiting for a worker" in page.text
    quiet = {"status": "reading", "heard_at": timezone.now() - timedelta(hours=1)}
    Upload.objects.update(tries=1, **quiet)
    assert "<progress" in page.text
    for _ in range(2):
        tasks.read_upload(Upload.objects.get().pk)
    assert "Ready to import" in page.text and Upload.objects.get().tries == 2
    Upload.objects.update(tries=3, **quiet)
    assert "<progress" in page.text and "stopped three times" in page.text


def test_the_templates_are_readable(client_as):
    blank, filled = (client_as("viewer").get(f"/upload/templates/{name}.xlsx").content for name in ("blank", "sample"))
    assert read_files([("x", blank)], as_of="2028-05-15").shop.lots == ()
    assert len(read_files([("x", filled)]).shop.lots) == 70


def no_room(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_while_reading_is_named(upload, monkeypatch):
    monkeypatch.setattr(uploads, "pack_shop", no_room)
    assert "disk is full" in upload(files()).text


def test_a_full_disk_after_the_master_data_is_written_leaves_none_of_it(upload, monkeypatch):
    page = upload(files())
    page.client.raise_request_exception = False
    with monkeypatch.context() as full:
        full.setattr("inventory.services.snapshots.pack_table", no_room)
        assert "disk is full" in page.send("import")
    assert not Machine.objects.exists() and not Snapshot.objects.exists()
    assert "Imported" in page.send("import")


def test_another_list_of_the_same_file_name_is_not_offered_the_first_ones_profile_to_replace(upload):
    ImportProfile.objects.create(name="export", content={}, shapes=["another shape"])
    page = upload([("export.csv", SAP_LIST.encode())])
    assert page.client.get(page.url).context["profile_name"] == "export 2"


def test_the_page_reads_back_what_was_understood(upload):
    text = upload(files()).text
    assert "Step 10 of lot K2 on LATHE is the longest: 55 min" in text and "168 h a week" in text


def test_importing_confirms_the_priorities_for_tomorrow(upload):
    lots = f"{LOTS},Priority\nK1,axle,1,High\nK2,axle,1,<i>Tin"
    page = upload(files(lots=lots))
    assert "Check this under Priorities" in page.text and "<i>Tin" not in page.text
    page.send("import", **{"penalty-0": "8", "penalty-1": "-1"})
    assert not Snapshot.objects.exists()
    page.send("import", profile_name="Daily", **{"penalty-0": "8", "penalty-1": "1"})
    tomorrow = upload(files(lots=lots))
    assert "Check this under Priorities" not in tomorrow.text
    tomorrow.send("import")
    assert [lot.penalty for lot in load_shop(Snapshot.objects.first()).lots] == [8, 1]


def test_an_answer_can_be_changed_afterwards(upload):
    page = upload(files(("list.csv", b"Job,Qty,Machine,Cycle (min)\nA,60,SAW,1:30"), lots=None))
    assert "Minutes and seconds" in page.text
    assert "the longest: 1.5 h" in page.send("answer", piece_clock="mm:ss")
    assert "2:30 for one piece is" in page.text
    assert "the longest: 90 h" in page.send(piece_clock="h:mm")


def test_the_page_gives_advice_in_its_own_words(upload):
    text = upload(files(("list.csv", b"Job,Qty,Machine,Setup (h),Total (h)\nA,60,SAW,1,3"), lots=None)).text
    assert "choose “The run alone” under “A total time is”" in text
    assert 'name="total_time"' in text and 'name="hidden_rows"' not in text
