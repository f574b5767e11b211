"""The `ordo` command. Each subcommand imports what is slow (Django, Celery, Numba) only when it runs."""

import typer

from planner.cli.adduser import adduser
from planner.cli.backup import backup, restore
from planner.cli.serve import serve, worker
from planner.cli.solve import solve
from planner.cli.verify import verify

app = typer.Typer(
    help="Ordo plans a job shop.", no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
for command in (serve, worker, adduser, backup, restore, solve, verify):
    app.command()(command)


def main() -> None:
    app(prog_name="ordo")
