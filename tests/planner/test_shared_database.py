"""Backups and restores in a database that another application uses too."""

import zipfile

import pytest
from django.db import connection

from planner import backups, own_tables
from tests.planner.stored_site import SITES

RELEASED = SITES / "0.2.0.ordo"
NEIGHBOURS = ("auth_tokens", "inventory_items", "django_jobs")


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.description and cursor.fetchall()


def test_tables_and_functions_that_only_look_like_ours_are_neither_saved_nor_dropped(db, tmp_path):
    for table in NEIGHBOURS:
        sql(f"CREATE TABLE {table} AS SELECT 7 AS kept")
    sql("CREATE FUNCTION inventory_total() RETURNS int LANGUAGE sql AS 'SELECT 7'")
    assert not backups.holds_a_site()
    backups.restore(RELEASED)
    assert [sql(f"SELECT * FROM {name}") for name in (*NEIGHBOURS, "inventory_total()")] == [[(7,)]] * 4
    backups.back_up(tmp_path / "site.ordo")
    saved = {name.removeprefix("tables/") for name in zipfile.ZipFile(tmp_path / "site.ordo").namelist()}
    assert "inventory_machine" in saved and not saved & set(NEIGHBOURS)


def test_a_backup_that_holds_anothers_table_does_not_put_it_back(db, tmp_path, monkeypatch):
    sql("CREATE TABLE auth_tokens AS SELECT 7 AS kept")
    with monkeypatch.context() as earlier:
        earlier.setattr(own_tables, "present", connection.introspection.table_names)
        backups.back_up(tmp_path / "site.ordo")
    sql("UPDATE auth_tokens SET kept = 8")
    backups.restore(tmp_path / "site.ordo")
    assert sql("SELECT * FROM auth_tokens") == [(8,)]


def test_a_table_of_a_name_that_we_need_is_a_clash(db):
    own_tables.drop()
    sql("CREATE TABLE inventory_part AS SELECT 7 AS kept")
    with pytest.raises(backups.BackupError, match="Another application has inventory_part in this database"):
        backups.restore(RELEASED)
    assert connection.introspection.table_names() == ["inventory_part"]


def test_another_django_projects_history_is_a_clash(db):
    sql("INSERT INTO django_migrations (app, name, applied) VALUES ('webshop', '0001_initial', now())")
    with pytest.raises(backups.BackupError, match="has django_migrations"):
        backups.restore(RELEASED)


def test_anothers_view_of_our_tables_is_not_dropped_with_them(db):
    sql("CREATE VIEW report AS SELECT * FROM inventory_machine")
    with pytest.raises(backups.BackupError, match="view report depends on table inventory_machine"):
        backups.restore(RELEASED)


def test_a_table_that_a_later_release_marked_goes_with_the_site(db):
    sql("CREATE TABLE inventory_of_later (id int)")
    own_tables.mark(["inventory_of_later"])
    backups.restore(RELEASED)
    assert "inventory_of_later" not in connection.introspection.table_names()
