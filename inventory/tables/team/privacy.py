"""What only planners may see: the reason for an absence."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from inventory.tables.model import schema
from inventory.tables.model.records import Shop


def public_records(table: str, records: Iterable[Any]) -> tuple[Any, ...]:
    blanks = {field: "" for column, field in schema.STORED[table].pairs if column.private}
    return tuple(replace(record, **blanks) for record in records) if blanks else tuple(records)


def public_shop(shop: Shop) -> Shop:
    tables: dict[str, Any] = {name: public_records(name, getattr(shop, name)) for name in schema.STORED}
    return replace(shop, **tables)
