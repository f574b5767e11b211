"""What `ordo solve` says of its reading."""

import pytest
from typer.testing import CliRunner

from planner.cli import app
from tests.inventory.files import LOTS, files


def solve(folder, *options, **tables):
    for name, data in files(**tables):
        (folder / name).write_bytes(data)
    return CliRunner().invoke(app, ["solve", str(folder), *map(str, options)])


def test_a_refusal_comes_with_its_warnings(tmp_path):
    result = solve(tmp_path, lots=f"{LOTS},penalyt\nK1,axle,-3,2")
    assert (result.exit_code, result.stderr.count("\n")) == (1, 2)
    assert result.stderr.startswith("Warning: lots.csv: Columns ignored: penalyt.")


@pytest.mark.parametrize(("heading", "less", "more"), [("Priority", "Low", "High"), ("importance", 1, 5)])
def test_of_two_lots_that_cannot_both_be_on_time_the_more_important_is(tmp_path, heading, less, more):
    """Each takes the saw for the hour until both are due."""
    lots = f"{LOTS},due,{heading}\nK1,axle,1,2028-05-15 07:00,{less}\nK2,axle,1,2028-05-15 07:00,{more}"
    tables = {"lots": lots, "routings": "part,step,type,unit_min\naxle,10,SAW,60"}
    result = solve(tmp_path, "--output", tmp_path / "plan.csv", **tables)
    assert "Read: 2 h of work in 2 steps" in result.stderr
    first = next(line for line in (tmp_path / "plan.csv").read_text().splitlines() if "T06:00" in line)
    assert first.startswith("K2")


def test_work_that_can_never_be_done_is_named_and_counted_beside_the_figures(tmp_path):
    team = {"people": "person\nAnna", "skills": "person,skill\nAnna,SAW", "types": "type,crew\nSAW,2"}
    result = solve(tmp_path, "--rule", "edd", **team)
    assert "Lot K1 is not planned. Its step 10 needs 2 people with the skill SAW" in result.stderr
    assert "The plan and its figures leave out 1 lot." in result.stdout
