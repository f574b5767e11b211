"""From the published plan to the problem of a replan: what corresponds, what is kept, and what is frozen."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC
from functools import cached_property
from typing import NamedTuple

import numpy as np

from inventory.tables.model.names import fold
from inventory.tables.model.records import HistoryEntry, Pin, Shop
from scheduling.decisions.splitting import whole_of
from scheduling.engine.figures import completions, lot_figures
from scheduling.engine.model.problem import NEVER, NONE, RUN_PHASE, SETUP_PHASE, Ints, Problem, has_stints
from scheduling.engine.model.schedule import Schedule, time_order
from scheduling.engine.placement.state import Precedent, precedent_of
from scheduling.engine.repair.carrying import carry_on, keep_sequence_with_gaps
from scheduling.engine.repair.keeping import keep_sequence
from scheduling.exports.crews import stints_of
from scheduling.floor.replanning.begun import Begun
from scheduling.floor.replanning.wishes import after_earlier_work, from_now_on, with_setters
from scheduling.floor.state.attending import SetupLeft
from scheduling.translate import Case, translate
from scheduling.translate.assembling import translate_as_pinned
from scheduling.translate.pins import with_pins, with_reservations
from scheduling.translate.precedents import precedent_for
from scheduling.what_if.hand_edits import put_first
from scheduling.what_if.slipping import slipped

KEPT_NAME, KEPT_TITLE = "keep the sequence", "Keep the sequence, shift the times"
CARRIED_NAME, CARRIED_TITLE = "carry on", "The current plan, carried on"


class Reference(NamedTuple):
    """For each operation of a later case, what the plan said, in that case's machines and time."""

    machine: Ints  # NONE: the plan lacks the operation
    start: Ints
    turn: Ints


def op_names(case: Case) -> list[tuple[str, int]]:
    ops = case.problem.ops
    return [(case.lots[lot].name, step) for lot, step in zip(ops["lot"].tolist(), ops["step"].tolist(), strict=True)]


def as_history(case: Case, schedule: Schedule) -> list[HistoryEntry]:
    rows = zip(op_names(case), schedule.machine.tolist(), schedule.start.tolist(), schedule.end.tolist(), strict=True)
    return [
        HistoryEntry(lot, step, case.machines[at].name, case.moment(start), case.moment(end))
        for (lot, step), at, start, end in rows
    ]


@dataclass(frozen=True, eq=False)
class Followed:
    """The plan that the shop works to."""

    case: Case
    schedule: Schedule
    presumed: Sequence[Begun] = ()  # earlier work that it took as begun, though nobody had reported it
    in_setup: Mapping[str, SetupLeft] = field(default_factory=dict)  # by lot; see `setting_up.py`

    def setting_up(self, lots: Mapping[str, SetupLeft]) -> "Followed":
        return replace(self, in_setup=lots) if lots else self

    def ops_in_setup(self, case: Case) -> dict[int, SetupLeft]:
        lots, index = case.problem.lots, case.lot_index
        return {int(lots[index[name]].first_op): setup for name, setup in self.in_setup.items() if name in index}

    def reference(self, case: Case) -> Reference:
        _, machines, starts, turns = self._places
        old = self._same_places(case)
        numbers = np.array([case.machine_index.get(name, NONE) for name in machines], np.int64)
        starts = starts + case.seconds(self.case.as_of)
        found = Reference(np.append(numbers, NONE)[old], np.append(starts, 0)[old], np.append(turns, 0)[old])
        begun = list(self.ops_in_setup(case))
        found.machine[begun] = case.problem.ops["machine"][begun]
        found.start[begun], found.turn[begun] = found.start[begun].clip(max=0), turns.min(initial=0) - 1
        return found

    def precedent(self, case: Case) -> Precedent:
        """Who was to do each step, so that people keep their work where they can."""
        if not has_stints(case.problem):
            return Precedent()
        count, old = len(self.schedule.start), self._same_places(case)
        planned = [self.case.find_op(it.lot, it.step) for it in self._presumed]
        same_op = np.array([*range(count), *(NONE if op is None else op for op in planned), NONE])[old]
        like = precedent_for(case, self.case, self.schedule, same_op)
        earlier = {op: self._presumed[old[op] - count].worked for op in np.flatnonzero(old >= count).tolist()}
        begun = [*np.flatnonzero(case.problem.ops["running"]).tolist(), *self.ops_in_setup(case)]
        stints = from_now_on(after_earlier_work(case, like.stints, earlier), begun)
        astray = [op for op in begun if self._has_left_the_plan(case, op, same_op[op])]
        return like._replace(stints=with_setters(case, stints[~np.isin(stints["op"], astray)], self.ops_in_setup(case)))

    def _has_left_the_plan(self, case: Case, op: int, planned: int) -> bool:
        """Whether a step that has begun is further on than was planned, or with somebody else.

        It then goes on at once, and does not wait for its planned stints.
        """
        if planned == NONE or self.case.problem.ops[planned].running:
            return False
        row, own, now = case.problem.ops[op], stints_of(self.schedule, planned), self.case.seconds(case.as_of)
        is_early = self.schedule.start[planned] > now
        crew = {self.case.people[person] for person in own["person"].tolist() if person != NONE}
        if not row.running:
            setup = self.in_setup[case.lots[row.lot].name]
            takes_over = setup.person and setup.person not in crew and self._is_set_up_by_its_operator(planned)
            return bool(setup.is_reported and (is_early or takes_over))
        is_stranger = row.person != NONE and case.people[row.person] not in crew
        return bool(is_early or is_stranger or (own["end"][own["phase"] == SETUP_PHASE] > now).any())

    def _is_set_up_by_its_operator(self, planned: int) -> bool:
        own = stints_of(self.schedule, planned)
        setters, operators = (set(own["person"][own["phase"] == it].tolist()) for it in (SETUP_PHASE, RUN_PHASE))
        return bool(setters & operators)

    def carried_on(self, case: Case, reference: Reference, new_from: int = 0) -> Schedule:
        """A half that was split off since is free to take another machine, which is what a split is for.

        With people, the work that is put off goes into the gaps or everything slips, whichever is less late.
        """
        index = self._places[0]
        split_off = [
            op
            for op, (lot, step) in enumerate(op_names(case))
            if (lot, step) not in index and whole_of(lot) and not lot.endswith(".1")
        ]
        anywhere = np.array(split_off, np.int64)
        start, first = reference.start.copy(), reference.start.min(initial=0) - 1
        in_setup, like, problem = self.ops_in_setup(case), self.precedent(case), case.problem
        for op, setup in in_setup.items():
            start[op] = first - setup.is_reported
        carried = carry_on(problem, reference.machine, start, new_from, anywhere, like)
        start[reference.machine == NONE] = NEVER
        is_put_off = (carried.start > start.clip(0)) & (problem.ops["fixed_start"] == NONE)
        is_put_off[list(in_setup)] = False
        slip = slipped(problem, carried, start, like.stints, [*in_setup], new_from) if is_put_off.any() else None
        return carried if slip is None else min(carried, slip, key=lambda it: _lateness(problem, it))

    def _same_places(self, case: Case) -> Ints:
        """The halves of a lot that was split since have the whole lot's places, and the other way round."""
        index = self._places[0]

        def place_of(lot: str, step: int) -> int:
            lot = self._spellings.get(fold(lot), lot)
            found = index.get((lot, step), index.get((f"{lot}.1", step), NONE))
            return place_of(whole, step) if found == NONE and (whole := whole_of(lot)) else found

        return np.array([index[name] if name in index else place_of(*name) for name in op_names(case)], np.int64)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {fold(lot.name): lot.name for lot in self.case.lots}

    @cached_property
    def _presumed(self) -> list[Begun]:
        return sorted(self.presumed, key=lambda it: (it.start, it.end))

    @cached_property
    def _places(self) -> tuple[dict[tuple[str, int], int], list[str], Ints, Ints]:
        case, schedule, presumed = self.case, self.schedule, self._presumed
        names = [*op_names(case), *((it.lot, it.step) for it in presumed)]
        return (
            {name: place for place, name in enumerate(names)},
            [*(case.machines[at].name for at in schedule.machine.tolist()), *(it.machine for it in presumed)],
            np.append(schedule.start, np.array([case.seconds(it.start) for it in presumed], np.int64)),
            np.append(np.argsort(time_order(case.problem, schedule)), np.arange(-len(presumed), 0)),
        )


def _lateness(problem: Problem, schedule: Schedule) -> tuple[float, int]:
    ends = completions(problem, schedule)
    return lot_figures(problem, ends)["tardiness"], int(ends.sum())


class Continued(NamedTuple):
    shop: Shop  # with pins for the expedited lots
    case: Case
    schedule: Schedule
    reference: Reference


def reference_to(planned: Case, plan: Schedule, case: Case) -> Reference:
    return Followed(planned, plan).reference(case)


def kept(case: Case, reference: Reference, like: Precedent | None = None) -> Schedule:
    return keep_sequence_with_gaps(case.problem, reference.machine, reference.turn, like)


def continued(
    shop: Shop, followed: Followed | None, expedited: Iterable[str], pinned_like: Precedent | None = None
) -> Continued:
    """The plan carried on in the shop as it is, and then each expedited lot put first, in the order given."""
    case = translate(shop)
    if case.unkept_pins and pinned_like and len(pinned_like.option) == len(case.problem.ops):
        case = with_reservations(translate_as_pinned(shop), pinned_like)
    blank = np.zeros(len(case.problem.ops), np.int64)
    reference = followed.reference(case) if followed else Reference(blank + NONE, blank, blank)
    schedule = followed.carried_on(case, reference) if followed else carry_on(case.problem, reference.machine, blank)
    if followed and (begun := followed.ops_in_setup(case)):
        shop, case = _with_starts_kept(shop, case, schedule, begun)
    for name in expedited:
        if name in case.lot_index and (edit := put_first(case, schedule, case.lot_index[name])):
            shop, case, schedule = edit.applied_to(shop), edit.case, edit.schedule
    return Continued(shop, case, schedule, reference)


def _with_starts_kept(shop: Shop, case: Case, schedule: Schedule, ops: Iterable[int]) -> tuple[Shop, Case]:
    """So that no variant puts off a setup that has begun."""
    names, pins = op_names(case), {(pin.lot, pin.step): pin for pin in shop.pins}
    starts = {names[op]: case.moment(schedule.start[op]).astimezone(UTC) for op in ops}
    kept = {name: replace(pins.get(name) or Pin(*name), start=start) for name, start in starts.items()}
    pinned = with_reservations(with_pins(case, kept.values()), precedent_of(schedule))
    if pinned.unkept_pins != case.unkept_pins:
        return shop, case
    return replace(shop, pins=tuple((pins | kept).values())), pinned


def frozen(shop: Shop, planned: Case, plan: Schedule, seconds: float) -> Shop:
    return freeze(shop, Followed(planned, plan), seconds)[0]


def freeze(shop: Shop, followed: Followed, seconds: float) -> tuple[Shop, Precedent]:
    """Pins the work that starts so soon: at its planned time, or as much later as the events have made it.

    Also gives the people with whom all those pins can be kept.
    """
    case, followed = translate(shop), replace(followed, presumed=())
    reference, like = followed.reference(case), followed.precedent(case)
    shifted = keep_sequence(case.problem, reference.machine, reference.turn, reference.start.clip(0), like)
    soon = (shifted.start < seconds) & (reference.machine != NONE) & (case.problem.ops["running"] == 0)
    pins, names = {(pin.lot, pin.step): pin for pin in shop.pins}, op_names(case)
    for op in np.flatnonzero(soon).tolist():
        start = case.moment(shifted.start[op]).astimezone(shop.as_of.tzinfo)
        pin = pins.get(names[op]) or Pin(*names[op])
        pins[names[op]] = replace(pin, machine=case.machines[shifted.machine[op]].name, start=start)
    return replace(shop, pins=tuple(pins.values())), precedent_of(shifted)
