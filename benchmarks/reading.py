"""How long an upload takes to read, check and store, and how much memory.

    python -m benchmarks.reading [--rows 100000 1000000] [--forms operations routings flat workbook]

Each measurement runs in a process of its own, against a PostgreSQL started for the purpose.
The targets: 100,000 rows in 10 s and 500 MB, and ten times the rows in at most twelve times as long.
"""

import argparse
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path

from inventory.tables import EUROPEAN, Shop, shop_workbook, write_csv, write_folder
from inventory.tables.model.records import Lot, Machine, Part, Step

FORMS = ("operations", "routings", "flat", "workbook")
STEPS, TYPES = 10, 80
AS_OF = datetime(2027, 3, 22, 6, tzinfo=UTC)
SAP = "Order;Material;Activity;Work center;Operation Quantity;Setup time (min);Processing time (min);System Status;Due"


def make_shop(rows: int) -> Shop:
    dice = random.Random(1)
    lots = tuple(
        Lot(f"L{n}", f"L{n}", Decimal(dice.randint(1, 90)), due=AS_OF + timedelta(minutes=dice.randint(900, 90_000)))
        for n in range(rows // STEPS)
    )
    operations = tuple(
        Step(
            lot.name,
            10 * n,
            f"T{dice.randrange(TYPES)}",
            Decimal(dice.randint(0, 90)),
            Decimal(dice.randint(1, 999)) / 100,
        )
        for lot in lots
        for n in range(1, STEPS + 1)
    )
    machines = tuple(Machine(f"M{n}", f"T{n % TYPES}") for n in range(200))
    return Shop(as_of=AS_OF, machines=machines, lots=lots, operations=operations)


def write(form: str, shop: Shop, folder: Path) -> None:
    if form == "workbook":
        (folder / "shop.xlsx").write_bytes(shop_workbook(shop))
    elif form == "routings":
        parts = tuple(Part(lot.part) for lot in shop.lots)
        write_folder(replace(shop, parts=parts, routings=shop.operations, operations=()), folder)
    elif form == "flat":
        write_folder(replace(shop, lots=(), operations=()), folder)
        (folder / "lots.csv").unlink()
        pairs = ((shop.lots[place // STEPS], step) for place, step in enumerate(shop.operations))
        rows = (
            [
                lot.name,
                lot.part,
                it.step,
                it.type,
                lot.quantity,
                it.setup_min,
                it.unit_min * lot.quantity,
                "REL",
                lot.due,
            ]
            for lot, it in pairs
        )
        (folder / "export.csv").write_bytes(write_csv(SAP.split(";"), rows, EUROPEAN))
    else:
        write_folder(shop, folder)


def measure(folder: Path) -> None:
    """Imports the folder into an empty site, and prints the seconds and the peak in megabytes."""
    import django
    from django.core.management import call_command

    django.setup()
    call_command("migrate", verbosity=0)
    from inventory.services.imports import import_files
    from inventory.tables.files.containers import load_paths

    started = time.perf_counter()
    import_files(None, load_paths([folder]))
    seconds = time.perf_counter() - started
    call_command("flush", interactive=False, verbosity=0)
    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    print(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))


def run(sizes: list[int], forms: list[str], scratch: Path, environment: dict[str, str]) -> None:
    print("| Form | Rows | Seconds | Peak MB | Against the first size |\n| --- | --- | --- | --- | --- |")
    for form in forms:
        first = 0.0
        for rows in sizes:
            folder = scratch / f"{form}-{rows}"
            folder.mkdir()
            # Written by another process, whose memory the measuring one then does not inherit as its peak.
            subprocess.run(
                [sys.executable, __file__, "--write", folder, "--forms", form, "--rows", str(rows)], check=True
            )
            output = subprocess.check_output([sys.executable, __file__, "--measure", folder], env=environment)
            seconds, peak = map(float, output.split())
            first = first or seconds
            print(f"| {form} | {rows:,} | {seconds:.1f} | {peak:.0f} | {seconds / first:.1f} × |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=FORMS)
    parser.add_argument("--write", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.write:
        write(arguments.forms[0], make_shop(arguments.rows[0]), arguments.write)
    elif arguments.measure:
        measure(arguments.measure)
    else:
        with_database(arguments.rows, arguments.forms)


def with_database(sizes: list[int], forms: list[str]) -> None:
    from planner.servers import sockets
    from planner.servers.postgres import DATABASE, SUPERUSER, Postgres

    with tempfile.TemporaryDirectory() as name, sockets.private_folder() as private:
        scratch = Path(name)
        server = Postgres(scratch / "postgres", private).process(scratch / "postgres.log")
        server.start()
        try:
            server.wait_until_it_answers()
            site = {
                "DJANGO_SETTINGS_MODULE": "planner.settings",
                "DATABASE_URL": f"postgres://{SUPERUSER}@/{DATABASE}?host={private}",
                "ORDO_DATA_DIR": str(scratch / "site"),
                "ORDO_SECRET_KEY": "for this benchmark only",
            }
            run(sizes, forms, scratch, {**os.environ, **site})
        finally:
            server.stop()


if __name__ == "__main__":
    main()
