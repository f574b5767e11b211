"""Programs that were written for an earlier release still import what they need, and can call it as they did."""

import inspect
import json
import sys
from importlib import import_module
from pathlib import Path

import pytest

from planner.forwarding import Forwarder
from planner.moved import MOVED
from tests.planner.released_names import LISTS, PACKAGES, imports, sources

ROOT = Path(__file__).parents[2]


def fault_of(name, arguments):
    module, _, attribute = name.partition(":")
    try:
        thing = getattr(import_module(module), attribute)
    except (ImportError, AttributeError):
        return "is gone"
    if not arguments:
        return None
    signature, names = inspect.signature(thing), [argument.strip("*=") for argument in arguments]
    required = [name for name, argument in zip(names, arguments, strict=True) if not argument.endswith("=")]
    in_order = [name for name, argument in zip(names, arguments, strict=True) if not argument.startswith("*")]
    try:
        signature.bind(**dict.fromkeys(names))
        signature.bind(**dict.fromkeys(required))
        bound = signature.bind_partial(*in_order).arguments
    except TypeError as error:
        return str(error)
    return None if all(bound.get(name) == name for name in in_order) else "takes its arguments in another order"


@pytest.mark.parametrize("release", sorted(LISTS.glob("*.json")), ids=lambda file: file.stem)
def test_every_released_name_imports_and_takes_its_arguments(release):
    faults = {name: fault_of(name, arguments.split()) for name, arguments in json.loads(release.read_text()).items()}
    assert {name: fault for name, fault in faults.items() if fault} == {}


def test_every_entry_of_the_table_leads_somewhere():
    for old in MOVED:
        module, _, name = old.partition(":")
        assert hasattr(import_module(module), name or "__name__"), old


def test_the_project_itself_uses_no_old_name():
    trees = sources(ROOT, *PACKAGES, "benchmarks", "docs")
    gone = {old for old in MOVED if ":" not in old and old not in trees}
    used = [(user, module, name) for user, tree in trees.items() for module, name in imports(tree)]
    assert [use for use in used if {use[1], f"{use[1]}.{use[2]}"} & gone or f"{use[1]}:{use[2]}" in MOVED] == []


@pytest.fixture
def workshop(tmp_path, monkeypatch):
    """A package that has been rearranged since its release."""
    (tmp_path / "workshop").mkdir()
    for name, text in {"__init__": "", "saws": "def cut(): ...\nKERF = 3", "drills": "def bore(): ..."}.items():
        (tmp_path / "workshop" / f"{name}.py").write_text(text)
    moved = {
        "workshop.cutting": "workshop.saws",
        "workshop.old.tools:cut": "workshop.saws",
        "workshop.old.tools:drill": "workshop.drills:bore",
        "workshop.saws:bore": "workshop.drills",
        "workshop.saws:saw": "workshop.saws:cut",
    }
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "meta_path", [Forwarder(moved), *sys.meta_path])
    yield import_module("workshop.saws"), import_module("workshop.drills")
    for name in [name for name in sys.modules if name.startswith("workshop")]:
        del sys.modules[name]


def test_a_module_that_moved_whole_has_all_its_names(workshop):
    saws, _ = workshop
    cutting = import_module("workshop.cutting")
    assert (cutting.cut, cutting.KERF, cutting.__all__) == (saws.cut, 3, ["KERF", "cut"])


def test_a_module_that_was_split_finds_each_part_even_if_its_package_is_gone(workshop):
    saws, drills = workshop
    tools = import_module("workshop.old.tools")
    assert (tools.cut, tools.drill) == (saws.cut, drills.bore)


def test_a_module_that_remains_keeps_the_names_that_left_it_or_changed(workshop):
    saws, drills = workshop
    assert (saws.bore, saws.saw) == (drills.bore, saws.cut)


def test_what_never_existed_is_still_refused(workshop):
    assert not hasattr(workshop[0], "plane")
    with pytest.raises(ModuleNotFoundError):
        import_module("workshop.planes")
