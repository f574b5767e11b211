import pytest

from tests.inventory.files import TABLES, read


@pytest.fixture
def snapshot(planner):
    """The small shop, stored, with a calendar, downtime and families."""
    from inventory.services import store_shop

    tables = {
        "machines": TABLES["machines"].replace("type", "type,calendar").replace("S1,SAW", "S1,SAW,days"),
        "shifts": "calendar,days,start,end\ndays,Mon-Fri,07:00,15:00",
        "downtime": "machine,start,end\nL2,2028-05-20,2028-05-21",
        "parts": "part,value,family\naxle,30,steel\nwheel,12.5,brass",
    }
    return store_shop(planner, read(**tables).shop)
