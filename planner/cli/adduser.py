import os
from enum import StrEnum
from typing import Annotated

import typer

from planner.data_folder import DataFolder


class RoleName(StrEnum):
    """The values of `planner.core.models.Role`, which cannot be imported before Django is set up."""

    VIEWER = "viewer"
    FOREMAN = "foreman"
    PLANNER = "planner"
    ADMIN = "admin"


def adduser(name: str, role: Annotated[RoleName, typer.Option(help="What the user may do.")]) -> None:
    """Add a user, with the password from ORDO_PASSWORD or a prompt. The last line printed is an API token."""
    from django.core.exceptions import ValidationError

    from planner.cli.site import join_site, plain_ending

    password = os.environ.get("ORDO_PASSWORD") or typer.prompt("Password", hide_input=True, confirmation_prompt=True)
    with plain_ending(status_when_stopped=1) as supervisor:
        join_site(supervisor, DataFolder.from_environment())
        from planner.core import accounts

        try:
            user = accounts.add_user(None, name, role.value, password)
        except ValidationError as error:
            typer.echo(f"Cannot add {name}: {' '.join(error.messages)}", err=True)
            raise typer.Exit(1) from None
        typer.echo(f"Added {user} as {role.value}. API token:\n{accounts.issue_token(None, user)}")
