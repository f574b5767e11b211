from dataclasses import dataclass, field, replace

import numpy as np
import pytest

from scheduling.engine.model.schedule import Schedule
from scheduling.translate import pack_schedule, packing, unpack_schedule

PLAIN = Schedule(machine=np.array([1, 0]), start=np.array([0, 60]), end=np.array([60, 90]))


@dataclass(frozen=True, eq=False)
class Staffed(Schedule):
    """A schedule as a later release might have it."""

    person: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))


STAFFED = Staffed(**PLAIN.columns(), person=np.array([3, 4]))


@pytest.mark.parametrize("name", ["machine", "start", "end", "person"])
def test_the_fingerprint_and_a_copy_cover_every_field(name):
    other = STAFFED.copy()
    assert other.fingerprint() == STAFFED.fingerprint()
    getattr(other, name)[0] += 1
    assert other.fingerprint() != STAFFED.fingerprint()


def test_a_new_field_is_stored_and_what_was_stored_without_it_stays_the_same(monkeypatch):
    monkeypatch.setattr(packing, "Schedule", Staffed)
    assert unpack_schedule(pack_schedule(STAFFED)).person.tolist() == [3, 4]
    earlier = unpack_schedule(pack_schedule(PLAIN))
    assert (earlier.person.tolist(), earlier.fingerprint()) == ([], PLAIN.fingerprint())


def test_programs_may_still_use_it_as_a_tuple_of_three():
    machine, start, end = STAFFED
    assert (machine is PLAIN.machine, STAFFED[1] is start, STAFFED[::-1][0] is end, len(STAFFED)) == (True,) * 3 + (3,)
    assert Schedule(*STAFFED).fingerprint() == Schedule._make(PLAIN._asdict().values()).fingerprint()
    assert PLAIN._replace(start=end).fingerprint() == replace(PLAIN, start=end).fingerprint()
    assert np.array(STAFFED).tolist() == [[1, 0], [0, 60], [60, 90]]
