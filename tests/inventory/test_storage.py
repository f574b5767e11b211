from dataclasses import replace
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from inventory.models import Machine, Snapshot
from inventory.services import load_sample, load_shop, store_shop
from inventory.tables import InputError, read_files
from inventory.tables.model.records import Part
from planner.core import site
from planner.core.models import AuditEntry
from tests.inventory.files import read


def test_a_stored_shop_comes_back_exactly_and_in_order(planner):
    shop = load_shop(load_sample(planner))
    third = replace(shop.routings[0], unit_min=Decimal("0.333333333333333333333333"))
    odd = Part("tab\tback\\slash", "two\nlines")
    shop = replace(shop, machines=shop.machines[::-1], routings=(third, *shop.routings[1:]), parts=(odd, *shop.parts))
    assert load_shop(store_shop(planner, replace(shop, time_zone="Asia/Tokyo"))) == replace(
        shop, time_zone="Asia/Tokyo"
    )
    assert site.time_zone() == "Asia/Tokyo"
    assert AuditEntry.objects.first().details["replaced"] == ["machines", "parts", "routings"]


def test_a_snapshot_counts_its_lots_and_open_steps(snapshot):
    assert (snapshot.lot_count, snapshot.operation_count) == (2, 3)


def test_a_row_that_stays_keeps_its_id(planner, snapshot):
    before = Machine.objects.get(name="L1").pk
    store_shop(planner, read(machines="machine,type\nL0,LATHE\nL1,LATHE\nS1,SAW").shop)
    assert Machine.objects.get(name="L1").pk == before


def test_a_snapshot_that_no_longer_fits_says_so(planner, snapshot):
    load_sample(planner)
    with pytest.raises(InputError, match=r"(?s)no longer fits the master data.*Unknown part axle"):
        load_shop(snapshot)


def test_a_viewer_stores_nothing(viewer):
    with pytest.raises(PermissionDenied):
        load_sample(viewer)
    assert not Snapshot.objects.exists()


@pytest.mark.parametrize("name", ["shop.xlsx", "shop.zip", "shop.zip?dialect=european"])
def test_a_download_is_the_stored_shop(client_as, planner, name):
    shop = load_shop(load_sample(planner))
    assert read_files([("x", client_as("viewer").get(f"/shop/tables/{name}").content)]).shop == shop
