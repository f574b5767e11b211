"""Tables as files to download, for the pages and the API alike."""

import io
import zipfile

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from inventory.models import Snapshot
from inventory.services.master import load_master
from inventory.services.snapshots import with_snapshot
from inventory.tables import EUROPEAN, STANDARD, Dialect, InputError, Shop, shop_workbook, table_csv
from inventory.tables.files.writing import tables_in_use
from inventory.tables.model import schema
from inventory.tables.team.privacy import public_shop

_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}
_MASTER = [table.name for table in schema.MASTER]
_SNAPSHOT = ["settings", *(table.name for table in schema.SNAPSHOT)]
_TEAM = [table.name for table in schema.MASTER if table.rare or table is schema.SHIFTS]
SETS = {"team": _TEAM, "master": _MASTER, "snapshot": _SNAPSHOT, "shop": _MASTER + _SNAPSHOT}


def attachment(name: str, data: bytes) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(data, _TYPES[name.rpartition(".")[2]], headers=headers)


def table_download(
    name: str, extension: str, snapshot_id: str, dialect_name: str, *, private: bool = False
) -> HttpResponse:
    """One table or one of `SETS`, with the given snapshot or else the latest. `private`: for a planner's eyes."""
    tables = SETS.get(name, [name])
    if tables[0] not in schema.WRITTEN or extension not in ("xlsx", "zip" if name in SETS else "csv"):
        raise Http404
    snapshot = None if set(tables) <= set(_MASTER) else _snapshot(snapshot_id)
    shop, dialect = with_snapshot(load_master(), snapshot), EUROPEAN if dialect_name == "european" else STANDARD
    shop = shop if private else public_shop(shop)
    if extension == "csv":
        return attachment(f"{name}.csv", table_csv(shop, name, dialect))
    try:
        data = shop_workbook(shop, tables) if extension == "xlsx" else _zipped(shop, tables, dialect)
    except InputError as error:
        return HttpResponse(str(error), "text/plain; charset=utf-8", status=400)
    return attachment(f"{name}.{extension}", data)


def _snapshot(pk: str) -> Snapshot:
    chosen = Snapshot.objects.filter(pk=int(pk) if pk.isdecimal() and len(pk) < 18 else 0) if pk else Snapshot.objects
    if snapshot := chosen.first():
        return snapshot
    raise Http404


def _zipped(shop: Shop, tables: list[str], dialect: Dialect) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in tables_in_use(shop, tables):
            archive.writestr(f"{name}.csv", table_csv(shop, name, dialect))
    return stream.getvalue()
