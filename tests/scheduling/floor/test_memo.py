from itertools import count

from scheduling.floor.memo import Memo


def test_a_result_is_kept_for_its_edition():
    memo, compute = Memo(), count(1).__next__
    assert [memo.get("plan", edition, compute) for edition in (1, 1, 2, 3, 4)] == [1, 1, 2, 3, 4]


def test_an_older_edition_serves_only_after_a_burst_and_only_for_its_key():
    memo, compute = Memo(), count(1).__next__
    assert [memo.get("plan", edition, compute, patience=600) for edition in range(5)] == [1, 2, 3, 3, 3]
    assert memo.get("another plan", 4, compute, patience=600) == 4
