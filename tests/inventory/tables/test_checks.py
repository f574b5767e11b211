from dataclasses import replace
from decimal import Decimal

import pytest

from inventory.tables import InputError, check_shop, read_files
from inventory.tables.model.records import Lot
from tests.inventory.files import LOTS, TABLES, faults, files, read, said, utc

ROUTED = TABLES["routings"]


@pytest.mark.parametrize(
    ("table", "text", "row", "column", "cause"),
    [
        ("lots", f"{LOTS}\nK1,alxe,1", 2, "part", "alxe: did you mean axle?"),
        ("lots", f"{LOTS}\nK1,axle,1\nK1,axle,2", 3, "lot", "listed twice"),
        ("lots", f"{LOTS}\nK1,axle,0", 2, "quantity", "above 0"),
        ("lots", f"{LOTS}\nK1,axle,900000000", 2, "quantity", "ten years"),
        ("lots", f"{LOTS},quantity_done\nK1,axle,4,5", 2, "quantity_done", "more pieces done"),
        ("lots", f"{LOTS},next_step\nK1,axle,4,15", 2, "next_step", "Its steps are 10, 20"),
        ("lots", f"{LOTS},running_on\nK1,axle,4,L9", 2, "running_on", "no such machine"),
        ("lots", f"{LOTS},running_on\nK1,axle,4,L1", 2, "running_on", "needs type SAW"),
        ("lots", f"{LOTS},running_on\nK1,axle,4,S1\nK2,axle,4,S1", 3, "running_on", "both running"),
        ("lots", f"{LOTS},running_on,available_from\nK1,axle,4,S1,2028-06-01", 2, "available_from", "is running"),
        ("lots", f"{LOTS},running_on,feeds\nK1,axle,4,S1,\nK2,axle,4,,K1", 2, "running_on", "waits for lot K2"),
        ("lots", f"{LOTS},feeds\nK1,axle,4,K9", 2, "feeds", "no such lot"),
        ("lots", f"{LOTS},feeds\nK0,axle,4,K1\nK1,axle,4,K2\nK2,axle,4,K1", 3, "feeds", "K1 → K2 → K1"),
        ("lots", f"{LOTS},on_hold\nK1,axle,4,maybe", 2, "on_hold", "yes or no"),
        ("routings", ROUTED + "wheel,20,LAHTE,0,1", 5, "type", "did you mean LATHE?"),
        ("routings", ROUTED + "wheel,20,SAW,-5,1", 5, "setup_min", "cannot be negative"),
        ("routings", ROUTED + "wheel,10,LATHE,0,1", 5, "step", "listed twice"),
        ("routings", ROUTED + "whel,20,SAW,0,1", 5, "part", "did you mean wheel?"),
        ("routings", ROUTED + "wheel,2.5,SAW,0,1", 5, "step", "whole number"),
        ("machines", TABLES["machines"] + "L1,SAW", 5, "machine", "listed twice"),
        ("machines", "machine,type,calendar\nS1,SAW,days\nL1,LATHE,", 2, "calendar", "no working time"),
        ("shifts", "calendar,days,start,end\nc,Mon-Fry,06:00,14:00", 2, "days", "not weekdays"),
        ("downtime", "machine,start,end\nS1,2028-06-02,2028-05-30", 2, "end", "before the start"),
        ("downtime", "machine,start,end\nS9,2028-06-02,2028-06-02", 2, "machine", "no machine S9"),
        ("changeovers", "type,from_family,to_family,minutes\nMILL,a,b,5", 2, "type", "No machine has the type"),
        ("operations", "lot,step,type\nK9,10,SAW", 2, "lot", "Unknown lot K9"),
        ("machine_status", "machine\nS1\nS1", 3, "machine", "listed twice"),
        ("pins", "lot,step,machine\nK1,30,S1", 2, "step", "no step 30"),
        ("pins", "lot,step,machine\nK1,10,S1\nK1,10,S1", 3, "step", "pinned twice"),
        ("pins", "lot,step,machine\nK1,10,", 2, "machine", "a machine, a start or both"),
    ],
)
def test_a_fault_names_its_file_row_column_and_cause(table, text, row, column, cause):
    (fault,) = faults(**{table: text})
    assert (fault.file, fault.row, fault.column) == (f"{table}.csv", row, column)
    assert cause in fault.message


def test_every_fault_is_listed_at_once():
    lots = f"{LOTS},due\nK1,axle,x,2028-02-30\nK1,nut,,\n"
    found = [(it.file, it.row, it.column) for it in faults(lots=lots, routings=ROUTED + "wheel,20,MILL,-1,1")]
    assert sorted(found) == [
        ("lots.csv", 2, "due"),
        ("lots.csv", 2, "quantity"),
        ("lots.csv", 3, "lot"),
        ("lots.csv", 3, "part"),
        ("lots.csv", 3, "quantity"),
        ("routings.csv", 5, "setup_min"),
        ("routings.csv", 5, "type"),
    ]


def test_the_moment_and_the_zone_come_from_the_caller_when_the_files_lack_them():
    bare = [file for file in files() if file[0] != "settings.csv"]
    assert read_files(bare, as_of="2028-05-15 06:00", time_zone="Asia/Tokyo").shop.as_of == utc(2028, 5, 14, 21)
    assert read_files(files(), as_of="2030-01-01").shop.as_of == utc(2028, 5, 15, 6)
    with pytest.raises(InputError, match="--as-of"):
        read_files(bare)
    with pytest.raises(InputError, match="did you mean Europe/Berlin"):
        read_files(bare, as_of="2028-05-15", time_zone="Europe/Berln")


def test_an_empty_inventory_is_a_shop():
    assert read(lots=LOTS).shop.lots == ()


def test_records_get_the_same_checks():
    with pytest.raises(InputError) as refused:
        check_shop(replace(read().shop, lots=(Lot("", "axle", Decimal(1)), Lot("K", "nut", Decimal(1)))))
    assert [fault.column for fault in refused.value.faults] == ["lot", "part"]


def test_likely_mistakes_are_warned_of():
    assert "already late" in said(read(lots=TABLES["lots"].replace("2028", "2027")))
    assert "Every time in due is 00:00" in said(read(lots=f"{LOTS},due\nK1,axle,1,2028-05-18 00:00:00"))
    assert "step 20 of lot K2 (100 h)" in said(read(routings=ROUTED + "wheel,20,LATHE,6000,0"))


def test_a_whole_new_shop_drops_what_belonged_only_to_the_old_one():
    old = read(downtime="machine,start,end\nS1,2028-06-01,2028-06-01\n,2028-12-25,2028-12-25").shop
    own = {"machines": "machine,type\nM,MILL", "operations": "lot,step,type\nK1,1,MILL\nK2,1,MILL"}
    new = read_files(files(parts=None, routings=None, **own), base=old)
    assert (new.shop.routings, new.shop.downtime) == ((), old.downtime[1:])
    assert "the stored ones still count: downtime (1 row), parts (2 rows)" in said(new)
    with pytest.raises(InputError, match="stored routings"):
        read_files([("machines.csv", own["machines"].encode())], base=old, as_of="2028-05-15")
