"""The shapes in which people keep their tables."""

import io
import struct
import zipfile
from datetime import time

import pytest
import xlrd
import xlsxwriter
import xlwt

from inventory.tables import read_files, shop_files
from inventory.tables.model.records import Changeover, Downtime, Shift
from tests.inventory.files import (
    ERROR,
    LOTS,
    TABLES,
    faults,
    files,
    flat,
    ods,
    read,
    said,
    utc,
    warned,
    work,
    xls,
    zipped,
)

FAMILIES = "part,family\naxle,steel\nwheel,brass\n"
WORKDAYS = (0, 1, 2, 3, 4)


@pytest.mark.parametrize(
    "board",
    [
        "Order,Qty,Op1 Machine,Op1 Hrs,Op2 Machine,Op2 Hrs\nA,4,SAW,2,LATHE,3\nB,2,LATHE,1,,",
        "Auftrag;Menge;AG1 Maschine;AG1 Std;AG2 Maschine;AG2 Std\nA;4;SAW;2;LATHE;3\nB;2;LATHE;1;;\nSumme;6;;3;;3",
        "Order,Qty,Machine,Hours,Machine,Hours\nA,4,SAW,2,LATHE,3\nB,2,LATHE,1,-,-",
        "Order,Qty,Op 1,Time 1 (h),Op 2,Time 2 (min)\nA,4,SAW,2,LATHE,180\nB,2,LATHE,1,,",
        "Order,Qty,First,First (h),Then,Then (h)\nA,4,SAW,2,LATHE,3\nB,2,LATHE,1,,",
        "Order,Qty,Step 1,Step 2\nA,4,SAW 2h,LATHE 3h\nB,2,LATHE 60 min,",
        "Order,Qty,Saw (h),Lathe (h)\nA,4,2,3\nB,2,0,1\nTotal,6,2,4",
        "Order,Qty,Work center,Saw,Lathe,Total hours\nA,4,SAW,2,3,5\nB,2,LATHE,,1,1",
        "Order,Qty,Saw min/pc,Lathe min/pc\nA,4,30,45\nB,2,,30",
    ],
)
def test_a_job_board_gives_each_lot_its_steps(board):
    assert work(flat(board)) == [("A", "SAW", 120), ("A", "LATHE", 180), ("B", "LATHE", 60)]


def test_a_fault_on_a_board_names_the_row_as_it_is_kept():
    board = "Order,Qty,Op1 Machine,Op1 Hrs,Op2 Machine,Op2 Hrs\nA,4,SAW,2,LATHE,3\nB,2,LATHE,1,SAW,lots"
    (fault,) = faults(("board.csv", board.encode()), lots=None)
    assert (fault.row, fault.value) == (3, "lots")


def test_a_work_center_of_a_board_that_the_shop_lacks_is_not_dropped():
    board = "Order,Qty,Saw,Lathe,Paint,Total hours\nA,4,2,3,1,6"
    assert "No machine has the type Paint" in faults(("board.csv", board.encode()), lots=None)[0].message
    assert "Paint" in warned(flat("Order,Qty,Saw (h),Lathe (h),Paint\nA,4,2,3,1"))


def test_on_a_board_a_tick_is_finished_work_and_other_text_is_a_fault():
    reading = flat("Order,Qty,Saw (h),Lathe (h)\nA,4,✓,3\nB,1,done,1")
    assert work(reading) == [("A", "LATHE", 180), ("B", "LATHE", 60)]
    assert "SAW of A, SAW of B" in said(reading)
    assert faults(("board.csv", b"Order,Qty,Saw (h),Lathe (h)\nA,4,some,3"), lots=None)[0].value == "some"


def test_lots_with_routings_may_count_pieces_under_the_work_centers():
    reading = read(lots=f"{LOTS},Saw,Lathe\nK1,axle,8,8,3")
    assert not reading.shop.operations
    assert "Saw, Lathe" in warned(reading)


def test_a_changeover_grid_goes_from_the_side_to_the_top():
    grid = "Lathe (h)\nvon/nach;steel;brass\nsteel;-;0,5\nbrass;1;x"
    shop = read(("Umbau.csv", grid.encode()), parts=FAMILIES).shop
    assert shop.changeovers == (Changeover("LATHE", "steel", "brass", 30), Changeover("LATHE", "brass", "steel", 60))


def test_a_grid_that_names_no_type_counts_on_all_with_a_warning():
    reading = read(changeovers="To \\ From (min),steel,brass\nsteel,0,7\nbrass,,0", parts=FAMILIES)
    assert reading.shop.changeovers == tuple(Changeover(it, "brass", "steel", 7) for it in ("SAW", "LATHE"))
    assert "names no machine type" in warned(reading)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Feiertage", "Tag;Bezeichnung\n25.05.2028;Himmelfahrt"),
        ("Bank holidays", "2028-05-25"),
        ("list", "Päivä,Nimi\n2028-05-25,Easter"),
        ("holidays", "Date,Name,Region\n46898,Ascension,all"),
        ("list", "Public holiday,Weekday,Date\nAscension,Thursday,2028-05-25"),
    ],
)
def test_a_holiday_closes_the_shop_for_its_day(name, text):
    (stop,) = read((f"{name}.csv", text.encode())).shop.downtime
    assert (stop.machine, stop.start, stop.end) == ("", utc(2028, 5, 25), utc(2028, 5, 26))


def test_holidays_add_to_the_stored_downtime_once():
    stored = read(downtime="machine,start,end\nS1,2028-05-20,2028-05-20").shop
    holidays = files(("holidays.csv", b"Date\n2028-05-25"))
    shop = read_files(holidays, base=read_files(holidays, base=stored).shop).shop
    assert set(shop.downtime) == {*stored.downtime, Downtime("", utc(2028, 5, 25), utc(2028, 5, 26))}
    assert len(shop.downtime) == 2


@pytest.mark.parametrize("text", ["Date,Employee\n2028-05-25,Ann", "Date,Hours\n2028-05-25,4"])
def test_leave_and_half_days_do_not_close_the_shop_for_a_day(text):
    reading = read(("holidays.csv", text.encode()))
    assert (reading.shop.downtime, "holidays.csv: Skipped" in warned(reading)) == ((), True)


def test_days_under_a_name_that_says_nothing_are_warned_of():
    reading = read(("pyhat.csv", "Päivä,Nimi\n2028-05-25,Helatorstai".encode()))
    assert not reading.shop.downtime
    assert "pyhat.csv: Skipped" in warned(reading)


@pytest.mark.parametrize(
    ("headings", "hours"),
    [
        ("Tage,von,bis", "Mo-Fr,6,14"),
        ("Päivät,Alkaa,Päättyy", "M-F,6:00,14:00"),
        ("Working hours", "Mon-Fri 6am to 2pm"),
        ("Open", "06:00-14:00"),
    ],
)
def test_hours_on_a_machines_row_are_its_calendar(headings, hours):
    shop = read(machines=f"machine,type,{headings}\nS1,SAW,{hours}\nL1,LATHE").shop
    assert shop.shifts == (Shift(shop.machines[0].calendar, WORKDAYS, time(6), time(14)),)
    assert shop.machines[1].calendar == ""


def test_such_hours_leave_the_stored_calendars_and_read_back_as_they_are_written():
    stored = read(shifts="calendar,days,start,end\nnights,Mon,22:00,06:00").shop
    machines = "machine,type,calendar\nS1,SAW,Mon-Fri 6-14\nL1,LATHE,nights"
    shop = read_files(files(machines=machines + "\nL2,LATHE,Sat 6-12"), base=stored).shop
    assert [it.calendar for it in shop.shifts] == ["nights", "Mon-Fri 06:00-14:00", "Sat 06:00-12:00"]
    assert read_files(shop_files(shop)).shop == shop


def test_a_range_of_sizes_is_not_working_time():
    assert not read(machines="machine,type,Bar\nS1,SAW,10-20\nL1,LATHE,8-16").shop.shifts


@pytest.mark.parametrize(
    ("written", "due"),
    [
        ("KW 21", utc(2028, 5, 29)),
        ("2028-W21", utc(2028, 5, 29)),
        ("wk21/28", utc(2028, 5, 29)),
        ("CW 2", utc(2029, 1, 15)),
        ("sofort", utc(2028, 5, 15, 6)),
        ("t.b.d.", None),
    ],
)
def test_a_week_ends_on_sunday_asap_is_now_and_tbd_is_no_date(written, due):
    assert read(lots=f"{LOTS},due\nK1,axle,8,{written}").shop.lots[0].due == due


def test_a_bare_number_is_a_week_only_under_such_a_heading():
    assert read(lots=f"{LOTS},Liefer-KW\nK1,axle,8,21").shop.lots[0].due == utc(2028, 5, 29)
    assert faults(lots=f"{LOTS},due\nK1,axle,8,21")[0].column == "due"


@pytest.mark.parametrize("mark", ['""""', "〃", "-//-", "dto."])
def test_a_ditto_mark_is_the_cell_above(mark):
    reading = flat(f"Job,Qty,Machine,Duration (min)\nA,4,SAW,5\n{mark},{mark},LATHE,{mark}")
    assert work(reading) == [("A", "SAW", 5), ("A", "LATHE", 5)]


@pytest.mark.parametrize("gap", ["", "\n", "\nRush\n"])
@pytest.mark.parametrize("headings", ["Job,Machine,Qty,Duration (h)", "Auftrag,Maschine,Menge,Dauer (h)"])
def test_each_table_on_a_sheet_has_its_own_headings(gap, headings):
    reading = flat(f"Job,Qty,Machine,Duration (min)\nA,4,SAW,5\n{gap}{headings}\nB,LATHE,2,3")
    assert work(reading) == [("A", "SAW", 5), ("B", "LATHE", 180)]


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Type\nS1,SAW\nS2,SAW\n\nJob,Qty,Machine,Duration (h)\nA,4,SAW,2",
        "Machine,Type,,Job,Qty,Machine,Duration (h)\nS1,SAW,,A,4,SAW,2\nS2,SAW,,,,,",
    ],
)
def test_machines_and_jobs_on_one_sheet(text):
    reading = flat(text, machines=None)
    assert ([it.name for it in reading.shop.machines], work(reading)) == (["S1", "S2"], [("A", "SAW", 120)])


def test_finished_jobs_below_the_open_ones_are_not_planned():
    reading = flat("Job,Qty,Machine,unit_min\nA,4,SAW,5\n\nShipped\nJob,Qty,Machine,unit_min\nB,4,SAW,5")
    assert work(reading) == [("A", "SAW", 20)]


def test_a_sheet_of_closed_jobs_never_wins_over_the_current_one():
    sheets = [("Erledigte Aufträge.csv", f"{LOTS}\nK0,axle,1".encode()), ("Woche.csv", TABLES["lots"].encode())]
    assert [lot.name for lot in read(*sheets, lots=None).shop.lots] == ["K1", "K2"]


def test_sheets_whose_names_do_not_say_which_counts_are_asked_about():
    sheets = [("Vanhat jobs.csv", f"{LOTS}\nK0,axle,1".encode()), ("Nyt.csv", TABLES["lots"].encode())]
    assert "Vanhat jobs.csv, Nyt.csv" in faults(*sheets, lots=None)[0].message
    assert len(read(*sheets, lots=None, settings={"skip_sheets": "Vanhat jobs"}).shop.lots) == 2
    assert len(read(*sheets, lots=None, settings={"skip_sheets": "none"}).shop.lots) == 3


MARKED = [["lot", "part", "quantity"], ["K1", "axle", 8], ["K2", "axle", 2], ["K3", "axle", 3]]


def marked_xlsx(rows=MARKED, struck=2, hidden=3, filtered=False):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet("list")
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row, book.add_format({"font_strikeout": at == struck}))
        sheet.set_row(hidden, options={"hidden": True})
        if filtered:
            sheet.autofilter(0, 0, 3, 2)
            sheet.filter_column(2, "x != 3")
    return stream.getvalue()


def marked_xls():
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("list")
    for at, row in enumerate(MARKED):
        for column, cell in enumerate(row):
            sheet.write(at, column, cell, xlwt.easyxf("font: struck_out on" if at == 2 else ""))
    sheet.row(3).hidden = True
    book.save(stream)
    return stream.getvalue()


def marked_ods():
    with zipfile.ZipFile(io.BytesIO(ods({"list": MARKED}))) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    rows = members["content.xml"].split("<table:table-row")
    rows[3] = rows[3].replace("<table:table-cell", '<table:table-cell table:style-name="gone"')
    rows[4] = ' table:visibility="collapse"' + rows[4]
    style = (
        '<office:automatic-styles xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0">'
        '<style:style style:name="gone"><style:text-properties style:text-line-through-style="solid"/></style:style>'
        "</office:automatic-styles><office:body>"
    )
    return zipped((members | {"content.xml": "<table:table-row".join(rows).replace("<office:body>", style)}).items())


def xlsb(rows, struck=None, hidden=None):
    """The least that [MS-XLSB] asks of a workbook."""

    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)) + record(145)
    for at, row in enumerate(rows):
        sheet += record(0, struct.pack("<IIHBBBI", at, 0, 300, 0, 0x10 * (at == hidden), 0, 0))
        for column, cell in enumerate(row):
            head = struct.pack("<II", column, at == struck)
            if cell is ERROR:
                sheet += record(3, head + b"\x07")
            else:
                sheet += (
                    record(6, head + text(cell)) if isinstance(cell, str) else record(5, head + struct.pack("<d", cell))
                )
    styles = b"".join(record(43, struct.pack("<HH", 220, flags) + bytes(21)) for flags in (0, 8))
    styles += record(617, struct.pack("<I", 2))
    styles += b"".join(record(47, struct.pack("<HHH", 0, 0, font) + bytes(10)) for font in (0, 1)) + record(618)
    book = record(131) + record(143) + record(156, struct.pack("<II", 0, 1) + text("rId1") + text("list")) + record(144)
    link = '<Relationships><Relationship Id="{}" Type="{}" Target="{}"/></Relationships>'
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "_rels/.rels": link.format("rId1", kind + "officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": book + record(157, bytes(26)) + record(132),
            "xl/_rels/workbook.bin.rels": link.format("rId1", kind + "worksheet", "worksheets/sheet1.bin"),
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
            "xl/styles.bin": styles,
        }.items()
    )


@pytest.mark.parametrize("book", [marked_xlsx, marked_xls, marked_ods, lambda: xlsb(MARKED, struck=2, hidden=3)])
def test_rows_that_are_struck_out_or_hidden_are_left_out_with_a_warning(book):
    reading = read(("lots.bin", book()), lots=None)
    assert [lot.name for lot in reading.shop.lots] == ["K1"]
    assert "1 row struck out (row 3)" in warned(reading)
    assert "1 row hidden (row 4)" in warned(reading)


def test_such_rows_can_be_read_all_the_same():
    reading = read(("lots.xlsx", marked_xlsx()), lots=None, settings={"hidden_rows": "read", "struck_rows": "read"})
    assert (len(reading.shop.lots), warned(reading)) == (3, "")


def test_a_filter_hides_no_lot_from_the_plan():
    reading = read(("lots.xlsx", marked_xlsx(struck=None, filtered=True)), lots=None)
    assert len(reading.shop.lots) == 3
    assert "hidden by a filter" in warned(reading)


def test_a_struck_first_step_leaves_its_lot_the_others():
    rows = [["Job", "Qty", "Machine", "unit_min"], ["A", 1, "SAW", 1], ["B", 2, "SAW", 1], ["", "", "LATHE", 4]]
    reading = read(("list.xlsx", marked_xlsx(rows, hidden=9)), lots=None)
    assert work(reading) == [("A", "SAW", 1), ("B", "LATHE", 8)]


def test_the_operations_of_a_hidden_lot_go_with_it():
    operations = "lot,step,type,unit_min\nK1,10,SAW,1\nK3,10,SAW,1"
    assert len(read(("lots.xlsx", marked_xlsx()), lots=None, operations=operations).shop.operations) == 1


def test_an_error_cell_in_a_binary_workbook_is_refused():
    (fault,) = faults(("lots.xlsb", xlsb([[*MARKED[0], "penalty"], [*MARKED[1], ERROR]])), lots=None)
    assert (fault.row, fault.column, "spreadsheet error" in fault.message) == (2, "penalty", True)


def test_an_xls_file_to_which_xlrd_objects_is_read():
    """Its root entry claims the workbook's sectors too, as PHPExcel's does."""
    data = bytearray(xls({"lots": [[*MARKED[0], "penalty"], [*MARKED[1], 2]]}))
    root = data.index("Root Entry".encode("utf-16-le"))
    data[root + 116 : root + 124] = data[root + 128 + 116 : root + 128 + 124]
    with pytest.raises(xlrd.compdoc.CompDocError):
        xlrd.open_workbook(file_contents=bytes(data), logfile=io.StringIO())
    reading = read(("lots.xls", bytes(data)), lots=None)
    assert (reading.shop.lots[0].penalty, said(reading)) == (2, "")


@pytest.mark.parametrize(
    ("corner", "before", "sure"),
    [
        ("naar / van", "brass", True),
        ("From → To ↓", "brass", True),
        ("Time to change from/to", "steel", True),
        ("mistä / mihin", "steel", False),
    ],
)
def test_the_corner_says_which_way_a_grid_goes(corner, before, sure):
    reading = read(changeovers=f"{corner} (min) SAW,steel,brass\nsteel,0,7\nbrass,,0", parts=FAMILIES)
    assert [it.from_family for it in reading.shop.changeovers] == [before]
    assert ("If it is the other way" not in warned(reading)) == sure


@pytest.mark.parametrize("headings", ["SAW (min);L1 (min);L2 (min)", "SAW (min);LATHE (min);LATHE (min)"])
def test_a_board_may_have_several_columns_for_one_type(headings):
    reading = flat(f"Job;Qty;{headings}\nA;4;5;30;\nB;4;;20;40")
    assert work(reading) == [("A", "SAW", 5), ("A", "LATHE", 30), ("B", "LATHE", 20), ("B", "LATHE", 40)]


def test_a_second_time_of_a_step_on_a_board_is_named():
    reading = flat("Job;Qty;Op1;Hrs1;Extra1 (h);Op2;Hrs2;Extra2 (h)\nA;4;SAW;2;1;LATHE;3;1")
    assert work(reading) == [("A", "SAW", 120), ("A", "LATHE", 180)]
    assert "Extra1 (h), Extra2 (h)" in warned(reading)


def closed_days(text):
    reading = read(("holidays.csv", text.encode()))
    return [(it.start, (it.end - it.start).days) for it in reading.shop.downtime], warned(reading)


@pytest.mark.parametrize("cell", ["22.05.2028 - 24.05.2028", "22.05.2028-24.05.2028", "2028-05-22 to 2028-05-24"])
def test_a_holiday_may_be_a_range_in_one_cell(cell):
    days = [(utc(2028, 5, 22), 3), (utc(2028, 6, 19), 1)]
    assert closed_days(f"Date;Holiday\n{cell};Fair\n19.06.2028;Jubilee") == (days, "")


def test_a_first_holiday_that_cannot_be_read_is_not_taken_for_the_headings():
    (fault, *_) = faults(("holidays.csv", b"Date;Holiday\n22.05.;Fair\n19.06.2028;Jubilee\n20.06.2028;Day after"))
    assert (fault.row, fault.value) == (2, "22.05.")


def test_holidays_may_have_a_column_for_each_year():
    days = [(utc(2028, 6, 5), 1), (utc(2029, 5, 21), 1)]
    assert closed_days("Holiday;2028;2029\nWhit Monday;2028-06-05;2029-05-21") == (days, "")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Holiday;Closed;Back at work\nFair;2028-05-22;2028-05-25", '"Back at work" was read as the last day'),
        ("Date;Holiday\n2028-05-22;Fair, from 12:00", "its reason names part of one"),
        ("Holiday;First day;Last day\nFair;2028-05-22;2028-05-25\nWorks;2028-07-03;2082-07-14", "more than a year"),
    ],
)
def test_holidays_that_may_close_too_much_are_named(text, doubt):
    assert doubt in closed_days(text)[1]


def test_a_grid_goes_on_after_a_gap_and_has_no_family_of_totals_or_notes():
    grid = "SAW (min),steel,brass,zinc,Total,Note\nsteel,,7,,7,ok\nbrass,,,,0,\n,,,,,\nzinc,9,,,9,\nTotal,9,7,0,16,"
    reading = read(changeovers=grid, parts=FAMILIES)
    pairs = [(it.from_family, it.to_family, it.minutes) for it in reading.shop.changeovers]
    assert pairs == [("steel", "brass", 7), ("zinc", "steel", 9)]
    assert "outside the grid" not in warned(reading)


def test_times_below_a_grid_are_named():
    reading = read(changeovers="SAW (min),steel,brass\nsteel,0,7\nbrass,3,0\n,,\nany other,20,20", parts=FAMILIES)
    assert "row 5, outside the grid" in warned(reading)
