"""`ordo solve`: plans from files, with no database."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from planner.cli.inputs import AsOf, Paths, ProfileFile, Settings, TimeZone, fail, read_shop, refusing_bad_input


class Scheme(StrEnum):
    LOOKAHEAD = "lookahead"
    ACTIVE = "active"
    NON_DELAY = "non-delay"


def solve(
    paths: Paths,
    rule: Annotated[str | None, typer.Option(help="One rule, such as edd or switch(e,h,0.2). Default: all.")] = None,
    scheme: Annotated[Scheme | None, typer.Option(help="Default: lookahead with --rule, else all three.")] = None,
    objective: Annotated[str, typer.Option(help="Figures in order of precedence.")] = "tardiness,makespan",
    output: Annotated[Path | None, typer.Option(help="Where the best schedule goes: .csv or .xlsx.")] = None,
    european: Annotated[bool, typer.Option("--european", help="Write CSV for a European Excel.")] = False,
    seconds: Annotated[float, typer.Option(min=0, max=10**6, help="Also improve, for this much wall time.")] = 0,
    iterations: Annotated[int, typer.Option(min=0, help="Also improve, for this many rounds, repeatably.")] = 0,
    workers: Annotated[
        int | None, typer.Option(min=1, max=256, help="Threads. Default: all; 1 with --iterations.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The seed of the improvement.")] = 0,
    as_of: AsOf = None,
    time_zone: TimeZone = None,
    settings: Settings = None,
    profile: ProfileFile = None,
    stints: Annotated[Path | None, typer.Option(help="Where the best schedule's stints go: .csv.")] = None,
) -> None:
    """Plan from files: rank the variants, and write the best."""
    from planner.cli.solving import Terminal, report
    from scheduling import solving
    from scheduling.engine.figures import ObjectiveError, parse_objective
    from scheduling.engine.rules.expressions import RuleError, parse_rule

    try:
        goal, text = parse_objective(objective), None if rule is None else parse_rule(rule).text
    except (ObjectiveError, RuleError) as error:
        hint = "--rule" if isinstance(error, RuleError) else "--objective"
        raise typer.BadParameter(str(error), param_hint=hint) from None
    if output and output.suffix.lower() not in solving.SUFFIXES:
        raise typer.BadParameter("The name must end in .csv or .xlsx.", param_hint="--output")
    if stints and (stints.suffix.lower() != ".csv" or stints == output):
        raise typer.BadParameter("The name must end in .csv, and differ from the schedule's.", param_hint="--stints")
    for file in filter(None, (output, stints)):
        if not file.parent.is_dir():
            fail(f"{file}: there is no folder {file.parent}.")

    with refusing_bad_input():
        shop = read_shop(paths, as_of, time_zone, settings, profile)
        with Terminal(goal) as terminal:
            solution = solving.solve(
                shop,
                objective=goal,
                rules=text,
                scheme=scheme.value if scheme else text and Scheme.LOOKAHEAD.value,
                seconds=seconds if seconds > 0 else 0,
                iterations=iterations,
                threads=workers,
                seed=seed,
                observer=terminal,
            )
        if output:
            solution.write(output, european=european)
        if stints:
            solution.write_stints(stints, european=european)
    report(solution.case, solution.outcome, goal)
