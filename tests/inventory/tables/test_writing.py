import json
import zlib
from dataclasses import replace
from datetime import date
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from inventory import tables
from inventory.tables import EUROPEAN, Column, InputError, Kind, Table, read_files, sample_shop, write_csv
from inventory.tables.model.records import Lot, Overtime, Part, Pin, Step
from tests.inventory.files import read, utc, xlsx

SAMPLE = sample_shop(date(2028, 10, 27), "Europe/Berlin")
NAMES = ["=SUM(A1)", "+1", "-x", "@cmd", "'=quoted", "'plain", "00042", 'a,"b";c', "two\nlines", "Ось", '="7"']
AWKWARD = replace(
    SAMPLE,
    parts=(*SAMPLE.parts, *(Part(name, name, Decimal("1.125")) for name in NAMES)),
    lots=(*SAMPLE.lots, *(Lot(name, name, Decimal(1000), due=utc(2028, 10, 29, 1, 30, 7)) for name in NAMES)),
    operations=tuple(Step(name, 1, "Saw", unit_min=Decimal("333.333333333333333")) for name in NAMES),
    pins=(Pin("-x", 1, "Saw", utc(2028, 10, 29, 0, 30)),),
)
FORMS = [
    tables.shop_files,
    lambda shop: tables.shop_files(shop, EUROPEAN),
    lambda shop: [("a", tables.shop_workbook(shop))],
]


@pytest.mark.parametrize("write", FORMS)
def test_the_round_trip_changes_nothing(write):
    assert read_files(write(AWKWARD)).shop == AWKWARD


@pytest.mark.parametrize("day", range(15, 22))
def test_the_sample_is_a_sound_shop_on_any_weekday(day):
    shop = sample_shop(date(2028, 5, day), "America/Chicago")
    assert read_files(tables.shop_files(shop)).notices == ()
    assert max(entry.end for entry in shop.history) <= shop.as_of < min(lot.due for lot in shop.lots if lot.due)


def test_text_is_guarded_and_numbers_are_not():
    row = ["=1+1", -2, Decimal("1.125"), utc(2028, 5, 15, 4).astimezone(ZoneInfo("Europe/Berlin"))]
    assert write_csv("abcd", [row]) == b"a,b,c,d\n'=1+1,-2,1.125,2028-05-15T06:00:00+02:00\n"
    assert write_csv("abcd", [row], EUROPEAN).decode() == "\ufeffa;b;c;d\r\n'=1+1;-2;1,1250;2028-05-15 06:00:00\r\n"


def test_a_template_with_only_lots_filled_in_keeps_the_master_data():
    stored = read().shop
    reading = read_files(
        [("a", tables.blank_workbook("UTC")), ("lots.csv", tables.table_csv(stored, "lots"))],
        base=stored,
        as_of="2028-05-15 06:00",
    )
    assert reading.shop == stored


def test_packing_keeps_everything():
    shop = replace(AWKWARD, overtime=(Overtime("Saw", utc(2028, 11, 4, 6), utc(2028, 11, 4, 14)),))
    assert tables.unpack_shop(tables.pack_shop(shop)) == shop


def test_a_newer_format_is_refused_by_name():
    with pytest.raises(InputError, match=r"newer release of Ordo \(format 2"):
        tables.unpack_shop(zlib.compress(json.dumps({"version": 2}).encode()))


def test_another_table_is_read_through_the_same_pipeline():
    events = Table("events", (Column("lot", required=True), Column("at", Kind.MOMENT, required=True), Column("note")))
    book = xlsx({"About": [["Events"]], "Log": [["Week 20"], ["Work order", "At"], [7, "16.05.2028 08:00"]]})
    (row,) = tables.read_table([("log.xlsx", book)], events, time_zone="Europe/Berlin")
    assert (row.file, row.row, row.values) == ("log.xlsx [Log]", 3, {"lot": "7", "at": utc(2028, 5, 16, 6), "note": ""})
