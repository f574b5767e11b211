"""Reads the rows of every table in an upload into one draft of the shop."""

from collections.abc import Callable, Mapping

from inventory.tables.model import schema
from inventory.tables.model.faults import Report, listing
from inventory.tables.model.names import fold
from inventory.tables.reading.drafts import Draft
from inventory.tables.reading.flat_lists import add_flat_list
from inventory.tables.reading.priorities import add_penalties
from inventory.tables.reading.run_times import fold_run_times
from inventory.tables.reading.shift_times import settle_shift_times
from inventory.tables.reading.step_numbers import settle_shared_numbers
from inventory.tables.rows.conventions import Conventions
from inventory.tables.rows.layout import Body, report_skipped
from inventory.tables.rows.values import Values, read_values

Progress = Callable[[float, str], None]  # the share done, and what is being done


def read_bodies(
    bodies: list[Body], conventions: Conventions, draft: Draft, progress: Progress, report: Report
) -> dict[int, Values]:
    """Fills the draft, and returns each table's values by the `id` of the sheet as it was found."""
    read, done, total = {}, 0, sum(len(body.rows) for body in bodies) or 1
    for body in sorted(bodies, key=lambda body: body.table is schema.OPERATIONS):  # these need their lots
        progress(0.3 + 0.4 * done / total, f"Reading {body.label}")
        done += len(body.rows)
        if body.table is not schema.SETTINGS_TABLE:
            values = read[id(body.found)] = read_values(body, conventions, report)
            _add(values, draft, conventions.settings, report)
        report_skipped(body, report)
    draft.leave_out({fold(lot) for body in bodies if body.table is schema.LOTS for lot in body.left_out})
    for name in dict.fromkeys(body.table.name for body in bodies):
        if len(labels := [body.label for body in bodies if body.table.name == name and not body.found.adds]) > 1:
            report.notice(listing(labels), f"Read together as one table, {name}.", warning=True)
    return read


def _add(values: Values, draft: Draft, settings: Mapping[str, str], report: Report) -> None:
    table = values.body.table
    if table is schema.FLAT_LIST:
        add_flat_list(values, draft, settings, report)
        return
    if table is schema.ROSTER:
        draft.rosters.append(values)
        return
    if table is schema.SHIFTS:
        settle_shift_times(values, settings, report)
        if any(values.faulty.values()):  # a calendar that lost its row to a fault is not one more
            draft.unsound.add(table.name)
    if table is schema.LOTS:
        add_penalties(values.columns, values.columns["priority"], values, settings, report)
    if table.has_run_times:
        settle_shared_numbers(values, settings, report)
        sizes = {fold(lot.name): lot.quantity for lot in draft.records.get("lots", ()) if table is schema.OPERATIONS}
        owners = values.columns[table.columns[0].name]
        by_name = {name: sizes.get(fold(name)) for name in set(owners)}
        fold_run_times(values, [by_name[name] for name in owners], settings, report)
    draft.add_table(table, values)
