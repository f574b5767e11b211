"""Runs a rule's program over the candidates of one decision, and picks the first.

A program is postfix. Each term works on a whole row of priorities, one for each candidate that takes part.
"""

from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import inline, routine
from scheduling.engine.problem import MINUTE, Floats, Ints, Problem, Row, Table, record
from scheduling.engine.rules import indicator, is_urgent

MEASURE, MEASURE_URGENT, ADD, MULTIPLY, FALL_BACK, COMPARE = range(6)
TERM = record(action="i4", rule="i4", greatest="i4", shifted="i4", factor="f8", waiting="f8", reach="f8", thrift="f8")
DECISION = record(now="i8", worked="f8", mean_work="f8", mean_changeover="f8")
PASSED_OVER = -np.inf  # the priority of a candidate that is not urgent while another is


class Contest(NamedTuple):
    program: Table
    decision: Table  # one row
    entrants: Ints  # places in the queue
    tied: Ints  # places in `entrants`
    stack: Floats


def new_contest(program: Table, size: int) -> Contest:
    depth = int(np.isin(program["action"], (MEASURE, MEASURE_URGENT)).sum())
    entrants, tied = np.zeros(size, np.int64), np.zeros(size, np.int64)
    return Contest(program, np.zeros(1, DECISION), entrants, tied, np.zeros((depth, size)))


@routine
def winner(problem: Problem, contest: Contest, queue: Table, count: int) -> int:
    """The place in `queue` of the first among `count` entrants: by the rule, then arrival, then the lots' order."""
    left, top = count, 0
    for entrant in range(count):
        contest.tied[entrant] = entrant
    for index in range(len(contest.program)):
        term = contest.program[index]
        if left == 1:
            break
        if term.action == COMPARE:
            top -= 1
            left = _keep_best(contest, top, left)
        elif term.action == MEASURE or term.action == MEASURE_URGENT:
            _measure(problem, contest, queue, term, top, count)
            top += 1
        else:
            top -= 1
            _combine(contest.stack, term, top, count)
    best: int = contest.entrants[contest.tied[0]]
    for index in range(1, left):
        rival = contest.entrants[contest.tied[index]]
        if (queue[rival].arrival, queue[rival].lot) < (queue[best].arrival, queue[best].lot):
            best = rival
    return best


@inline
def _measure(problem: Problem, contest: Contest, queue: Table, term: Row, row: int, count: int) -> None:
    stack, decision = contest.stack, contest.decision[0]
    sign = 1.0 if term.greatest else -1.0
    for entrant in range(count):
        stack[row, entrant] = sign * indicator(problem, term, queue[contest.entrants[entrant]], decision)
    shift = 0.0
    if term.shifted and not term.greatest:
        shift = -np.inf
        for entrant in range(count):
            shift = max(shift, MINUTE - stack[row, entrant])
    elif term.action == MEASURE:
        return
    for entrant in range(count):
        if term.action == MEASURE or is_urgent(term, sign * stack[row, entrant], queue[contest.entrants[entrant]]):
            stack[row, entrant] += shift
        else:
            stack[row, entrant] = PASSED_OVER


@inline
def _combine(stack: Floats, term: Row, second: int, count: int) -> None:
    first = second - 1
    if term.action == FALL_BACK:
        for entrant in range(count):
            if stack[first, entrant] != PASSED_OVER:
                return
    for entrant in range(count):
        one, other = stack[first, entrant], stack[second, entrant]
        if term.action == FALL_BACK or other == PASSED_OVER:
            stack[first, entrant] = other
        elif one != PASSED_OVER:
            stack[first, entrant] = one + term.factor * other if term.action == ADD else one * other / MINUTE


@inline
def _keep_best(contest: Contest, row: int, left: int) -> int:
    best, kept = -np.inf, 0
    for index in range(left):
        entrant = contest.tied[index]
        priority = contest.stack[row, entrant]
        if priority >= best:
            if priority > best:
                best, kept = priority, 0
            contest.tied[kept] = entrant
            kept += 1
    return max(kept, 1)
