"""What `ordo solve` and `ordo verify` share: the options that name a shop, and how bad input ends a command."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

if TYPE_CHECKING:
    from inventory.tables import Notice, Shop

Paths = Annotated[
    list[Path],
    typer.Argument(metavar="PATH...", help="A folder, a zip, a workbook, CSV files, or a .txt or .fjs instance."),
]
AsOf = Annotated[str | None, typer.Option(help="The moment of the snapshot, if the settings table has none.")]
TimeZone = Annotated[str | None, typer.Option(help="The shop's IANA time zone, if the settings table has none.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Settles what the files leave open: date_order=dmy."),
]
ProfileFile = Annotated[Path | None, typer.Option("--profile", help="An import profile, downloaded from the site.")]


def settings_by_name(settings: list[str] | None) -> dict[str, str]:
    if malformed := [setting for setting in settings or () if "=" not in setting]:
        raise typer.BadParameter(f"Write NAME=VALUE, not “{malformed[0]}”.", param_hint="--set")
    return dict(setting.split("=", 1) for setting in settings or ())


def read_shop(
    paths: list[Path], as_of: str | None, time_zone: str | None, settings: list[str] | None, profile: Path | None
) -> "Shop":
    from inventory.tables import Profile, read_paths

    reading = read_paths(
        paths,
        as_of=as_of,
        time_zone=time_zone,
        profile=Profile.from_json(profile.read_text("utf-8", "replace")) if profile else None,
        settings=settings_by_name(settings),
    )
    tell_notices(reading.notices)
    for line in reading.summary.lines() if reading.summary else ():
        tell(f"Read: {line}")
    return reading.shop


def tell_notices(notices: Iterable["Notice"]) -> None:
    for notice in notices:
        tell(f"{'Warning' if notice.warning else 'Notice'}: {notice}")


@contextmanager
def refusing_bad_input() -> Iterator[None]:
    from inventory.tables import InputError

    try:
        yield
    except InputError as error:
        tell_notices(error.notices)
        fail(*map(str, error.faults))
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))


def tell(line: str) -> None:
    """Writes to standard error. Control characters in users' text would otherwise drive the terminal."""
    typer.echo("".join(c if c.isprintable() or c.isspace() else repr(c)[1:-1] for c in line), err=True)


def fail(*lines: str) -> NoReturn:
    for line in lines:
        tell(line)
    raise typer.Exit(1)
