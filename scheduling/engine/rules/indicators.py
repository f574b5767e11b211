"""The priority rules. To add one, give it a name below and a line in `indicator`."""

import math
from dataclasses import dataclass

from scheduling.engine.compiling import inline
from scheduling.engine.model.problem import MINUTE, Problem, Row


@dataclass(frozen=True)
class Indicator:
    code: int
    name: str
    letter: str  # its name in the 1974 paper, if it is from there
    greatest: bool  # whether the greatest figure goes first, or the least
    title: str
    parameters: dict[str, float]  # with their defaults, in the order in which they are written
    needs_step_dues: bool


INDICATORS: list[Indicator] = []


def _rule(letter: str, name: str, first: str, title: str, *, step_dues: bool = False, **parameters: float) -> int:
    code = len(INDICATORS)
    INDICATORS.append(Indicator(code, name, letter, first == "greatest", title, parameters, step_dues))
    return code


FCFS = _rule("a", "fcfs", "greatest", "Longest wait")
EDD = _rule("b", "edd", "least", "Earliest due date")
TOTAL_SLACK = _rule("c", "total-slack", "least", "Least total slack")
NEAREST_DUE = _rule("d", "nearest-due", "least", "Nearest due date")
SLACK = _rule("e", "slack", "least", "Least slack")
VALUE = _rule("f", "value", "greatest", "Greatest value")
IMPORTANCE = _rule("g", "importance", "greatest", "Most important order")
FOFO = _rule("h", "fofo", "least", "Soonest finished")
LPT = _rule("i", "lpt", "greatest", "Longest step")
SPT = _rule("j", "spt", "least", "Shortest step")
MOST_DONE = _rule("k", "most-done", "greatest", "Most work done")
LEAST_DONE = _rule("l", "least-done", "least", "Least work done")
MWKR = _rule("m", "mwkr", "greatest", "Most work left")
LWKR = _rule("n", "lwkr", "least", "Least work left")
MOST_WORK = _rule("o", "most-work", "greatest", "Most work in all")
LEAST_WORK = _rule("p", "least-work", "least", "Least work in all")
SETUP = _rule("", "setup", "least", "Shortest changeover")
WSPT = _rule("", "wspt", "least", "Shortest step for its penalty")
CR = _rule("", "cr", "least", "Least time left for the work left", step_dues=True)
MDD = _rule("", "mdd", "least", "Earliest reachable due date", step_dues=True)
ODD = _rule("", "odd", "least", "Earliest due step", step_dues=True, waiting=1)
MOD = _rule("", "mod", "least", "Earliest reachable due step", step_dues=True, waiting=1)
ATC = _rule("", "atc", "least", "Highest cost of delay", step_dues=True, waiting=1, reach=2)
ATCS = _rule(
    "",
    "atcs",
    "least",
    "Highest cost of delay, sparing changeovers",
    step_dues=True,
    waiting=1,
    reach=2,
    changeover_weight=1,
)


@inline
def indicator(problem: Problem, term: Row, candidate: Row, decision: Row) -> float:
    """The figure by which the rule `term.rule` compares a candidate, in sixtieths: a time is in seconds."""
    rule, work, now = term.rule, candidate.work, decision.now
    if rule == FCFS:
        return now - candidate.arrival
    if rule == EDD:
        return candidate.due
    if rule == TOTAL_SLACK:
        return candidate.due - (candidate.head + work + candidate.tail)
    if rule == NEAREST_DUE:
        return candidate.due - max(now, candidate.arrival)
    if rule == SLACK:
        return candidate.due - max(now, candidate.arrival) - work - candidate.tail
    if rule == VALUE:
        return MINUTE * problem.lots[candidate.lot].value
    if rule == IMPORTANCE:
        return MINUTE * problem.lots[candidate.lot].importance
    if rule == FOFO:
        return max(candidate.arrival - now, 0) + work
    if rule in (LPT, SPT):
        return work
    if rule in (MOST_DONE, LEAST_DONE):
        return candidate.head
    if rule in (MWKR, LWKR):
        return candidate.tail
    if rule in (MOST_WORK, LEAST_WORK):
        return candidate.head + work + candidate.tail
    if rule == SETUP:
        return candidate.changeover
    if rule == WSPT:
        return work / candidate.weight

    # The rules below count working time, and expect later steps to wait `term.waiting` times their allowance.
    slack = candidate.step_due - term.waiting * candidate.allowance - decision.worked - work
    if rule == CR:
        return MINUTE * (1 + slack / max(work + candidate.tail, 1))
    if rule == MDD:
        return max(slack, 0) + work + candidate.tail
    if rule == ODD:
        return slack + work
    if rule == MOD:
        return max(slack, 0) + work

    # Apparent tardiness cost, as minus its logarithm. Holding the machine for a lot on its way counts as work.
    held = work + max(candidate.arrival - now, 0)
    cost = candidate.log_time if held == work - candidate.changeover else math.log(max(held, 1) / candidate.weight)
    cost += max(slack, 0) / (term.reach * decision.mean_work)
    if rule == ATCS:
        cost += term.changeover_weight * candidate.changeover / decision.mean_changeover
    return MINUTE * cost


@inline
def is_urgent(term: Row, figure: float, candidate: Row) -> bool:
    """Whether `switch` hands a candidate with this figure to its first rule."""
    rounding = 1e-6  # 0.2 × 300 s must count as 60 s
    if term.rule == SLACK:
        return figure <= term.factor * (candidate.work + candidate.tail) + rounding
    if term.rule == FCFS:
        return figure >= term.factor * candidate.work - rounding
    if term.greatest:
        return figure >= term.factor * MINUTE - rounding
    return figure <= term.factor * MINUTE + rounding
