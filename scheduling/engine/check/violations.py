"""What the checker can find."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from scheduling.engine.model.problem import NONE, Ints, Table


class Breach(Enum):
    MISSING = auto()
    WRONG_TYPE = auto()
    PINNED_MACHINE = auto()
    PINNED_START = auto()  # `moment` is the start that it must have
    TOO_EARLY = auto()  # the lot arrives at `moment`, from step `other` if there is one
    NOT_FREE = auto()  # the machine is free from `moment`
    OVERLAP = auto()  # with step `other`
    CLOSED = auto()
    WRONG_END = auto()  # `moment` is the right one
    PAST_HORIZON = auto()
    STINTS_ASTRAY = auto()  # it does not start and end with its stints, or they overlap or are out of order
    WRONG_SETUP = auto()  # its stints do not add up to the `moment` seconds that it needs
    WRONG_RUN = auto()  # likewise
    WRONG_CREW = auto()  # its stint from `moment` has too few or too many people, or not the one who is to do it
    UNSKILLED = auto()  # here and below, `other` is a person or a tool
    ABSENT = auto()  # in its stint from `moment`
    OVERBOOKED = auto()  # at `moment`
    WORKS_WHILE_CLOSED = auto()  # in its stint from `moment`
    BROKEN_OFF = auto()  # at `moment`, while its machine and its people work on
    PAUSED = auto()  # its unbroken run, at `moment`
    IDLES = auto()  # from `moment`, though it needs nobody


@dataclass(frozen=True)
class Violation:
    op: int
    breach: Breach
    other: int = NONE
    moment: int = 0


def each(
    wrong: Table, breach: Breach, ops: Ints | None = None, other: Ints | None = None, moment: Ints | None = None
) -> Iterator[Violation]:
    for at in np.flatnonzero(wrong).tolist():
        op = at if ops is None else int(ops[at])
        yield Violation(op, breach, NONE if other is None else int(other[at]), 0 if moment is None else int(moment[at]))
