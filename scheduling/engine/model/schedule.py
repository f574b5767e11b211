"""What the engine returns, and the draft in which its kernels write that."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np

from scheduling.engine.model.problem import NONE, STINT, Ints, Problem, Table, ops_in_order, record

# For each step, the fields of its `Placement`, and who begins its run or else its setup.
DRAFT = record(machine="i4", option="i4", start="i8", end="i8", changeover="i8", person="i4")
Draft: TypeAlias = Table


@dataclass(frozen=True, eq=False)
class Schedule:
    """Where and when each step of a problem runs. Use it by field name.

    A further field is an array with a default. Copies, the fingerprint and the stored form then include it.
    """

    machine: Ints
    start: Ints
    end: Ints
    # These two are empty unless some option of the problem has stints. Without them the machine tells the option.
    option: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    stints: Table = field(default_factory=lambda: np.zeros(0, STINT))  # of the steps whose options have any

    @classmethod
    def blank(cls, size: int) -> Self:
        return cls(np.full(size, NONE, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64))

    def columns(self) -> dict[str, Table]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def copy(self) -> Self:
        return replace(self, **{name: column.copy() for name, column in self.columns().items()})

    def fingerprint(self) -> str:
        """Equal for two schedules exactly when they are the same. An empty field does not count."""
        digest = hashlib.sha256()
        for name, column in self.columns().items():
            if len(column):
                digest.update(f"{name} {len(column)}".encode() + column.tobytes())
        return digest.hexdigest()[:32]

    # Release 0.2.0 had a named tuple of three. Programs may go on using it so, whatever fields are added.

    _fields: ClassVar = ("machine", "start", "end")

    def __iter__(self) -> Iterator[Ints]:
        return (getattr(self, name) for name in self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __getitem__(self, index: int | slice) -> Any:
        return tuple(self)[index]

    def _asdict(self) -> dict[str, Ints]:
        return dict(zip(self._fields, self, strict=True))

    def _replace(self, **columns: Ints) -> Self:
        return replace(self, **columns)

    @classmethod
    def _make(cls, columns: Iterable[Ints]) -> Self:
        return cls(*columns)


def blank_draft(size: int) -> Draft:
    draft = np.zeros(size, DRAFT)
    draft["machine"] = draft["person"] = NONE
    return draft


def schedule_of(draft: Draft, stints: Table | None = None) -> Schedule:
    """`stints` is None for a problem that has none."""
    schedule = Schedule(**{name: draft[name].astype(np.int64) for name in ("machine", "start", "end")})
    return schedule if stints is None else replace(schedule, option=draft["option"].astype(np.int64), stints=stints)


def stints_if_any(schedule: Schedule) -> Table | None:
    """What `schedule_of` takes to give this schedule again."""
    return schedule.stints if len(schedule.option) else None


def leading_people(stints: Table, size: int) -> Ints:
    """For each of so many steps, who begins its run or else its setup; NONE where that takes nobody."""
    people, staffed = np.full(size, NONE, np.int64), stints[stints["person"] != NONE][::-1]
    staffed = staffed[np.argsort(staffed["phase"], kind="stable")]
    people[staffed["op"]] = staffed["person"]
    return people


def machine_order(schedule: Schedule) -> Ints:
    """The steps by machine, and on each in order of time."""
    return np.lexsort((schedule.end, schedule.start, schedule.machine))


def time_order(problem: Problem, schedule: Schedule) -> Ints:
    """The steps by start, each after its predecessors and after those before it on its machine."""
    topological = ops_in_order(problem)
    order: Ints = topological[np.lexsort((schedule.end[topological], schedule.start[topological]))]
    return order
