"""Files ⇄ `Shop` records, with every input check. Nothing here imports Django."""

from inventory.tables.checks.shop import check_shop
from inventory.tables.files.workbook_writing import blank_workbook, shop_workbook
from inventory.tables.files.writing import EUROPEAN, STANDARD, Dialect, shop_files, table_csv, write_csv, write_folder
from inventory.tables.model.declaring import Column, Kind, Table
from inventory.tables.model.faults import Fault, InputError, Notice
from inventory.tables.model.packing import pack_shop, unpack_shop
from inventory.tables.model.records import Shop
from inventory.tables.reading.pipeline import Reading, read_files, read_paths
from inventory.tables.recognising.profiles import Profile
from inventory.tables.rows.other_tables import Row, read_table
from inventory.tables.rows.settings import SETTINGS
from inventory.tables.sample import sample_shop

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
