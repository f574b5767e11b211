"""The whole site in one zip file: `manifest.json`, and each table in PostgreSQL's COPY text form.

It goes through the ordinary connection, so it needs no client programs that match the server's version. The zip's
comment, which ends the file, is the SHA-256 of all before it.
"""

import hashlib
import json
import os
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import InternalError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from planner import own_tables, releases
from planner.own_tables import Migration, quoted

FORMAT = 1
MANIFEST = "manifest.json"
NOT_KEPT = ("django_migrations", "django_session")
SEAL_LENGTH = 64
CHUNK = 1 << 20


class BackupError(Exception):
    """The message says why, and that nothing was changed."""


def back_up(file: Path) -> None:
    """The site as it is at one moment, while others go on writing. The file appears only when it is whole."""
    with tempfile.NamedTemporaryFile(dir=file.parent, prefix=f".{file.name}-", delete=False) as draft:
        try:
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                _write(archive)
                archive.comment = bytes(SEAL_LENGTH)
            draft.write(_seal(draft))
            draft.flush()
            os.fsync(draft.fileno())
            Path(draft.name).replace(file)
        finally:
            Path(draft.name).unlink(missing_ok=True)


def read_manifest(file: Path) -> dict[str, Any]:
    """Reads all of the file, and raises `BackupError` unless it is a whole backup in a known format."""
    with file.open("rb") as stream:
        if _seal(stream) != stream.read():
            raise BackupError(f"{file} is damaged, or is not a backup of Ordo. Nothing was changed.")
        manifest = json.loads(zipfile.ZipFile(stream).read(MANIFEST))
    if manifest["format"] > FORMAT or releases.is_later(manifest["release"]):
        raise BackupError(_newer(file, manifest))
    return manifest


@transaction.atomic
def restore(file: Path) -> None:
    """Replaces the site in one transaction: builds the tables as they were, fills them, and migrates them."""
    manifest = read_manifest(file)
    applied = [(app, name) for app, name in manifest["migrations"]]
    if unknown_migrations(applied):
        raise BackupError(_newer(file, manifest))
    ours = own_tables.made_by(frozenset(applied))
    tables = {table: columns for table, columns in manifest["tables"].items() if table in ours}  # 0.2.0 saved others'
    refuse_clashes(ours)
    with connection.cursor() as cursor, zipfile.ZipFile(file) as archive:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        _drop_the_site()
        executor = MigrationExecutor(connection)
        graph = executor.loader.graph
        executor.migrate([key for key in applied if not any(c.key in applied for c in graph.node_map[key].children)])
        for statement in connection.ops.sql_flush(no_style(), list(tables), allow_cascade=True):
            cursor.execute(statement)
        cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        for table, columns in tables.items():
            with archive.open(f"tables/{table}") as rows, cursor.copy(_copy(table, columns, "FROM STDIN")) as copy:
                while chunk := rows.read(CHUNK):
                    copy.write(chunk)
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        for table, column, last in manifest["sequences"]:
            if table in tables:
                cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [table, column, last])
    bring_up_to_date()


def refuse_clashes(needed: Iterable[str] = ()) -> None:
    if found := own_tables.clashes(needed):
        raise BackupError(
            f"Another application has {', '.join(found)} in this database, and Ordo needs the same names. "
            "Give Ordo a database of its own. Nothing was changed."
        )


def bring_up_to_date() -> None:
    """Migrates the tables, and notes that this release has opened them."""
    from planner.core import site

    MigrationExecutor(connection).recorder.ensure_schema()
    own_tables.mark([own_tables.HISTORY])  # first, so that a start which is cut short leaves tables known as ours
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    own_tables.mark(connection.introspection.django_table_names(only_existing=True))
    site.note_release(releases.this_release())


def applied_migrations() -> list[Migration]:
    return sorted(MigrationExecutor(connection).recorder.applied_migrations())


def unknown_migrations(applied: list[Migration]) -> list[Migration]:
    """Those that only a later release has."""
    return sorted(set(applied) - set(MigrationExecutor(connection).loader.disk_migrations or ()))


def needs_migrating() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def holds_a_site() -> bool:
    """Whether anybody has put anything into the database."""
    with connection.cursor() as cursor:
        for table in own_tables.present():
            if not table.startswith(("django_", "auth_", "core_sitesettings")):
                cursor.execute(f"SELECT 1 FROM {quoted(table)} LIMIT 1")
                if cursor.fetchone():
                    return True
    return False


def _write(archive: zipfile.ZipFile) -> None:
    tables, sequences = {}, []
    with transaction.atomic(), connection.cursor() as cursor:
        if len(connection.atomic_blocks) == 1:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        for table in (table for table in own_tables.present() if table not in NOT_KEPT):
            tables[table] = [column.name for column in connection.introspection.get_table_description(cursor, table)]
            with (
                archive.open(f"tables/{table}", "w", force_zip64=True) as rows,
                cursor.copy(_copy(table, tables[table], "TO STDOUT")) as copy,
            ):
                for chunk in copy:
                    rows.write(chunk)
            for sequence in connection.introspection.get_sequences(cursor, table):
                cursor.execute(f"SELECT last_value FROM {quoted(sequence['name'])} WHERE is_called")
                sequences += [(table, sequence["column"], last) for (last,) in cursor.fetchall()]
        manifest = {
            "format": FORMAT,
            "release": releases.this_release(),
            "made": timezone.now().isoformat(),
            "migrations": applied_migrations(),
            "tables": tables,
            "sequences": sequences,
        }
    archive.writestr(MANIFEST, json.dumps(manifest))


def _seal(stream: IO[bytes]) -> bytes:
    """The digest of all but the file's last bytes. It leaves the stream at those."""
    digest, left = hashlib.sha256(), stream.seek(0, os.SEEK_END) - SEAL_LENGTH
    stream.seek(0)
    while left > 0 and (chunk := stream.read(min(CHUNK, left))):
        digest.update(chunk)
        left -= len(chunk)
    return digest.hexdigest().encode()


def _drop_the_site() -> None:
    try:
        own_tables.drop()
    except InternalError as error:
        detail = getattr(getattr(error.__cause__, "diag", None), "message_detail", None) or error
        raise BackupError(f"Something else in this database rests on Ordo: {detail}. Nothing was changed.") from None


def _copy(table: str, columns: list[str], direction: str) -> str:
    return f"COPY {quoted(table)} ({', '.join(map(quoted, columns))}) {direction}"


def _newer(file: Path, manifest: dict[str, Any]) -> str:
    made, this = manifest["release"], releases.this_release()
    return f"{file} was made by Ordo {made}, which is newer than this Ordo {this}. Upgrade first. Nothing was changed."
