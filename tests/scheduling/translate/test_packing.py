from dataclasses import astuple, dataclass, replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from inventory.tables.model.records import Machine
from scheduling.engine.model.problem import NONE
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.exports import schedule_csv
from scheduling.translate import Case, pack_case, pack_schedule, packing, translate, unpack_case, unpack_schedule
from tests.scheduling.shops import random_shop

STORED = Path(__file__).with_name("format-1")


@pytest.mark.parametrize("seed", range(5))
def test_a_case_and_its_schedule_come_back_whole(seed):
    case = translate(random_shop(seed))
    schedule = compute_variant(case.problem, Recipe("b")).schedule
    restored = unpack_case(pack_case(case))
    assert all(np.array_equal(one, other) for one, other in zip(case.problem, restored.problem, strict=True))
    assert astuple(restored)[1:] == astuple(case)[1:]
    assert np.array_equal(unpack_schedule(pack_schedule(schedule)), schedule)


def test_what_format_1_stored_still_exports_the_same():
    case, schedule = unpack_case((STORED / "case").read_bytes()), unpack_schedule((STORED / "schedule").read_bytes())
    assert schedule_csv(case, schedule) == (STORED / "schedule.csv").read_bytes()


def test_a_newer_format_is_refused_by_name(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(packing, "VERSION", 99)
        packed = pack_case(translate(random_shop(1)))
    with pytest.raises(packing.NewerFormat, match="newer release"):
        unpack_case(packed)


def test_a_column_or_a_table_that_was_not_stored_gets_its_default():
    case = translate(random_shop(1))
    labels, columns = packing._unpack(pack_case(case))
    older = {name: column for name, column in columns.items() if not name.startswith(("ops.fixed_start", "reserv"))}
    del labels["held"], labels["fields"]["held"]
    restored = unpack_case(packing._pack(labels, older))
    assert set(restored.problem.ops["fixed_start"].tolist()) == {NONE}
    assert (len(restored.problem.reservations), restored.held) == (0, ())
    assert restored.problem.options.tolist() == case.problem.options.tolist()


def test_a_record_that_gains_a_field_is_stored_with_it_and_reads_what_was_stored_without(monkeypatch):
    @dataclass(frozen=True)
    class RatedMachine(Machine):
        efficiency: Decimal = Decimal(100)

    monkeypatch.setitem(Case.__annotations__, "machines", tuple[RatedMachine, ...])
    case = unpack_case((STORED / "case").read_bytes())
    assert {machine.efficiency for machine in case.machines} == {100}
    slower = replace(case, machines=tuple(replace(machine, efficiency=Decimal("62.5")) for machine in case.machines))
    assert unpack_case(pack_case(slower)).machines == slower.machines
