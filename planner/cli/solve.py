"""`ordo solve`: plans from files, with no database."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from planner.cli.inputs import AsOf, Paths, ProfileFile, Settings, TimeZone, fail, read_shop, refusing_bad_input, tell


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
) -> None:
    """Plan from files: rank the variants, and write the best."""
    from inventory.tables import EUROPEAN, STANDARD
    from planner.cli import solving
    from planner.servers.application import usable_cores
    from scheduling.engine.expressions import RuleError, parse_rule
    from scheduling.engine.figures import ObjectiveError, parse_objective
    from scheduling.exports import schedule_csv, schedule_workbook
    from scheduling.translate import translate

    try:
        goal, text = parse_objective(objective), None if rule is None else parse_rule(rule).text
    except (ObjectiveError, RuleError) as error:
        hint = "--rule" if isinstance(error, RuleError) else "--objective"
        raise typer.BadParameter(str(error), param_hint=hint) from None
    if output and output.suffix.lower() not in (".csv", ".xlsx"):
        raise typer.BadParameter("The name must end in .csv or .xlsx.", param_hint="--output")
    if output and not output.parent.is_dir():
        fail(f"{output}: there is no folder {output.parent}.")

    with refusing_bad_input():
        case = translate(read_shop(paths, as_of, time_zone, settings, profile))
        for lot in case.held:
            tell(f"Lot {lot.name} is not planned. {lot.reason}")
        for pin in case.unkept_pins:
            tell(f"Warning: {pin}")
        threads = workers or usable_cores()
        variants = solving.rule_variants(case.problem, text, scheme and scheme.value, goal, threads)
        outcome = solving.Outcome(variants)
        if seconds > 0 or iterations:
            threads = workers or (threads if seconds else 1)
            outcome = solving.improved(case.problem, variants, goal, seconds or None, iterations or None, threads, seed)
        best = outcome.variants[0]
        if output and output.suffix.lower() == ".csv":
            output.write_bytes(schedule_csv(case, best.schedule, EUROPEAN if european else STANDARD))
        elif output:
            output.write_bytes(schedule_workbook(case, best.schedule, best.title))
    solving.report(case, outcome, goal)
