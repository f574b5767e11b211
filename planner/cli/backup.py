import os
from pathlib import Path
from typing import Annotated

import typer

from planner.data_folder import DataFolder


def backup(file: Annotated[Path, typer.Argument(dir_okay=False)]) -> None:
    """Write the whole site to one file. The site may be running."""
    from rich.filesize import decimal

    from planner import backups
    from planner.cli.site import join_site, plain_ending
    from planner.servers.process import CannotStart

    data = DataFolder.from_environment()
    with plain_ending(status_when_stopped=1) as supervisor:
        if not os.environ.get("DATABASE_URL") and not (data.path / "postgres").is_dir():
            raise CannotStart(f"There is no site in {data.path}. Set ORDO_DATA_DIR, or DATABASE_URL, as the site does.")
        if not file.parent.is_dir():
            raise CannotStart(f"There is no folder {file.parent}.")
        join_site(supervisor, data, migrating=False)
        backups.back_up(file)
        typer.echo(f"The site is saved in {file} ({decimal(file.stat().st_size)}).")


def restore(
    file: Path,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the site that is there.")] = False,
) -> None:
    """Make the site in ORDO_DATA_DIR, or in DATABASE_URL, from a backup. The site must be stopped."""
    from planner import backups
    from planner.cli import site
    from planner.servers import embedded
    from planner.servers.process import CannotStart

    data = DataFolder.from_environment()
    with site.plain_ending(status_when_stopped=1) as supervisor:
        backups.read_manifest(file)
        if not embedded.claim(supervisor, data):
            raise CannotStart(f"Ordo is running on {data.path}. Stop it first. Nothing was changed.")
        embedded.start_servers(supervisor, data, with_broker=False)
        site.load_django(data)
        backups.refuse_clashes()
        if backups.holds_a_site():
            if not overwrite:
                raise CannotStart("There is a site here already. To replace it, add --overwrite. Nothing was changed.")
            site.keep_a_copy(data, "restoring")
        backups.restore(file)
        typer.echo(f"The site is restored from {file}. Start it with: ordo serve")
