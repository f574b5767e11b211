"""From a table's minutes to the engine's whole seconds."""

import math
from decimal import Decimal

from scheduling.engine.model.problem import NANO

_ROUNDED_AWAY = Decimal("0.0005")  # seconds


def whole_seconds(minutes: Decimal) -> int:
    """Rounded to a millisecond and then up, so that a spreadsheet's 0.666666667 does not cost a second more."""
    return math.ceil(60 * minutes - _ROUNDED_AWAY)


def spare_nanoseconds(minutes: Decimal, seconds: int) -> int:
    """How much longer the work could be, and still be rounded to these seconds."""
    return int((seconds + _ROUNDED_AWAY - 60 * minutes) * NANO)
