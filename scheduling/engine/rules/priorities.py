"""Runs a rule's program over the candidates of one decision, and picks the first.

A program is postfix. Each term works on a whole row of priorities, one for each candidate that takes part.
"""

from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import inline, routine
from scheduling.engine.model.problem import MINUTE, Floats, Int32, Ints, Problem, Row, Table, record, record_of
from scheduling.engine.rules.indicators import indicator, is_urgent

MEASURE, MEASURE_URGENT, ADD, MULTIPLY, FALL_BACK, COMPARE = range(6)
MEASURES = (MEASURE, MEASURE_URGENT)  # the actions that apply a single rule
DECISION = record(now="i8", worked="f8", mean_work="f8", mean_changeover="f8")
PASSED_OVER = -np.inf  # the priority of a candidate that is not urgent while another is


class Term(NamedTuple):
    action: Int32
    rule: Int32 = 0  # the code of the indicator that it measures
    greatest: Int32 = False
    shifted: Int32 = False  # to be positive, as a factor of a product must be
    factor: float = 0  # the weight in a sum, or the threshold of a switch
    waiting: float = 0  # this and the rest are the indicator's parameters
    reach: float = 0
    changeover_weight: float = 0


TERM = record_of(Term)


class Comparison(NamedTuple):
    """A rule's program, with room to run it."""

    program: Table
    decision: Table  # one row
    eligible: Ints  # the places in the queue of the candidates that take part
    tied: Ints  # places in `eligible`
    stack: Floats


def new_comparison(program: Table, size: int) -> Comparison:
    depth = int(np.isin(program["action"], MEASURES).sum())
    eligible, tied = np.zeros((2, size), np.int64)
    return Comparison(program, np.zeros(1, DECISION), eligible, tied, np.zeros((depth, size)))


@routine
def first_by_rule(problem: Problem, comparison: Comparison, queue: Table, count: int) -> int:
    """The place in `queue` of the first among `count` eligible: by the rule, then arrival, then the lots' order."""
    left, top = count, 0
    for each in range(count):
        comparison.tied[each] = each
    for index in range(len(comparison.program)):
        term = comparison.program[index]
        if left == 1:
            break
        if term.action == COMPARE:
            top -= 1
            left = _keep_best(comparison, top, left)
        elif term.action in MEASURES:
            _measure(problem, comparison, queue, term, top, count)
            top += 1
        else:
            top -= 1
            _combine(comparison.stack, term, top, count)
    best: int = comparison.eligible[comparison.tied[0]]
    for index in range(1, left):
        rival = comparison.eligible[comparison.tied[index]]
        if (queue[rival].arrival, queue[rival].lot) < (queue[best].arrival, queue[best].lot):
            best = rival
    return best


@inline
def _measure(problem: Problem, comparison: Comparison, queue: Table, term: Row, row: int, count: int) -> None:
    stack, decision = comparison.stack, comparison.decision[0]
    sign = 1.0 if term.greatest else -1.0
    for each in range(count):
        stack[row, each] = sign * indicator(problem, term, queue[comparison.eligible[each]], decision)
    shift = 0.0
    if term.shifted and not term.greatest:
        shift = -np.inf
        for each in range(count):
            shift = max(shift, MINUTE - stack[row, each])
    elif term.action == MEASURE:
        return
    for each in range(count):
        if term.action == MEASURE or is_urgent(term, sign * stack[row, each], queue[comparison.eligible[each]]):
            stack[row, each] += shift
        else:
            stack[row, each] = PASSED_OVER


@inline
def _combine(stack: Floats, term: Row, second: int, count: int) -> None:
    first = second - 1
    if term.action == FALL_BACK:
        for each in range(count):
            if stack[first, each] != PASSED_OVER:
                return
    for each in range(count):
        one, other = stack[first, each], stack[second, each]
        if term.action == FALL_BACK or other == PASSED_OVER:
            stack[first, each] = other
        elif one != PASSED_OVER:
            stack[first, each] = one + term.factor * other if term.action == ADD else one * other / MINUTE


@inline
def _keep_best(comparison: Comparison, row: int, left: int) -> int:
    best, kept = -np.inf, 0
    for index in range(left):
        each = comparison.tied[index]
        priority = comparison.stack[row, each]
        if priority >= best:
            if priority > best:
                best, kept = priority, 0
            comparison.tied[kept] = each
            kept += 1
    return max(kept, 1)
