"""The rows of `Problem.lots`, `ops` and `options`: each lot's open steps, with their work in whole seconds."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from decimal import Decimal, localcontext
from itertools import groupby
from typing import NamedTuple

import numpy as np

from inventory.tables.model.records import ZERO, Lot, Part, Shop, Step
from scheduling.engine.model.problem import DAY, LOT, NEVER, NONE, OP, OPTION, Ints, LotRow, OpRow, OptionRow, Table
from scheduling.engine.placement.timing import arrival_after
from scheduling.translate.case import seconds_between
from scheduling.translate.machines import Park
from scheduling.translate.refusals import refusal
from scheduling.translate.rounding import spare_nanoseconds, whole_seconds
from scheduling.translate.working_time import LONGEST_PLAN_YEARS, YEAR

_LEAST_WEIGHT = Decimal("0.000001")  # rules divide by it


class Work(NamedTuple):
    lots: Table
    ops: Table
    predecessors: Ints
    options: Table


def lay_out(shop: Shop, park: Park, parts: dict[str, Part], planned: list[tuple[str, Lot]]) -> Work:
    by_part, by_lot = _routings(shop.routings), _routings(shop.operations)
    numbers = {lot.name: index for index, (_, lot) in enumerate(planned)}
    lots, ops, options = list[LotRow](), list[OpRow](), list[OptionRow]()
    with localcontext(prec=80):
        for index, (source, lot) in enumerate(planned):
            part, first = parts.get(lot.part) or Part(lot.part), len(ops)
            available = max(seconds_between(shop.as_of, lot.available_from), 0) if lot.available_from else 0
            _add_steps(park, index, lot, part, by_lot.get(source) or by_part[lot.part], available, ops, options)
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
    park: Park,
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
    machine = park.machine_index[lot.running_on] if lot.running_on else NONE
    choices = []
    for place, ways in enumerate(ahead):
        op, pieces = len(ops) + place, lot.quantity if place else lot.quantity - lot.quantity_done
        if machine != NONE and not place:
            rest = _rest_of(lot, ways, park.type_names[park.machines[machine].type])
            choices.append([_option(park, op, lot, part, rest, pieces)._replace(setup=0)])
        else:
            choices.append([_option(park, op, lot, part, way, pieces) for way in ways])

    least = [min([option.work for option in choice]) for choice in choices]
    head = sum(min(whole_seconds(way.setup_min + lot.quantity * way.unit_min) for way in ways) for ways in done)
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
            step=ways[0].step,
            release=release,
            head=head,
            tail=tail,
        )
        ops.append(row)
        options += choice
        head += work
        machine, release = NONE, 0  # only the first open step can be running, or wait for the lot


def _option(park: Park, op: int, lot: Lot, part: Part, way: Step, pieces: Decimal) -> OptionRow:
    minutes, kind = way.setup_min + pieces * way.unit_min, park.type_index[way.type]
    work, transfer = whole_seconds(minutes), whole_seconds(way.transfer_min)
    if work + transfer > LONGEST_PLAN_YEARS * YEAR:
        raise refusal(lot.name, f"Its step {way.step} would take more than {LONGEST_PLAN_YEARS} years.")
    return OptionRow(
        op=op,
        type=kind,
        family=park.families[kind].get(part.family, 0),
        spare=spare_nanoseconds(minutes, work),
        work=work,
        setup=whole_seconds(way.setup_min),
        transfer=transfer,
    )


def arrival_from(way: Step, end: datetime) -> datetime:
    """When a lot is at its next step, if it finishes one by this way at `end`."""
    option = OptionRow(op=NONE, type=NONE, transfer=whole_seconds(way.transfer_min))
    return end + timedelta(seconds=arrival_after(option, 0))


def _rest_of(lot: Lot, ways: list[Step], kind: str) -> Step:
    way = next(way for way in ways if way.type == kind)
    rest: Decimal = (
        (lot.quantity - lot.quantity_done) * way.unit_min if lot.remaining_min is None else lot.remaining_min
    )
    return Step(way.owner, way.step, kind, rest, ZERO, way.transfer_min)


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
