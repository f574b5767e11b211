"""What the commands that need the site's database share."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from planner.data_folder import DataFolder
from planner.servers import application, embedded
from planner.servers.process import CannotStart
from planner.servers.supervisor import Stopped, Supervisor, supervising

MIGRATION_LOCK = 0x6F72646F


@contextmanager
def plain_ending(status_when_stopped: int = 0) -> Iterator[Supervisor]:
    """A supervisor whose failures end the command with a message, not a traceback."""
    try:
        with supervising() as supervisor:
            yield supervisor
    except Stopped:
        raise typer.Exit(status_when_stopped) from None
    except (CannotStart, OSError) as error:
        typer.echo(error, err=True)
        raise typer.Exit(1) from None


def start_site(supervisor: Supervisor, data: DataFolder, *, with_broker: bool) -> None:
    """With the data folder claimed: start the servers, migrate, and only then let other commands find them."""
    addresses = embedded.start_servers(supervisor, data, with_broker=with_broker)
    load_django(data)
    migrate()
    data.announce(addresses)


def join_site(supervisor: Supervisor, data: DataFolder) -> None:
    """Reach the database: the one in DATABASE_URL, a running site's, or one started for this command alone."""
    deadline = time.monotonic() + 120
    while not os.environ.get("DATABASE_URL"):
        if embedded.claim(supervisor, data):
            return start_site(supervisor, data, with_broker=False)
        if "DATABASE_URL" in data.addresses():
            return load_django(data)
        if time.monotonic() > deadline:
            raise CannotStart(f"The site on {data.path} has no database of its own. Set DATABASE_URL as it does.")
        time.sleep(0.2)
    load_django(data)
    return migrate()


def load_django(data: DataFolder) -> None:
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "planner.settings"
    application.keep_compiled_code_writable(data)
    django.setup()


def migrate() -> None:
    from django.core.management import call_command
    from django.db import OperationalError, connection

    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])  # held until the connection closes
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    except OperationalError as error:
        raise CannotStart(f"The database does not answer: {error}") from None
    finally:
        connection.close()
