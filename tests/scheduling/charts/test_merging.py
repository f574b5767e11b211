import numpy as np

from scheduling.charts.merging import groups


def test_a_hundred_thousand_bars_fit_the_budget_and_stay_in_their_rows():
    row = np.repeat(np.arange(200), 500)
    start = np.tile(np.arange(500) * 600, 200)
    firsts = groups(row, start, start + 590, seconds_a_pixel=300, most=2000)
    assert 1000 < len(firsts) <= 2000
    assert np.array_equal(np.minimum.reduceat(row, firsts), np.maximum.reduceat(row, firsts))


def test_a_bar_wide_enough_to_see_is_not_merged_with_its_thin_neighbours():
    start = np.array([0, 1, 2, 3, 503, 504])
    end = np.array([1, 2, 3, 503, 504, 505])
    assert groups(np.zeros(6, int), start, end, seconds_a_pixel=50, most=10).tolist() == [0, 3, 4]
