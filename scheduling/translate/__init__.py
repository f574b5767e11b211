"""Between a `Shop`, with its names and dates, and a `Problem`, with its indices and seconds. Free of Django."""

from scheduling.translate.assembling import translate
from scheduling.translate.case import Case, HeldLot, PlannedLot, UnkeptPin
from scheduling.translate.packing import pack_case, pack_schedule, unpack_case, unpack_schedule

__all__ = [
    "Case",
    "HeldLot",
    "PlannedLot",
    "UnkeptPin",
    "pack_case",
    "pack_schedule",
    "translate",
    "unpack_case",
    "unpack_schedule",
]
