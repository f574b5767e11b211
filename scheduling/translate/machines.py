"""The rows of `Problem.machines` and `types`, and the changeover matrices."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from inventory.tables.model.records import FULL_EFFICIENCY, MachineStatus, Part, Shop
from scheduling.engine.model.problem import MACHINE, NANO, TYPE, Ints, MachineRow, Table
from scheduling.translate.case import seconds_between

ANY_FAMILY = "*"


@dataclass(frozen=True)
class Park:
    """The problem has a type for each efficiency among the machines of one of the shop's."""

    machines: Table  # without calendars yet
    types: Table
    members: Ints
    changeovers: Ints
    type_names: tuple[str, ...]
    type_index: dict[str, int]  # by those names
    machine_index: dict[str, int]
    families: list[dict[str, int]]  # for each type, the row of each family in its matrix
    kinds: dict[str, list[int]] = field(default_factory=dict)  # the problem's types for each of the shop's
    efficiencies: list[Decimal] = field(default_factory=list)  # of each of the problem's, as a factor


def park_of(shop: Shop, parts: dict[str, Part]) -> Park:
    groups = {key: index for index, key in enumerate(dict.fromkeys((it.type, it.efficiency) for it in shop.machines))}
    kinds = defaultdict(list)
    for (name, _), index in groups.items():
        kinds[name].append(index)
    by_name = _matrices(shop, parts)
    none = dict[str, int](), np.zeros((0, 0), np.int64)
    families = [by_name.get(name, none)[0] for name, _ in groups]
    matrices = [by_name.get(name, none)[1] for name, _ in groups]
    offsets = np.cumsum([0, *(matrix.size for matrix in matrices)])

    statuses = {status.machine: status for status in shop.machine_status}
    rows = []
    for machine in shop.machines:
        status, kind = (
            statuses.get(machine.name) or MachineStatus(machine.name),
            groups[machine.type, machine.efficiency],
        )
        free = max(seconds_between(shop.as_of, status.free_from), 0) if status.free_from else 0
        family = families[kind].get(status.family, 0)
        rows.append(MachineRow(kind, family=family, matrix=offsets[kind], families=len(matrices[kind]), free_from=free))
    machines = np.array(rows, MACHINE)

    types, counts = np.zeros(len(groups), TYPE), np.bincount(machines["type"], minlength=len(groups))
    types["first_member"], types["stop_member"] = np.cumsum(counts) - counts, np.cumsum(counts)
    labels = tuple(_label(name, speed, len(kinds[name])) for name, speed in groups)
    return Park(
        machines=machines,
        types=types,
        members=np.argsort(machines["type"], kind="stable"),
        changeovers=np.concatenate([np.zeros(0, np.int64), *(matrix.ravel() for matrix in matrices)]),
        type_names=labels,
        type_index={label: index for index, label in enumerate(labels)},
        kinds=dict(kinds),
        efficiencies=[speed / FULL_EFFICIENCY for _, speed in groups],
        machine_index={machine.name: index for index, machine in enumerate(shop.machines)},
        families=families,
    )


def _label(name: str, efficiency: Decimal, groups: int) -> str:
    return name if groups == 1 or efficiency == FULL_EFFICIENCY else f"{name} at {efficiency.normalize():f} %"


def _matrices(shop: Shop, parts: dict[str, Part]) -> dict[str, tuple[dict[str, int], Ints]]:
    """For each type that has changeovers, the row of each family and the matrix."""
    present = dict.fromkeys(family for lot in shop.lots if lot.part in parts and (family := parts[lot.part].family))
    set_up = present | dict.fromkeys(status.family for status in shop.machine_status if status.family)
    by_type = defaultdict(list)
    for pair in shop.changeovers:
        befores = list(set_up) if pair.from_family == ANY_FAMILY else [pair.from_family] * (pair.from_family in set_up)
        afters = list(present) if pair.to_family == ANY_FAMILY else [pair.to_family] * (pair.to_family in present)
        if befores and afters:
            by_type[pair.type].append((pair, befores, afters))
    found = {}
    for name, pairs in by_type.items():
        named = dict.fromkeys(family for pair, befores, afters in pairs if pair.minutes for family in befores + afters)
        rows = {family: row for row, family in enumerate(named, 1)}
        matrix = np.zeros((len(rows) + 1,) * 2, np.int64)
        for pair, *sides in sorted(
            pairs, key=lambda it: (it[0].from_family != ANY_FAMILY, it[0].to_family != ANY_FAMILY)
        ):
            cells = np.ix_(*([rows[family] for family in side if family in rows] for side in sides))
            matrix[cells] = math.ceil(pair.minutes * 60 * NANO)
            if ANY_FAMILY in (pair.from_family, pair.to_family):
                np.fill_diagonal(matrix, 0)  # it stands for any other family
        if rows:
            found[name] = rows, matrix
    return found
