"""Fits any number of bars into what a browser draws quickly, by merging those too thin to see."""

import numpy as np

from scheduling.engine.model.problem import Ints

THINNEST_PIXELS = 2


def groups(row: Ints, start: Ints, end: Ints, seconds_a_pixel: float, most: int) -> Ints:
    """Where each drawn bar begins, as an index into bars that are sorted by row and start.

    Time is cut into cells, and neighbours that are shorter than a cell and start in the same one become one bar.
    The cells grow until at most `most` bars are left, or until each row has one.
    """
    if len(row) <= most // 4:
        return np.arange(len(row))
    length = end - start
    offset = start - start.min()
    whole = int(end.max() - start.min())
    new_row = row[1:] != row[:-1]
    cell = max(1, int(THINNEST_PIXELS * seconds_a_pixel))
    while True:
        thick = length >= cell
        number = offset // cell
        apart = new_row | thick[1:] | thick[:-1] | (number[1:] != number[:-1])
        if np.count_nonzero(apart) < most or cell > whole:
            return np.flatnonzero(np.r_[True, apart])
        cell += 1 + cell // 3
