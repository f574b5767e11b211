"""The saw and the mill, with people."""

from dataclasses import replace
from datetime import time
from decimal import Decimal

from inventory.tables.model.records import MachineType, Shift
from tests.scheduling.floor.days import saw_and_mill
from tests.scheduling.shops import WEEKDAYS
from tests.scheduling.staffed_shops import team

EARLY = Shift("early", WEEKDAYS, time(6), time(14))
NIGHT = Shift("night", WEEKDAYS, time(22), time(6))


def staffed(people="Ann:saw Bob:mill", **changes):
    """With Ann and Bob always there, it goes as it does with no people."""
    return saw_and_mill(**{"shifts": (EARLY, NIGHT), **team(people), **changes})


def with_setter(people="Ann:saw Bob:mill Sam:setting", **changes):
    """The mill is set up for an hour, by Sam. By due date A mills 1-4, and B 4-7."""
    saw, mill = saw_and_mill().routings
    routings, types = (saw, replace(mill, setup_min=Decimal(60))), (MachineType("mill", setter="setting"),)
    return staffed(people, **{"routings": routings, "types": types, **changes})
