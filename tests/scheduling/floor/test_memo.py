from itertools import count

from scheduling.floor.memo import Memo


def test_a_result_is_kept_for_its_edition_and_with_patience_for_its_key():
    memo, compute = Memo(), count(1).__next__
    assert [memo.get("plan", edition, compute) for edition in (1, 1, 2)] == [1, 1, 2]
    assert [memo.get(key, 3, compute, patience=600) for key in ("plan", "another plan")] == [2, 3]
