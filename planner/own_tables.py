"""Which tables of a database are Ordo's. Another application may share it, and have names like ours.

A table is ours if it bears our mark, or if our migrations made it. The mark is how this release knows the tables of a
later one; the migrations are how it knows those of releases that set no mark.
"""

from collections.abc import Iterable
from functools import cache

from django.apps import apps
from django.apps.registry import Apps
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

Migration = tuple[str, str]

MARK = "Belongs to Ordo"
HISTORY = "django_migrations"
IN_EVERY_RELEASE = {"core_sitesettings", "core_auditentry"}


def present() -> list[str]:
    """Ordo's tables that the database has."""
    existing, marked = set(connection.introspection.table_names()), _marked()
    applied = frozenset(MigrationRecorder(connection).applied_migrations())
    if HISTORY in marked or existing >= IN_EVERY_RELEASE or not applied:
        return sorted(existing & (marked | made_by(applied) | {HISTORY}))
    return sorted(marked)


def clashes(needed: Iterable[str] = ()) -> list[str]:
    """Another application's tables and views that have the name of one of Ordo's, or of one that is `needed`."""
    ours, wanted = set(present()), {*_tables_of(apps), *needed, HISTORY}
    found = wanted & set(connection.introspection.table_names(include_views=True)) - ours
    labels = {app.label for app in apps.get_app_configs()}
    for app, _ in MigrationRecorder(connection).applied_migrations():
        if app not in labels and not any(table.startswith(f"{app}_") for table in ours):
            found.add(HISTORY)  # another Django project keeps its history there too
    return sorted(found)


@cache
def made_by(migrations: frozenset[Migration]) -> frozenset[str]:
    """The tables that exist after these migrations, as far as this release knows them."""
    loader = MigrationLoader(None)
    known = sorted(migrations & loader.graph.nodes.keys())
    return _tables_of(loader.graph.make_state(known).apps) if known else frozenset()


def mark(tables: Iterable[str]) -> None:
    with connection.cursor() as cursor:
        for table in set(tables) - _marked():
            cursor.execute(f"COMMENT ON TABLE {quoted(table)} IS '{MARK}'")


def drop() -> None:
    """Drops them, with our triggers' functions. PostgreSQL refuses if anything of another's depends on them."""
    if not (tables := present()):
        return
    prefixes = tuple(f"{app.label}_" for app in apps.get_app_configs())
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT DISTINCT proname FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid "
            "WHERE NOT tgisinternal AND tgrelid = ANY(%s::regclass[])",
            [[quoted(table) for table in tables]],
        )
        functions = [name for (name,) in cursor.fetchall() if name.startswith(prefixes)]
        cursor.execute(f"DROP TABLE {', '.join(map(quoted, tables))}")
        for function in functions:
            cursor.execute(f"DROP FUNCTION {quoted(function)}()")


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _marked() -> set[str]:
    with connection.cursor() as cursor:
        return {table.name for table in connection.introspection.get_table_list(cursor) if table.comment == MARK}  # type: ignore[attr-defined]


def _tables_of(registry: Apps) -> frozenset[str]:
    return frozenset(model._meta.db_table for model in registry.get_models(include_auto_created=True))
