from inventory.tables import Profile, read_files
from inventory.tables.recognising.profiles import MachineChoice
from tests.inventory.files import TABLES, files, read, said

SHIFTS = "calendar,days,start,end\nTwo shifts,Mon-Fri,06:00,22:00\n"
MACHINES = "machine,type,calendar\nS1,SAW,Two shifts\nL1,LATHE,Two shifts\n"
PARTS = "part,family\naxle,Mild steel\nwheel,Brass\n"
STORED = read(shifts=SHIFTS, machines=MACHINES, parts=PARTS).shop


def test_an_upload_takes_the_stored_spelling_of_every_name():
    respelt = files(
        shifts=SHIFTS.replace("Two shifts", "two  shifts"),
        machines=MACHINES.lower(),
        parts=PARTS.upper(),
        routings=TABLES["routings"].title(),
    )
    assert read_files(respelt, base=STORED).shop == STORED


def test_offered_machines_follow_the_stored_calendar_of_that_name():
    flat = ("list.csv", b"Job,Qty,Work center,unit_min\nJ1,4,MILL,1\n")
    profile = Profile(machines={"MILL": MachineChoice(1, "two shifts")})
    shop = read_files([flat], base=STORED, profile=profile, as_of="2028-05-15").shop
    assert (shop.machines[-1].calendar, shop.shifts) == ("Two shifts", STORED.shifts)


def test_twins_with_rows_of_their_own_are_warned_of():
    assert "each has a row of its own: axle, Axle" in said(read(parts=TABLES["parts"] + "Axle,1\n"))
