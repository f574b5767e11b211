"""`ordo solve` and `ordo verify`. Verifying also tests the checker, by planting each kind of fault."""

import csv
import signal
import subprocess
import sys
from dataclasses import replace

import pytest
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

from inventory.tables import write_folder
from inventory.tables.model.records import MachineStatus, Pin
from planner.cli import app
from scheduling.engine.search import improve
from scheduling.jobs.warming import warm_search
from tests.scheduling.floor.teams import with_setter
from tests.scheduling.shops import FEATURES, WEEKDAYS, at, random_shop, shift, shop

SMALL = shop(
    "S:SAW M1:MILL:c M2:MILL",
    {"A": "SAW 30 +10, MILL 60", "=B": "SAW 20", "R": "MILL 15"},
    lots={"R": {"running_on": "M1"}, "A": {"due": at("07:00")}},
    shifts=[shift(WEEKDAYS, "06:00", "14:00")],
    machine_status=[MachineStatus("M2", at("09:00"))],
    pins=[Pin("=B", 10, "S", at("08:00"))],
)
GOOD = {"A,10": "S,06:00,06:30", "A,20": "M1,06:40,07:40", "'=B,10": "S,08:00,08:20", "R,10": "M1,06:00,06:15"}


def ordo(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


@pytest.fixture
def folder(tmp_path):
    write_folder(SMALL, tmp_path / "shop")
    return tmp_path / "shop"


def test_one_rule_writes_its_schedule(folder, tmp_path):
    result = ordo("solve", folder, "--rule", "edd", "--output", tmp_path / "plan.csv")
    assert "1 lot late, by 40 min" in result.stdout
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert {f"{r['lot']},{r['step']}": f"{r['machine']},{r['start'][11:16]},{r['end'][11:16]}" for r in rows} == GOOD
    assert rows[0]["start"] == "2027-03-01T06:00:00+00:00"


def test_a_workbook_has_its_sheets_and_keeps_text_as_text(folder, tmp_path):
    ordo("solve", folder, "--output", tmp_path / "plan.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    assert book.sheet_names == ["By machine", "By lot", "Figures"]
    assert [row[0] for row in book.get_sheet_by_name("By lot").to_python()] == ["lot", "A", "A", "=B", "R"]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("seed", range(3))
def test_the_same_input_gives_the_same_bytes_and_they_verify(tmp_path, name, seed):
    write_folder(random_shop(seed, set(FEATURES) - {"pins"}), tmp_path / "shop")
    outputs = []
    for workers in (1, 2):
        assert ordo("solve", tmp_path / "shop", "--workers", workers, "--output", tmp_path / name).exit_code == 0
        outputs.append((tmp_path / name).read_bytes())
    assert outputs[0] == outputs[1]
    assert "is valid" in ordo("verify", tmp_path / "shop", "--schedule", tmp_path / name).stdout


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_shop_with_people_verifies_with_its_stints_and_not_without(tmp_path, name):
    write_folder(with_setter(), tmp_path / "shop")
    plan, stints = tmp_path / name, tmp_path / "stints.csv"
    assert ordo("solve", tmp_path / "shop", "--rule", "edd", "--output", plan, "--stints", stints).exit_code == 0
    command = ["verify", tmp_path / "shop", "--schedule", plan]
    assert "is valid" in ordo(*command, "--stints", stints).stdout
    assert "together with its stints" in ordo(*command).output
    good = stints.read_text("utf-8")
    for person, said in (("Bob", "skill"), ("Sams", "Did you mean")):
        stints.write_text(good.replace("Sam", person), "utf-8")
        result = ordo(*command, "--stints", stints)
        assert result.exit_code == 1 and said in result.output
    stints.write_text(good.replace("Sam", "SAM\N{NO-BREAK SPACE}"), "utf-8")
    assert "is valid" in ordo(*command, "--stints", stints).stdout
    stints.write_text(good.replace("person", "weather"), "utf-8")
    assert "no column person" in ordo(*command, "--stints", stints).output


def test_stints_go_to_a_csv_file_of_their_own(folder, tmp_path):
    for name in ("plan.csv", "stints.xlsx"):
        assert ordo("solve", folder, "--output", tmp_path / "plan.csv", "--stints", tmp_path / name).exit_code == 2


def test_an_instance_is_improved_to_its_proven_best(tmp_path):
    # Johnson's rule orders this flow shop 3, 1, 4, 2, which ends after 1 + 3 + 6 + 7 + 2 = 19 minutes.
    (tmp_path / "flow.txt").write_text("4 2\n0 3 1 6\n0 7 1 2\n0 1 1 2\n0 6 1 6\n")
    result = ordo("solve", tmp_path / "flow.txt", "--rule", "i", "--iterations", 400)
    assert "Time to finish all: 19 min" in result.stdout
    assert "proven best" in result.stdout


def test_ctrl_c_ends_the_search_and_keeps_the_best_so_far(tmp_path, monkeypatch):
    def interrupted(*arguments, on_progress, **options):
        return improve(*arguments, on_progress=lambda *_: signal.raise_signal(signal.SIGINT), **options)

    warm_search()
    monkeypatch.setattr("scheduling.engine.search.improve", interrupted)
    write_folder(random_shop(5, set(FEATURES) - {"pins"}, lots=60), tmp_path / "shop")
    result = ordo("solve", tmp_path / "shop", "--rule", "i", "--seconds", 9999, "--output", tmp_path / "plan.csv")
    assert "Best: Improved by search" in result.stdout
    assert ordo("verify", tmp_path / "shop", "--schedule", tmp_path / "plan.csv").exit_code == 0


def test_a_pin_that_cannot_be_kept_is_named(tmp_path):
    write_folder(replace(SMALL, pins=(Pin("A", 20, "M1", at("20:00")),)), tmp_path)
    result = ordo("solve", tmp_path, "--rule", "b")
    assert result.exit_code == 0
    assert "The pin on lot A, step 20 cannot be kept: M1 is not working" in result.stderr


@pytest.mark.parametrize("usage", [("--rule", "slak"), ("--scheme", "x"), ("--objective", "x"), ("--output", "a.pdf")])
def test_bad_usage_exits_with_2(folder, usage):
    assert ordo("solve", folder, *usage).exit_code == 2


def test_bad_input_exits_with_1_and_no_traceback_and_solving_needs_no_django(folder):
    (folder / "lots.csv").write_text("lot,part,quantity\nA,nothing,1\n")
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "planner.cli", "solve", folder], capture_output=True, text=True
    )
    assert result.returncode == 1
    assert "lots.csv, row 2" in result.stderr
    assert "Traceback" not in result.stderr
    assert "django" not in result.stderr


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"A,20": None}, "lot A, step 20 is missing"),
        ({"A,30": "S,10:00,10:30"}, "row 6: lot A, step 30 is not open work"),
        ({"A,010": "S,10:00,10:30"}, "is scheduled twice"),
        ({"A,20": "X,06:40,07:40"}, "there is no machine X"),
        ({"A,20": "S,06:40,07:40"}, "cannot run on S"),
        ({"A,20": "M1,06:35,07:35"}, "starts before the lot arrives at 2027-03-01 06:40 from lot A, step 10"),
        ({"A,10": "S,05:50,06:20"}, "starts before the lot arrives at 2027-03-01 06:00"),
        ({"A,20": "M2,06:40,07:40"}, "starts before M2 is free"),
        ({"A,20": "M1,06:40,07:39"}, "should end at 2027-03-01 07:40"),
        ({"A,20": "M1,13:30,14:30"}, "should end at 2027-03-02 06:30"),
        ({"A,20": "M1,15:00,16:00"}, "starts outside the working time of M1"),
        ({"A,10": "S,07:45,08:15", "A,20": "M1,09:00,10:00"}, "overlaps lot A, step 10 on S"),
        ({"'=B,10": "S,09:00,09:20"}, "is pinned, and must start at 2027-03-01 08:00"),
        ({"R,10": "M2,06:00,06:15"}, "is running on M1, not on M2"),
        ({"R,10": "M1,06:05,06:20"}, "is running, and must start at"),
    ],
)
def test_verify_names_each_kind_of_fault(folder, tmp_path, fault, message):
    rows = [f"{step},{slot.replace(',', ',2027-03-01 ')}" for step, slot in (GOOD | fault).items() if slot]
    (tmp_path / "plan.csv").write_text("\n".join(["lot,step,machine,start,end", *rows]))
    result = ordo("verify", folder, "--schedule", tmp_path / "plan.csv")
    assert result.exit_code == 1
    assert message in result.stderr


def test_verify_asks_about_a_schedules_ambiguous_dates_and_takes_the_answer(folder, tmp_path):
    rows = [f"{step},{slot.replace(',', ',01/03/2027 ')}" for step, slot in GOOD.items()]
    (tmp_path / "plan.csv").write_text("\n".join(["lot,step,machine,start,end", *rows]))
    command = ["verify", folder, "--schedule", tmp_path / "plan.csv"]
    assert "date_order" in ordo(*command).stderr
    assert "is valid" in ordo(*command, "--set", "date_order=dmy").stdout
