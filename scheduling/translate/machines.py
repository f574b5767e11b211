"""The rows of `Problem.machines` and `types`, and the changeover matrices."""

import math
from dataclasses import dataclass

import numpy as np

from inventory.tables.model.records import MachineStatus, Part, Shop
from scheduling.engine.model.problem import MACHINE, NANO, TYPE, Ints, MachineRow, Table
from scheduling.translate.case import seconds_between


@dataclass(frozen=True)
class Park:
    machines: Table  # without calendars yet
    types: Table
    members: Ints
    changeovers: Ints
    type_names: tuple[str, ...]
    type_index: dict[str, int]
    machine_index: dict[str, int]
    families: list[dict[str, int]]  # for each type, the row of each family in its matrix


def park_of(shop: Shop, parts: dict[str, Part]) -> Park:
    type_names = tuple(dict.fromkeys(machine.type for machine in shop.machines))
    type_index = {name: index for index, name in enumerate(type_names)}
    families, matrices = _matrices(shop, parts, type_index)
    offsets = np.cumsum([0, *(matrix.size for matrix in matrices)])

    statuses = {status.machine: status for status in shop.machine_status}
    rows = []
    for machine in shop.machines:
        status, kind = statuses.get(machine.name) or MachineStatus(machine.name), type_index[machine.type]
        free = max(seconds_between(shop.as_of, status.free_from), 0) if status.free_from else 0
        family = families[kind].get(status.family, 0)
        rows.append(MachineRow(kind, family=family, matrix=offsets[kind], families=len(matrices[kind]), free_from=free))
    machines = np.array(rows, MACHINE)

    types, counts = np.zeros(len(type_names), TYPE), np.bincount(machines["type"], minlength=len(type_names))
    types["first_member"], types["stop_member"] = np.cumsum(counts) - counts, np.cumsum(counts)
    changeovers = np.concatenate([np.zeros(0, np.int64), *(matrix.ravel() for matrix in matrices)])
    machine_index = {machine.name: index for index, machine in enumerate(shop.machines)}
    members = np.argsort(machines["type"], kind="stable")
    return Park(machines, types, members, changeovers, type_names, type_index, machine_index, families)


def _matrices(
    shop: Shop, parts: dict[str, Part], type_index: dict[str, int]
) -> tuple[list[dict[str, int]], list[Ints]]:
    present = {parts[lot.part].family for lot in shop.lots if lot.part in parts}
    set_up = present | {status.family for status in shop.machine_status}
    pairs = [
        (type_index[pair.type], pair)
        for pair in shop.changeovers
        if pair.minutes and pair.type in type_index and pair.from_family in set_up and pair.to_family in present
    ]
    families: list[dict[str, int]] = [{} for _ in type_index]
    for kind, pair in pairs:
        for family in (pair.from_family, pair.to_family):
            families[kind].setdefault(family, len(families[kind]) + 1)
    matrices = [np.zeros((len(rows) + 1,) * 2 if rows else (0, 0), np.int64) for rows in families]
    for kind, pair in pairs:
        rows = families[kind]
        matrices[kind][rows[pair.from_family], rows[pair.to_family]] = math.ceil(pair.minutes * 60 * NANO)
    return families, matrices
