"""A planner gives a step to a person by hand, or leaves it to anybody again."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from inventory.tables.model.records import ZERO, Shop, Step
from scheduling.engine.check import check
from scheduling.engine.model.problem import NONE
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.state import Precedent
from scheduling.engine.repair.carrying import carry_on
from scheduling.translate import Case
from scheduling.translate.assembling import translate_as_pinned
from scheduling.translate.pins import with_reservations
from scheduling.translate.precedents import precedent_for
from scheduling.translate.team import Team
from scheduling.what_if.hand_edits import Edit, Impossible, consequences, eased, move, require_waiting, upset, when
from scheduling.what_if.slipping import slipped
from scheduling.wording import did_you_mean, spelled


def give(shop: Shop, case: Case, schedule: Schedule, op: int, person: str) -> Edit:
    """`case` is the translation of `shop`. The person does whatever of the step they have the skill for.

    The step is not pinned by this. It starts when it did, or as soon after as the person is free.
    """
    person, name = spelled(person, case.people), case.op_name(op)
    require_waiting(case, schedule, op)
    if person:
        _require_skill(shop, case, op, person)
    if person == given_to(case, op):
        raise Impossible(f"{person} has been given {name} already." if person else f"Anybody may do {name} already.")
    asked = Edit(case, schedule, {}, "", people={op: person})
    changed = translate_as_pinned(asked.applied_to(shop))
    if [lot.name for lot in changed.lots] != [lot.name for lot in case.lots]:
        raise Impossible(
            f"{person} is not at work for long enough to do {name}."
            if person and len(changed.lots) < len(case.lots)
            else "That changes which lots can be made. Compute the next plan instead."
        )
    like = precedent_for(changed, case, schedule, np.arange(len(case.problem.ops)))
    problem = changed.problem._replace(reference=case.problem.reference)
    changed = with_reservations(replace(changed, problem=problem, lots=case.lots, held=case.held), like)
    _require_pins_kept(case, changed, op, person)
    result = _made_to_fit(changed, schedule, like, op)
    own = result.stints[result.stints["op"] == op]
    if person and case.person_index[person] not in own["person"]:
        raise Impossible(f"There is nothing for {person} to do in {name}: the part that they can do takes no time.")
    text = f"Gave {name} to {person}" if person else f"Left {name} to anybody"
    text += f", from {when(case, result.start[op])}" * bool(result.start[op] != schedule.start[op])
    return replace(asked, case=changed, schedule=result, text=text + consequences(case, schedule, result, [op]))


def given_to(case: Case, op: int) -> str:
    problem = case.problem
    options = problem.options[problem.ops[op].first_option : problem.ops[op].stop_option]
    crews = np.append(options["setup_crew"], options["run_crew"])
    required = problem.crews["required"][crews[crews != NONE]].max(initial=NONE)
    return "" if required == NONE else case.people[required]


def able_people(shop: Shop, case: Case, op: int) -> list[str]:
    """Those with the skill to run a step or to set it up, if it has a setup."""
    row, ways = case.problem.ops[op], _ways(shop, case, op)
    if not case.problem.options["family"][row.first_option : row.stop_option].any():
        ways = [way if way.setup_min else replace(way, setup_crew=ZERO) for way in ways]
    skills = Team(shop).skills_for(ways)
    able = {it.person for it in shop.skills if it.skill in skills}
    return [person for person in case.people if person in able]


def _made_to_fit(case: Case, schedule: Schedule, like: Precedent, op: int) -> Schedule:
    """The best of three: the person's work makes way as it does for a move, the step waits for them, or all slips."""
    ways, renumbered = [], replace(schedule, option=like.option)
    if NONE not in like.option:
        if not check(case.problem, renumbered):
            return renumbered
        with suppress(Impossible):
            ways.append(move(case, renumbered, op, int(schedule.machine[op]), int(schedule.start[op])).schedule)
    carried = carry_on(case.problem, schedule.machine, schedule.start, like=like)
    ways.append(eased(case, schedule, carried, like))
    if (slip := slipped(case.problem, carried, schedule.start, like.stints)) is not None:
        ways.append(slip)
    return min(ways, key=lambda each: upset(case, schedule, each))


def _ways(shop: Shop, case: Case, op: int) -> list[Step]:
    lot, step = case.lots[case.problem.ops[op].lot], int(case.problem.ops[op].step)
    own = [way for way in shop.operations if way.owner in (lot.name, lot.source)]
    return [way for way in own or (way for way in shop.routings if way.owner == lot.part) if way.step == step]


def _require_skill(shop: Shop, case: Case, op: int, person: str) -> None:
    if person not in case.people:
        raise Impossible(f"There is no person {person}.{did_you_mean(person, case.people)}")
    if not (skills := Team(shop).skills_for(_ways(shop, case, op))):
        raise Impossible(f"Nobody is needed for {case.op_name(op)}.")
    if not any(it.person == person and it.skill in skills for it in shop.skills):
        raise Impossible(f"{person} cannot do {case.op_name(op)}, which needs the skill {' or '.join(skills)}.")


def _require_pins_kept(case: Case, changed: Case, op: int, person: str) -> None:
    unkept = {(pin.lot, pin.step) for pin in case.unkept_pins}
    for lost in (pin for pin in changed.unkept_pins if (pin.lot, pin.step) not in unkept):
        if changed.find_op(lost.lot, lost.step) != op:
            raise Impossible(f"That would break the pin on lot {lost.lot}, step {lost.step}. Unpin it first.")
        if given_to(changed, op) != person:
            raise Impossible(f"There is nothing for {person} to do in {case.op_name(op)}: it has no setup.")
        raise Impossible(f"{person} cannot do {case.op_name(op)} where it is pinned: {lost.reason}. Unpin it first.")
