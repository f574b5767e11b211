"""Compiles the floor's kernels, or loads them from the cache."""

import numpy as np

from scheduling.engine.placement.sequences import follow_round_pins
from scheduling.engine.repair.keeping import keep_sequence
from scheduling.engine.rules.dispatching import dispatch, rank_queue
from scheduling.engine.rules.expressions import parse_rule
from scheduling.jobs.warming import tiny_problem


def warm_floor() -> None:
    problem, rule = tiny_problem(), parse_rule("a")
    zeros = np.zeros(len(problem.ops), np.int64)
    rank_queue(problem, rule, 0, zeros[:1], zeros[:1])
    keep_sequence(problem, zeros, zeros)
    follow_round_pins(problem, np.arange(len(zeros)), problem.options["type"])  # each type is one machine
    dispatch(problem, rule, zeros)
