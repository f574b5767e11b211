"""What follows from a table's declaration, and that stored forms outlive a new column."""

import json
import zlib
from dataclasses import dataclass, fields, replace
from decimal import Decimal

import pytest

from inventory.tables import Column, InputError, Kind, Profile, Shop, Table, check_shop, pack_shop, unpack_shop
from inventory.tables.model import schema
from inventory.tables.model.declaring import Tie
from inventory.tables.model.differences import describe
from inventory.tables.model.faults import Report
from inventory.tables.model.names import match_references, without_orphans
from inventory.tables.model.packing import PackedRows, pack_table
from inventory.tables.recognising.profiles import MachineChoice
from inventory.tables.rows.typed import read_record
from tests.inventory.files import read

SMALL = read().shop


@dataclass(frozen=True, slots=True)
class Fixture:
    places: Decimal  # in another order than the columns, on purpose
    name: str
    machine: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class ShopWithFixtures(Shop):
    fixtures: tuple[Fixture, ...] = ()


FIXTURES = Table(
    "fixtures",
    (
        Column("fixture", required=True, field="name"),
        Column("machine", names=schema.MACHINE, tie=Tie.NEEDED, unknown="There is no machine {name}."),
        Column("places", Kind.NUMBER, required=True, most=12),
    ),
    Fixture,
    row="fixture {fixture}",
    twice="Fixture {fixture} is listed twice.",
)


def test_a_table_that_is_declared_is_read_matched_checked_stored_and_described(monkeypatch):
    monkeypatch.setitem(schema.STORED, "fixtures", FIXTURES)
    vice = read_record(FIXTURES, {"fixture": "vice", "machine": "s1", "places": "4"}, "UTC")
    tables = {field.name: getattr(SMALL, field.name) for field in fields(SMALL)}
    shop = match_references(ShopWithFixtures(**tables, fixtures=(vice,)), Report())
    assert shop.fixtures == (Fixture(Decimal(4), "vice", "S1"),)
    assert PackedRows("fixtures", pack_table("fixtures", shop.fixtures))[:] == shop.fixtures
    assert describe("fixtures", vice, "UTC") == "fixture vice"
    faulty = replace(shop, fixtures=(*shop.fixtures, Fixture(Decimal(13), "vice", "X9")))
    with pytest.raises(InputError) as refused:
        check_shop(faulty)
    assert [fault.column for fault in refused.value.faults] == ["fixture", "places", "machine"]
    assert without_orphans(faulty, FIXTURES, [schema.MACHINE]) == shop.fixtures


@pytest.mark.parametrize("table", schema.STORED.values(), ids=schema.STORED)
def test_each_table_has_its_record_its_place_in_the_shop_and_its_words(table):
    assert sorted(table.fields) == sorted(field.name for field in fields(table.record))
    assert getattr(SMALL, table.name) is not None
    assert table.row.format_map({column.name: "x" for column in table.columns})


def stored_without(table, *columns):
    content = json.loads(zlib.decompress(pack_shop(SMALL)))
    for column in columns:
        del content["tables"][table][column]
    del content["tables"]["pins"]
    return zlib.compress(json.dumps(content).encode())


def test_a_column_that_a_stored_shop_lacks_takes_its_default_wherever_it_stands():
    assert unpack_shop(stored_without("lots", "order", "penalty")) == SMALL


def test_a_stored_shop_without_a_required_column_is_damaged():
    with pytest.raises(InputError, match="its lots have no quantity"):
        unpack_shop(stored_without("lots", "quantity"))


def test_a_profile_gives_what_it_lacks_a_default():
    assert Profile.from_dict({"machines": {"SAW": {}}}) == Profile(machines={"SAW": MachineChoice(1, "")})
