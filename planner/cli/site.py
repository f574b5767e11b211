"""What the commands that need the site's database share."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

import typer
from django.core.exceptions import ImproperlyConfigured
from django.db import DatabaseError, connection

from planner import backups, releases
from planner.data_folder import DataFolder
from planner.servers import application, embedded, launch
from planner.servers.process import CannotStart
from planner.servers.supervisor import Stopped, Supervisor, supervising

MIGRATION_LOCK = 0x6F72646F
NOTES_THE_RELEASE = ("core", "0002_expiry_and_release")


@contextmanager
def plain_ending(status_when_stopped: int = 0) -> Iterator[Supervisor]:
    """A supervisor whose failures end the command with a message, not a traceback."""
    try:
        with supervising() as supervisor:
            yield supervisor
    except Stopped:
        raise typer.Exit(status_when_stopped) from None
    except (CannotStart, ImproperlyConfigured, backups.BackupError, OSError) as error:
        typer.echo(error, err=True)
        raise typer.Exit(1) from None
    except DatabaseError as error:
        typer.echo(f"The database does not answer, or refuses: {error}", err=True)
        raise typer.Exit(1) from None


def start_site(supervisor: Supervisor, data: DataFolder, *, with_broker: bool, migrating: bool = True) -> None:
    """With the data folder claimed: start the servers, migrate, and only then let other commands find them."""
    addresses = embedded.start_servers(supervisor, data, with_broker=with_broker)
    load_django(data)
    if migrating:
        migrate(data)
    data.announce(addresses)


def join_site(supervisor: Supervisor, data: DataFolder, *, migrating: bool = True) -> None:
    """Reach the database: the one in DATABASE_URL, a running site's, or one started for this command alone."""
    deadline = time.monotonic() + 120
    while not os.environ.get("DATABASE_URL"):
        if embedded.claim(supervisor, data):
            return start_site(supervisor, data, with_broker=False, migrating=migrating)
        if "DATABASE_URL" in data.addresses():
            return load_django(data)
        if time.monotonic() > deadline:
            raise CannotStart(f"The site on {data.path} has no database of its own. Set DATABASE_URL as it does.")
        time.sleep(0.2)
    load_django(data)
    return migrate(data) if migrating else None


def load_django(data: DataFolder) -> None:
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "planner.settings"
    application.keep_compiled_code_writable(data)
    launch.ignore_working_folder()
    django.setup()


def migrate(data: DataFolder) -> None:
    """Refuses a later release's data, and saves an earlier release's before it changes it."""
    from planner.core import site

    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])  # held until the connection closes
        if needs_migrating := backups.needs_migrating():
            backups.refuse_clashes()
        refuse_later_data(data)
        upgrading = needs_migrating or site.release() != releases.this_release()
        if upgrading and backups.holds_a_site():
            keep_a_copy(data, "migrating")
        backups.bring_up_to_date()
    finally:
        connection.close()


def refuse_later_data(data: DataFolder) -> None:
    from planner.core import site

    applied = backups.applied_migrations()
    unknown = backups.unknown_migrations(applied)
    release = site.release() if NOTES_THE_RELEASE in applied else ""
    if unknown or releases.is_later(release):
        lacking = f", and has the migration {'.'.join(unknown[0])}, which this one lacks" if unknown else ""
        raise CannotStart(
            f"This data is from Ordo {release}{lacking}. This is Ordo {releases.this_release()}. "
            f"Upgrade, or restore a backup from {data.path / 'backups'}. Nothing was changed."
        )


def keep_a_copy(data: DataFolder, before: str) -> None:
    file = data.path / "backups" / f"before-{before}-{time.strftime('%Y%m%d-%H%M%S')}.ordo"
    data.create()
    file.parent.mkdir(exist_ok=True)
    typer.echo(f"Saving the site as it is in {file}", err=True)  # first, since a year's data takes over a minute
    backups.back_up(file)
