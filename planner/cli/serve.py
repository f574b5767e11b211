import os
from datetime import timedelta
from typing import Annotated

import typer

from planner.data_folder import DataFolder

Processes = Annotated[int | None, typer.Option(min=0, help="Worker processes.", show_default="one a core")]


def serve(
    host: Annotated[str, typer.Option(help="0.0.0.0 serves the office network.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    demo: Annotated[bool, typer.Option("--demo", help="Load a sample shop into an empty site.")] = False,
    workers: Processes = None,
) -> None:
    """Start the site: database, broker, workers and web server. Data lives in ORDO_DATA_DIR."""
    from planner.cli.site import plain_ending, start_site
    from planner.servers import application, embedded

    data = DataFolder.from_environment()
    with plain_ending() as supervisor:
        embedded.claim_to_serve(supervisor, data)
        port = application.free_port(host, port)
        application.allow_host(host)
        typer.echo(f"Starting, with data in {data.path}")
        start_site(supervisor, data, with_broker=True)
        if "DATABASE_URL" in data.addresses():
            _resume_runs()
        if workers != 0:
            supervisor.start(application.celery_worker(workers or application.default_processes()))
        if demo:
            _load_demo()
        supervisor.start(application.web_server(host, port))
        _greet(application.address(host, port))
        supervisor.watch()


def worker(workers: Processes = None) -> None:
    """Compute for the site whose database and broker are in DATABASE_URL and REDIS_URL."""
    from planner.cli.site import plain_ending
    from planner.servers import application
    from planner.servers.process import CannotStart

    data = DataFolder.from_environment()
    with plain_ending() as supervisor:
        for name in ("DATABASE_URL", "REDIS_URL"):
            if not os.environ.get(name) and name not in data.addresses():
                raise CannotStart(f"Set {name} to that of the site which this worker is to join.")
        _check_the_site(data)
        supervisor.start(application.celery_worker(workers or application.default_processes()))
        typer.echo("The worker is started. Ctrl-C stops it.")
        supervisor.watch()


def _resume_runs() -> None:
    """Nobody can be at work in a database that has only just started, so nothing need be waited for."""
    from scheduling.jobs.run_tasks import sweep

    sweep(silence=timedelta(0))


def _check_the_site(data: DataFolder) -> None:
    """A worker may be started before its site, so only a later release's data stops it."""
    from django.db import OperationalError, connection

    from planner.cli.site import load_django, refuse_later_data
    from planner.core import broker

    load_django(data)
    try:
        refuse_later_data(data)
    except OperationalError as error:
        typer.echo(f"The database does not answer. The worker goes on trying.\n{error}", err=True)
    finally:
        connection.close()
    if not broker.answers():
        typer.echo("The broker does not answer. The worker goes on trying.", err=True)


def _load_demo() -> None:
    from scheduling.services.demo import SiteNotEmpty, load_demo

    try:
        load_demo(None)
    except SiteNotEmpty as refusal:
        typer.echo(refusal)


def _greet(address: str) -> None:
    from django.conf import settings
    from django.db import connection
    from django.urls import reverse

    from planner.core.accounts import setup_key

    lines = [f"Ordo is running at {address}/ (Ctrl-C stops it)"]
    if settings.SECURE_SSL_REDIRECT:  # plain HTTP leads nowhere, so the link goes by way of the proxy
        name = settings.ALLOWED_HOSTS[0].lstrip(".")
        address = f"https://{'localhost' if name == '*' else name}"
    if key := setup_key():
        lines += ["Open this link once, to make the administrator:", f"  {address}{reverse('setup', args=[key])}"]
    connection.close()
    typer.echo("\n".join(lines))
