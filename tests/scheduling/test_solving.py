"""`solve`, as a Python program uses it."""

import csv
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from inventory.tables import InputError, write_folder
from scheduling.solving import solve
from tests.live_site import Site
from tests.scheduling.site.shops import at, one_lathe

MANUAL = Path(__file__).parents[2] / "docs" / "python.md"


@pytest.fixture
def folder(tmp_path):
    write_folder(one_lathe(), tmp_path / "shop")
    return tmp_path / "shop"


def test_the_variants_are_ranked_and_the_best_is_written(folder, tmp_path):
    variants = solve(str(folder))
    assert [variant.figures["worst_lateness_min"] for variant in variants] == [60, 120]
    assert variants.best is variants[0]
    variants.write(tmp_path / "plan.csv")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert {row["lot"]: row["start"][11:16] for row in rows} == {"A": "07:00", "B": "06:00"}
    assert [(row.lot, row.start) for row in variants.rows(variants[1])] == [("A", at(0)), ("B", at(3))]


def test_a_rule_is_tried_under_every_scheme_unless_it_names_one(folder):
    (variant,) = solve(*folder.iterdir(), rules="edd")
    assert (variant.name, variant.aliases) == ("b / lookahead", ("b / active", "b / non-delay"))
    assert [variant.name for variant in solve(folder, rules=["lpt / active", "spt / active"])] == [
        "j / active",
        "i / active",
    ]


def test_the_search_improves_on_the_rules():
    variants = solve(one_lathe(), objective=["flow"], rules="lpt", iterations=40)
    assert [variant.figures["mean_flow_min"] for variant in variants] == [(60 + 240) / 2, (180 + 240) / 2]
    assert variants.proven_best


def test_a_lot_that_is_not_planned_is_named():
    first, second = one_lathe().lots
    held = one_lathe(lots=(first, replace(second, on_hold=True)))
    assert solve(held, rules="edd").warnings == ("Lot B is not planned. It is on hold.",)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rules": "slak"}, "Did you mean slack"),
        ({"objective": "tardyness"}, "Did you mean tardiness"),
        ({"scheme": "eager"}, "no scheme"),
        ({"seconds": -1}, "cannot be negative"),
    ],
)
def test_a_bad_argument_is_refused_with_its_cause(folder, arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(folder, **arguments)


def test_bad_files_and_an_unknown_format_are_refused(folder, tmp_path):
    with pytest.raises(ValueError, match=r"\.csv or \.xlsx"):
        solve(folder, rules="edd").write(tmp_path / "plan.doc")
    (folder / "lots.csv").write_text("lot,part,quantity\nA,shaft,-3\n")
    with pytest.raises(InputError):
        solve(folder)


def test_the_manuals_example_runs_without_django(folder, tmp_path):
    example = re.search(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    command = [sys.executable, "-c", f"{example}\nimport sys; assert 'django' not in sys.modules"]
    ran = subprocess.run(command, cwd=tmp_path, env=Site(tmp_path).environment, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    assert "A 10 L1 2030-01-07" in ran.stdout and (tmp_path / "plan.xlsx").exists()
