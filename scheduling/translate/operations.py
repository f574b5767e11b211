"""The rows of `Problem.lots`, `ops` and `options`: each lot's open steps, with their work in whole seconds."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal, localcontext
from itertools import groupby
from typing import NamedTuple

import numpy as np

from inventory.tables.model.records import ONE, ZERO, Lot, Part, Shop, Step
from scheduling.engine.model.problem import DAY, LOT, NEVER, NONE, OP, OPTION, Ints, LotRow, OpRow, OptionRow, Table
from scheduling.engine.placement.timing import arrival_after
from scheduling.translate.case import seconds_between
from scheduling.translate.machines import Park
from scheduling.translate.refusals import refusal
from scheduling.translate.rounding import spare_nanoseconds, whole_seconds
from scheduling.translate.team import Needs, NoWay, Team
from scheduling.translate.working_time import LONGEST_PLAN_YEARS, YEAR

_LEAST_WEIGHT = Decimal("0.000001")  # rules divide by it


class Work(NamedTuple):
    lots: Table
    ops: Table
    predecessors: Ints
    options: Table


class Impossible(Exception):
    """Some lots have a step for which the shop lacks people or tools."""

    def __init__(self, reasons: dict[str, str]) -> None:
        self.reasons = reasons  # by the lot's name in the snapshot


@dataclass(frozen=True)
class _Means:
    park: Park
    team: Team
    people: dict[tuple[str, int], str]  # to whom a step is given, or who is at a running one


def lay_out(
    shop: Shop, park: Park, parts: dict[str, Part], planned: list[tuple[str, Lot]], team: Team | None = None
) -> Work:
    """Raises `Impossible`."""
    means = _Means(park, team or Team(shop), {(pin.lot, pin.step): pin.person for pin in shop.pins if pin.person})
    impossible = dict[str, str]()
    by_part, by_lot = _routings(shop.routings), _routings(shop.operations)
    numbers = {lot.name: index for index, (_, lot) in enumerate(planned)}
    lots, ops, options = list[LotRow](), list[OpRow](), list[OptionRow]()
    with localcontext(prec=80):
        for index, (source, lot) in enumerate(planned):
            part, first = parts.get(lot.part) or Part(lot.part), len(ops)
            available = max(seconds_between(shop.as_of, lot.available_from), 0) if lot.available_from else 0
            try:
                _add_steps(means, index, lot, part, by_lot.get(source) or by_part[lot.part], available, ops, options)
            except NoWay as lack:
                impossible[source] = str(lack)
            due = seconds_between(shop.as_of, lot.due) if lot.due else NEVER
            row = LotRow(
                first_op=first,
                stop_op=len(ops),
                feeds=numbers.get(lot.feeds, NONE),
                available=available,
                due=due,
                priority_due=due,
                penalty=float(lot.penalty),
                weight=float(max(lot.penalty, _LEAST_WEIGHT)),
                value=float(lot.quantity * part.value),
                importance=float(lot.importance),
            )
            lots.append(row)
    if impossible:
        raise Impossible(impossible)
    work = Work(np.array(lots, LOT), np.array(ops, OP), np.zeros(0, np.int64), np.array(options, OPTION))
    _pass_urgency_down(work)
    return _linked(work)


def _routings(rows: Iterable[Step]) -> dict[str, list[list[Step]]]:
    """For each owner, the alternatives of each step."""
    owned = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.step):
        owned[row.owner].append(row)
    return {owner: [list(ways) for _, ways in groupby(steps, lambda row: row.step)] for owner, steps in owned.items()}


def _add_steps(
    means: _Means,
    index: int,
    lot: Lot,
    part: Part,
    routing: list[list[Step]],
    available: int,
    ops: list[OpRow],
    options: list[OptionRow],
) -> None:
    current = routing[0][0].step if lot.next_step is None else lot.next_step
    done, ahead = [ways for ways in routing if ways[0].step < current], [w for w in routing if w[0].step >= current]
    machine = means.park.machine_index[lot.running_on] if lot.running_on else NONE
    choices = [
        _options(means, len(ops) + place, lot, part, ways, is_next=not place) for place, ways in enumerate(ahead)
    ]
    least = [min([option.work for option in choice]) for choice in choices]
    head = sum(min(whole_seconds(way.setup_min + _run(way, lot, lot.quantity)) for way in ways) for ways in done)
    tail, release = sum(least), available
    for ways, choice, work in zip(ahead, choices, least, strict=True):
        tail -= work
        row = OpRow(
            lot=index,
            successor=len(ops) + 1,
            first_option=len(options),
            stop_option=len(options) + len(choice),
            machine=machine,
            running=machine != NONE,
            person=NONE
            if machine == NONE
            else means.team.people.get(means.people.get((lot.name, ways[0].step), ""), NONE),
            step=ways[0].step,
            release=release,
            head=head,
            tail=tail,
        )
        ops.append(row)
        options += choice
        head += work
        machine, release = NONE, 0  # only the first open step can be running, or wait for the lot


def _options(means: _Means, op: int, lot: Lot, part: Part, ways: list[Step], *, is_next: bool) -> list[OptionRow]:
    """The ways of doing a step that the shop has the people and tools for. A running step has one. Raises `NoWay`."""
    park, person = means.park, means.people.get((lot.name, ways[0].step), "")
    pieces, is_running = lot.quantity - lot.quantity_done if is_next else lot.quantity, is_next and bool(lot.running_on)
    pairs = [(way, kind) for way in ways for kind in park.kinds[way.type]]
    if is_running:
        pairs = [pair for pair in pairs if pair[1] == park.machines[park.machine_index[lot.running_on]].type]
    if person:
        pairs = [pair for pair in pairs if means.team.can_do(person, pair[0])] or pairs
    options, lack = [], ""
    for way, kind in pairs:
        setup, run = way.setup_min, _run(way, lot, pieces)
        if park.efficiencies[kind] != ONE:
            run /= park.efficiencies[kind]
        if is_running:
            setup, run = ZERO, run if lot.remaining_min is None else lot.remaining_min
        family = park.families[kind].get(part.family, 0)
        try:
            sets_up, given = bool(setup or (family and not is_running)), "" if is_running else person
            needs = means.team.needs(way, sets_up=sets_up, runs=bool(run), is_running=is_running, person=given)
        except NoWay as error:
            lack = lack or f"Its step {way.step} {error}."
        else:
            options.append(_option(op, lot, way, kind, family, setup, run, needs))
    if not options:
        raise NoWay(lack)
    return options[:1] if is_running else _without_twins(options)


def _run(way: Step, lot: Lot, pieces: Decimal) -> Decimal:
    """The minutes for these pieces of a lot, at full efficiency."""
    run = pieces * way.unit_min
    return run + way.fixed_min * (pieces / lot.quantity if lot.quantity else ONE) if way.fixed_min else run


def _option(
    op: int, lot: Lot, way: Step, kind: int, family: int, setup: Decimal, run: Decimal, needs: Needs
) -> OptionRow:
    work, setting, transfer = whole_seconds(setup + run), whole_seconds(setup), whole_seconds(way.transfer_min)
    if work + transfer > LONGEST_PLAN_YEARS * YEAR:
        raise refusal(lot.name, f"Its step {way.step} would take more than {LONGEST_PLAN_YEARS} years.")
    return OptionRow(
        op=op,
        type=kind,
        family=family,
        spare=spare_nanoseconds(setup + run, work),
        work=work,
        setup=setting,
        transfer=transfer,
        setup_spare=spare_nanoseconds(setup, setting) if family else 0,
        has_stints=needs.has_stints,
        setup_crew=needs.setup_crew,
        run_crew=needs.run_crew,
        first_tool=needs.first_tool,
        stop_tool=needs.stop_tool,
        unbroken=needs.unbroken,
    )


def _without_twins(options: list[OptionRow]) -> list[OptionRow]:
    """Ways on one type differ by their operator. Where that names nobody, only the quickest is of use."""
    if len(options) == 1:
        return options
    quickest = {it.type: it for it in sorted(options, key=lambda it: -it.work) if not it.has_stints}
    return [it for it in options if it.has_stints or it is quickest[it.type]]


def arrival_from(way: Step, end: datetime) -> datetime:
    """When a lot is at its next step, if it finishes one by this way at `end`."""
    option = OptionRow(op=NONE, type=NONE, transfer=whole_seconds(way.transfer_min))
    return end + timedelta(seconds=arrival_after(option, 0))


def _pass_urgency_down(work: Work) -> None:
    """Gives every lot a due date and a weight for rules to see, and its depth below a finished product."""
    lots = work.lots
    dated = lots["due"] != NEVER
    lots["priority_due"][~dated] = (lots["due"][dated].max() if dated.any() else 0) + 365 * DAY
    components = defaultdict(list)
    for component in np.flatnonzero(lots["feeds"] != NONE).tolist():
        components[int(lots[component].feeds)].append(component)
    assemblies = [lot for lot in components if lots[lot].feeds == NONE]
    for index in assemblies:
        assembly = lots[index]
        first = work.ops[assembly.first_op]
        left = first.tail + work.options["work"][first.first_option : first.stop_option].min()
        for component in components.get(index, ()):
            lot = lots[component]
            lot.depth = assembly.depth + 1
            if lot.due == NEVER:
                lot.priority_due, lot.weight = assembly.priority_due - left, assembly.weight
            assemblies.append(component)


def _linked(work: Work) -> Work:
    lots, ops = work.lots, work.ops
    ops["successor"][lots["stop_op"] - 1] = np.where(lots["feeds"] == NONE, NONE, lots["first_op"][lots["feeds"]])
    feeding = np.flatnonzero(ops["successor"] != NONE)
    counts = np.bincount(ops["successor"][feeding], minlength=len(ops))
    ops["stop_predecessor"] = np.cumsum(counts)
    ops["first_predecessor"] = ops["stop_predecessor"] - counts
    return work._replace(predecessors=feeding[np.argsort(ops["successor"][feeding], kind="stable")])
