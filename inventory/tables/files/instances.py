"""Benchmark instances: job shops in the OR-Library's form, and flexible ones in Brandimarte's."""

import codecs
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from decimal import Decimal

from inventory.tables.model.faults import Fault, InputError
from inventory.tables.model.limits import Allowance
from inventory.tables.model.records import ONE, Lot, Machine, Shop, Step

AS_OF = datetime(2000, 1, 3, tzinfo=UTC)
MOST_MACHINES = 100_000

_SIZES = re.compile(rb"\s*(\d{1,7})[ \t]+(\d{1,6})([ \t]+\d+\.?\d*)?\s*")
_FIGURES = re.compile(rb"[\d\s]+")
Job = list[list[tuple[int, int]]]  # for each step, its (machine, minutes) options


def read_instance(file: str, data: bytes) -> Shop | None:
    """The instance as a shop, or None when the bytes are not one. Lines of prose before it are passed over."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    top = data[:5000].splitlines()[:12]
    start = next((place for place, line in enumerate(top) if _SIZES.fullmatch(line)), None)
    if start is None:
        return None
    sizes = top[start].split()
    Allowance().spend(file, rows=data.count(b"\n") + data.count(b"\r"), cells=data.count(b" ") + data.count(b"\t"))
    lines = list(enumerate(data.splitlines(), 1))[start + 1 :]
    lines = [(row, line) for row, line in lines if line.strip() and not line.lstrip().startswith((b"#", b"+"))]
    if not lines or not all(_FIGURES.fullmatch(line) for _, line in lines):
        return None
    size, machines = int(sizes[0]), int(sizes[1])
    if len(lines) != size or machines > MOST_MACHINES:
        raise _fault(
            file, start + 1, f"The instance announces {size} jobs on {machines} machines, and lists {len(lines)}."
        )
    rows = [(row, [int(figure[:12]) for figure in line.split()]) for row, line in lines]
    pairs = all(len(figures) == 2 * machines and max(figures[::2]) < machines for _, figures in rows)
    flexible = len(sizes) == 3 or (not pairs and all(_flexible_job(figures) for _, figures in rows))
    jobs = [(row, _flexible_job(figures) if flexible else _plain_job(figures)) for row, figures in rows]
    used = {machine for _, job in jobs for options in job for machine, _ in options}
    first = 0 if 0 in used else int(flexible or machines in used)
    for row, job in jobs:
        if not job or any(not first <= machine < first + machines for options in job for machine, _ in options):
            raise _fault(file, row, f"This is not a job for {machines} machines: a figure is missing, extra or wrong.")
    return Shop(
        as_of=AS_OF,
        machines=tuple(Machine(f"M{n}", f"M{n}") for n in range(first, first + machines)),
        lots=tuple(Lot(f"J{n}", f"J{n}", ONE) for n in range(1, size + 1)),
        operations=tuple(step for n, (_, job) in enumerate(jobs, 1) for step in _steps(f"J{n}", job)),
    )


def _plain_job(figures: list[int]) -> Job:
    return [] if len(figures) % 2 else [[pair] for pair in zip(figures[::2], figures[1::2], strict=True)]


def _flexible_job(figures: list[int]) -> Job:
    job, at = [], 1
    while at < len(figures) and figures[at] and (end := at + 1 + 2 * figures[at]) <= len(figures):
        job.append(list(zip(figures[at + 1 : end : 2], figures[at + 2 : end : 2], strict=True)))
        at = end
    return job if at == len(figures) and len(job) == figures[0] else []


def _steps(lot: str, job: Job) -> Iterator[Step]:
    for number, options in enumerate(job, 1):
        for machine, minutes in options:
            yield Step(lot, number, f"M{machine}", unit_min=Decimal(minutes))


def _fault(file: str, row: int, message: str) -> InputError:
    return InputError([Fault(file, row, "", "", message, "Files that cannot be read")])
