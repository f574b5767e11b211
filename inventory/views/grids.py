"""Records as the rows of a table on a page."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from django.utils import formats, timezone

from inventory.tables import Kind, Table
from inventory.tables.files.writing import plain_text
from inventory.tables.model.declaring import NUMERIC


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    numeric: bool = False
    url: str = ""


def shown(value: Any, kind: Kind) -> str:
    if isinstance(value, datetime):
        local = timezone.localtime(value)
        whole_day = kind is Kind.DEADLINE and local.time() == time()
        return formats.date_format(local - timedelta(days=whole_day), "DATE_FORMAT" if whole_day else "DATETIME_FORMAT")
    if isinstance(value, date):
        return formats.date_format(value)
    if isinstance(value, Decimal):
        return f"{value:,.3f}".rstrip("0").rstrip(".")
    return plain_text(value, timezone.get_current_timezone(), kind)


def grid(
    table: Table,
    records: Iterable[Any],
    urls: Iterable[str] = (),
    *,
    without: Iterable[str] = (),
    zeros: bool = False,
    blank: Callable[[str], str] = lambda column: "",
) -> dict[str, Any]:
    """The columns that say anything on this page, as 0 does only with `zeros`. `urls` link each row's first cell."""
    records, links, columns = list(records), list(urls), []
    for column, name in table.used_by(records):
        texts = [shown(getattr(record, name), column.kind) or blank(column.name) for record in records]
        if column.name not in without and (column.required or column.rare or set(texts) - {"", "" if zeros else "0"}):
            columns.append((Cell(column.label, column.kind in NUMERIC), texts))
    linked = [next((at for at, (_, texts) in enumerate(columns) if texts[row]), 0) for row in range(len(records))]
    rows = [
        [
            Cell(texts[row], head.numeric, links[row] if links and at == linked[row] else "")
            for at, (head, texts) in enumerate(columns)
        ]
        for row in range(len(records))
    ]
    return {"head": [head for head, _ in columns], "rows": rows}
