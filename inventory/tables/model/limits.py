"""How much Ordo reads. Each limit is well above real use, and keeps a mistaken upload from taking the machine."""

from dataclasses import dataclass
from decimal import Decimal

from inventory.tables.model.faults import InputError, refusal

MEGABYTE = 1024 * 1024
UPLOAD_BYTES = 100 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
FILES = 1_000
ROWS = 2_000_000
CELLS = 40_000_000
SHEET_CELLS = 20_000_000  # the rectangle round a sheet's filled cells
WORKBOOK_MEMORY = 2048 * MEGABYTE
WORKBOOK_SECONDS = 120

NAME_LENGTH = 200
TEXT_LENGTH = 2_000
FIRST_YEAR, LAST_YEAR = 1970, 2199
QUANTITY = Decimal(10**9)
AMOUNT = Decimal(10**12)  # value, importance, penalty
MINUTES = Decimal(10 * 366 * 24 * 60)  # any one time, and the work of any one step
STEP = 10**9
CREW = 100
LEAST_EFFICIENCY, MOST_EFFICIENCY = 5, 10_000  # per cent
WEEKS = 520
TOOL_COUNT = 100_000
DECIMALS = 30


def too_large(file: str, message: str) -> InputError:
    return refusal(file, message, "Past a limit")


@dataclass
class Allowance:
    """What one upload may still take. Spending past a limit raises `InputError`."""

    unpacked: int = 0
    files: int = 0
    rows: int = 0
    cells: int = 0

    def spend(self, file: str, *, unpacked: int = 0, files: int = 0, rows: int = 0, cells: int = 0) -> None:
        self.unpacked += unpacked
        self.files += files
        self.rows += rows
        self.cells += cells
        if self.unpacked > UNPACKED_BYTES:
            raise too_large(file, f"The upload unpacks to more than the limit of {UNPACKED_BYTES // MEGABYTE} MB.")
        if self.files > FILES:
            raise too_large(file, f"The upload holds more than the limit of {FILES:,} files and sheets.")
        if self.rows > ROWS:
            raise too_large(file, f"The upload has more than the limit of {ROWS:,} rows.")
        if self.cells > CELLS:
            raise too_large(file, f"The upload has more than the limit of {CELLS:,} cells.")


def check_upload_size(file: str, size: int) -> None:
    if size > UPLOAD_BYTES:
        raise too_large(file, f"The upload is larger than the limit of {UPLOAD_BYTES // MEGABYTE} MB.")
