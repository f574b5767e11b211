import io
import zipfile
from datetime import date, time, timedelta
from decimal import Decimal

import pytest
import xlsxwriter

from inventory.tables import InputError, read_files, read_paths
from inventory.tables.model import limits
from tests.inventory.files import (
    ERROR,
    LOTS,
    TABLES,
    WORKBOOKS,
    faults,
    files,
    local,
    read,
    rows_of,
    said,
    utc,
    xlsx,
    zipped,
)

CLEAN = read().shop
SCHEDULE = (
    b"lot,part,order,step,machine,start,end\nK1,axle,,10,S1,2028-05-15T06:00:00+00:00,2028-05-15T06:17:00+00:00\n"
)


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_workbook_is_known_by_its_content_and_its_notes_are_skipped(save):
    sheets = {"Notes": [["Counted on Monday"]]} | {name: rows_of(text) for name, text in TABLES.items()}
    reading = read_files([("export.csv", save(sheets))])
    assert reading.shop == CLEAN
    assert "[Notes]: Skipped" in said(reading)


@pytest.mark.parametrize("save", WORKBOOKS)
def test_typed_cells_keep_their_meaning(save):
    lots = [
        ["lot", "part", "quantity", "due"],
        [42, "axle", 8, date(2028, 5, 16)],
        ["B", "axle", 1, local(2028, 5, 16)],
    ]
    routings = [
        ["part", "step", "type", "setup", "unit_min"],
        ["axle", 10, "SAW", timedelta(hours=25, minutes=30), 0.1],
    ]
    shifts = [["calendar", "days", "start", "end"], ["late", "Mon", time(14, 30), timedelta(hours=24)]]
    shop = read(("book", save({"lots": lots, "routings": routings, "shifts": shifts})), lots=None, routings=None).shop
    assert [(lot.name, lot.due) for lot in shop.lots] == [("42", utc(2028, 5, 17)), ("B", utc(2028, 5, 16))]
    assert (shop.routings[0].setup_min, shop.routings[0].unit_min) == (1530, Decimal("0.1"))
    assert (shop.shifts[0].start, shop.shifts[0].end) == (time(14, 30), time(0))


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_merged_cell_counts_for_each_of_its_rows(save):
    rows = rows_of(TABLES["routings"].replace("axle,20", ",20"))
    assert read(("book", save({"routings": rows}, merged=[(1, 2, 0)])), routings=None).shop == CLEAN


@pytest.mark.parametrize("save", WORKBOOKS)
def test_an_error_cell_is_never_taken_for_a_blank(save):
    (fault,) = faults(("book", save({"lots": [[*LOTS.split(","), "due"], ["K1", "axle", 8, ERROR]]})), lots=None)
    assert (fault.file, fault.row, fault.column) == ("book [lots]", 2, "due")
    assert "spreadsheet error" in fault.message


def test_a_zip_may_have_folders_and_a_macs_extra_files():
    members = [(f"../week 20/{name}", data) for name, data in files()]
    members += [
        ("__MACOSX/week 20/._lots.csv", b"\0\5\x16\7"),
        ("week 20/.DS_Store", b"\0\0\0\1"),
        ("a.pdf", b"%PDF-1"),
    ]
    assert read_files([("shop", zipped(members))]).shop == CLEAN


def test_a_folder_may_hold_a_schedule_an_old_copy_and_other_files(tmp_path):
    others = [
        ("plan.csv", SCHEDULE),
        ("lots old.csv", b"lot,part,quantity\nZ,axle,1\n"),
        ("README.md", b"# Shop\nHello"),
    ]
    for name, data in files(*others):
        (tmp_path / name).write_bytes(data)
    reading = read_paths([tmp_path])
    assert reading.shop == CLEAN
    assert "plan.csv: Skipped: it is an exported schedule" in said(reading)
    assert "lots old.csv: Skipped: lots.csv gives the table lots" in said(reading)


def test_files_whose_names_say_nothing_are_known_by_their_headings():
    assert read_files([(f"export ({n}).txt", data) for n, (_, data) in enumerate(files())]).shop == CLEAN


def test_a_missing_path_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: No such file"):
        read_paths([tmp_path / "gone.csv"])


def stray_cell():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet("lots")
        sheet.write_row(0, 0, LOTS.split(","))
        sheet.write(1_048_575, 16_383, "x")
    return stream.getvalue()


def huge_zip():
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("lots.csv", "w") as member,
    ):
        for _ in range(501):
            member.write(b"0" * limits.MEGABYTE)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"%PDF-1.7\n...", "This is a PDF"),
        (lambda: b"<html><table>", "a web page"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (lambda: xlsx({"lots": [["lot"]]})[:900], "damaged"),
        (lambda: zipped([("[Content_Types].xml", "<a/>"), ("word/document.xml", "<a/>")]), "not a workbook"),
        (lambda: bytes(range(256)) * 4, "not a table"),
        (lambda: b"", "empty"),
        (lambda: b'lot,part,quantity\n"K1,axle,8\nK2,axle,8\n', "quotation mark"),
        (stray_cell, "stray cell"),
        (huge_zip, "unpacks to more than the limit of 500 MB"),
        (lambda: b"a\n" * 2_000_001, "limit of 2,000,000 rows"),
        (lambda: b"a" * (limits.UPLOAD_BYTES + 1), "limit of 100 MB"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(make, cause):
    (fault,) = faults(lots=make())
    assert cause in fault.message
