"""Files ⇄ `Shop` records, with every input check. Nothing here imports Django."""

from inventory.tables.checks import check_shop
from inventory.tables.faults import Fault, InputError, Notice
from inventory.tables.other_tables import Row, read_table
from inventory.tables.packing import pack_shop, unpack_shop
from inventory.tables.profiles import Profile
from inventory.tables.reading import Reading, read_files, read_paths
from inventory.tables.records import Shop
from inventory.tables.sample import sample_shop
from inventory.tables.schema import Column, Kind, Table
from inventory.tables.settings import SETTINGS
from inventory.tables.spreadsheets import blank_workbook, shop_workbook
from inventory.tables.writing import EUROPEAN, STANDARD, Dialect, shop_files, table_csv, write_csv, write_folder

__all__ = [
    "EUROPEAN",
    "SETTINGS",
    "STANDARD",
    "Column",
    "Dialect",
    "Fault",
    "InputError",
    "Kind",
    "Notice",
    "Profile",
    "Reading",
    "Row",
    "Shop",
    "Table",
    "blank_workbook",
    "check_shop",
    "pack_shop",
    "read_files",
    "read_paths",
    "read_table",
    "sample_shop",
    "shop_files",
    "shop_workbook",
    "table_csv",
    "unpack_shop",
    "write_csv",
    "write_folder",
]
