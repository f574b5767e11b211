"""`ordo verify`: checks a schedule against a shop's files."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.inputs import (
    AsOf,
    Paths,
    ProfileFile,
    Settings,
    TimeZone,
    fail,
    read_shop,
    refusing_bad_input,
    settings_by_name,
)


def verify(
    paths: Paths,
    schedule: Annotated[Path, typer.Option(help="The schedule, as CSV or a workbook.")],
    as_of: AsOf = None,
    time_zone: TimeZone = None,
    settings: Settings = None,
    profile: ProfileFile = None,
    stints: Annotated[Path | None, typer.Option(help="Its stints, which a shop with people needs.")] = None,
) -> None:
    """List what a schedule violates."""
    from scheduling.engine.figures import ALL_FIGURES
    from scheduling.verifying import verify_schedule
    from scheduling.wording import counted, figure_text

    with refusing_bad_input():
        shop = read_shop(paths, as_of, time_zone, settings, profile)
        violations, figures = verify_schedule(shop, schedule, settings_by_name(settings), stints)
    if violations:
        fail(*violations, f"{counted(len(violations), 'violation')}.")
    typer.echo("The schedule is valid.")
    for key, value in figures.items():
        typer.echo(f"{ALL_FIGURES[key].title}: {figure_text(key, value)}")
