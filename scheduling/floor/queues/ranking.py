"""A queue ranked by the office's rule, with the reasons in a foreman's words, for the screen and for paper."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from scheduling.charts.captions import clock, hours_text
from scheduling.engine.model.problem import MINUTE, NEVER, NONE, Ints, Row, Table
from scheduling.engine.rules import indicators
from scheduling.engine.rules.dispatching import Ranking, rank_queue
from scheduling.engine.rules.expressions import Rule
from scheduling.engine.rules.priorities import ADD, MEASURE_URGENT, MEASURES, MULTIPLY
from scheduling.translate import Case, PlannedLot
from scheduling.wording import duration_text

# For a figure that is a date once the present moment is left out of it, what that date means.
_DATES = {
    indicators.EDD: "Due",
    indicators.NEAREST_DUE: "Due",
    indicators.SLACK: "Latest start",
    indicators.TOTAL_SLACK: "Due, less all its work",
}
_WORK = {
    **dict.fromkeys((indicators.FOFO, indicators.LPT, indicators.SPT), "Work here"),
    **dict.fromkeys((indicators.MOST_DONE, indicators.LEAST_DONE), "Work done"),
    **dict.fromkeys((indicators.MWKR, indicators.LWKR), "Work after this step"),
    **dict.fromkeys((indicators.MOST_WORK, indicators.LEAST_WORK), "Work in all"),
    indicators.SETUP: "Changeover",
    indicators.WSPT: "Work here for its penalty",
}
_NUMBERS = {indicators.VALUE: "Value", indicators.IMPORTANCE: "Importance"}


@dataclass(frozen=True)
class Ranked:
    lot: PlannedLot
    step: int
    urgent: bool
    figures: list[tuple[str, str]]  # a heading and a value


def ranked_queue(
    case: Case, rule: Rule, machine: str, arrivals: Mapping[str, datetime], skills: Mapping[str, str] | None = None
) -> list[Ranked]:
    """The named lots at their first open step, in the order in which the rule takes them at `case.as_of`.

    `skills` says for a lot with which operator it would run, where its step has several.
    """
    problem, index = case.problem, case.machine_index[machine]
    ops = [problem.lots[case.lot_index[name]].first_op for name in arrivals if name in case.lot_index]
    options = _one_way_each(case, index, np.isin(problem.options["op"], ops), skills or {})
    lots = problem.ops["lot"][problem.options["op"][options]]
    since = np.array([min(case.seconds(arrivals[case.lots[lot].name]), 0) for lot in lots], np.int64)
    return _worded(case, rule, rank_queue(problem, rule, index, options, since), paper=False)


def paper_table(case: Case, rule: Rule, kind: str) -> list[Ranked]:
    """Every open step that a type can do, ranked as if all were waiting at its first machine."""
    problem, machine = case.problem, [it.type for it in case.machines].index(kind)
    options = _one_way_each(case, machine, problem.ops["running"][problem.options["op"]] == 0, {})
    plain = problem._replace(machines=problem.machines.copy())
    plain.machines["families"] = 0  # a changeover depends on what ran before, which paper cannot know
    return _worded(case, rule, rank_queue(plain, rule, machine, options, np.zeros_like(options)), paper=True)


def _one_way_each(case: Case, machine: int, is_wanted: Table, skills: Mapping[str, str]) -> Ints:
    """Of the wanted options that a machine can take, for each step that with its lot's skill, or else the first."""
    problem, chosen = case.problem, dict[int, int]()
    for option in np.flatnonzero(is_wanted & (problem.options["type"] == problem.machines[machine].type)).tolist():
        op, crew = int(problem.options[option].op), problem.options[option].run_crew
        skill = "" if crew == NONE else case.skills[problem.crews[crew].skill]
        if op not in chosen or skill == skills.get(case.lots[problem.ops[op].lot].name):
            chosen[op] = option
    return np.array(list(chosen.values()), np.int64)


def paper_instructions(rule: Rule) -> list[str]:
    terms = [term for term in rule.program if term["action"] in MEASURES]
    timeless = {*_DATES, *_WORK, *_NUMBERS, indicators.FCFS}
    if np.isin(rule.program["action"], (ADD, MULTIPLY)).any() or any(term["rule"] not in timeless for term in terms):
        return [
            "Of the lots that are there, take the one with the lowest rank.",
            "Ranks age: print them anew each shift.",
        ]
    lines, opening = [], "Of the lots that are there, take"
    for term in terms:
        code, most = int(term["rule"]), "greatest" if term["greatest"] else "earliest"
        choice = f"the one with the {most if term['greatest'] or code in _DATES else 'least'} “{_heading(code)}”"
        choice = "the one that has waited longest" if code == indicators.FCFS else choice
        if term["action"] == MEASURE_URGENT:
            lines.append(f"{opening} an urgent one (see “Urgent”), and of several {choice}.")
            opening = "If none is urgent, take"
        else:
            lines.append(f"{opening} {choice}.")
            opening = "On a tie, take"
    return [*lines, "If that leaves a tie, take the one that came first."]


def _worded(case: Case, rule: Rule, ranking: Ranking, *, paper: bool) -> list[Ranked]:
    terms = [(at, term) for at, term in enumerate(rule.program) if term["action"] in MEASURES]
    rows = []
    for slot in ranking.order.tolist():
        candidate, figures = ranking.candidates[slot], {}
        lot = case.problem.lots[candidate.lot]
        for at, term in terms:
            code, figure = int(term["rule"]), float(ranking.figures[at, slot])
            undated = code in _DATES and lot.due == NEVER and lot.feeds < 0
            if paper and term["action"] == MEASURE_URGENT:
                figures["Urgent"] = (
                    "never" if undated else _urgency(case, term, figure, candidate, ranking.urgent[at, slot])
                )
            if code == indicators.SLACK and not paper and not undated:
                figures["Slack"] = f"{duration_text(figure)}{' behind' * (figure < 0)}"
            elif not (paper and code == indicators.FCFS):
                figures[_heading(code)] = "no date" if undated else _value(case, code, figure)
        step = int(case.problem.ops[candidate.op].step)
        rows.append(Ranked(case.lots[candidate.lot], step, bool(ranking.urgent[:, slot].any()), list(figures.items())))
    return rows


def _heading(code: int) -> str:
    return (_DATES | _WORK | _NUMBERS | {indicators.FCFS: "Waiting for"}).get(
        code, f"Index {indicators.INDICATORS[code].name}"
    )


def _value(case: Case, code: int, figure: float) -> str:
    if code in _DATES:
        return clock(case.moment(round(figure)))
    if code == indicators.FCFS:
        return duration_text(figure)
    return hours_text(figure) if code in _WORK else f"{figure / MINUTE:,.2f}".removesuffix(".00")


def _urgency(case: Case, term: Row, figure: float, candidate: Row, already: bool) -> str:
    """When `indicators.is_urgent` comes true, for a figure that moves with the clock."""
    if term["rule"] == indicators.FCFS:
        return f"after waiting {duration_text(term['factor'] * candidate.work)}"
    if already:
        return "now"
    if term["rule"] not in (indicators.SLACK, indicators.NEAREST_DUE):
        return "no"
    margin = term["factor"] * (candidate.work + candidate.tail if term["rule"] == indicators.SLACK else MINUTE)
    return f"from {clock(case.moment(round(figure - margin)))}"
