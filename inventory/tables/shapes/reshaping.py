"""Rewrites the shapes in which people keep their tables as the tables themselves."""

from dataclasses import replace

from inventory.tables.cells.text import Sheet
from inventory.tables.model import schema
from inventory.tables.model.faults import Report
from inventory.tables.recognising.evidence import Context
from inventory.tables.recognising.profiles import Profile, shape
from inventory.tables.recognising.sheets import Found, as_chosen, top_rows
from inventory.tables.recognising.tables import is_schedule
from inventory.tables.shapes.boards import unfold_board
from inventory.tables.shapes.changeover_grids import unfold_grids
from inventory.tables.shapes.holidays import names_people, unfold_holidays
from inventory.tables.shapes.roster_grids import unfold_roster
from inventory.tables.shapes.roster_lists import unfold_roster_list
from inventory.tables.shapes.skill_grids import unfold_skills
from inventory.tables.shapes.stacking import separate_tables
from inventory.tables.shapes.working_time import split_off_hours

_MAY_BE_BOARDS = (None, schema.LOTS, schema.FLAT_LIST, schema.ROUTINGS, schema.OPERATIONS, schema.PARTS)


def one_table_each(sheets: list[Sheet]) -> list[Sheet]:
    return [part for sheet in sheets for part in separate_tables(sheet)]


def reshaped(found: list[Found], context: Context, profile: Profile, report: Report) -> list[Found]:
    """A sheet stays as it is if the planner has said what it holds."""
    exports = {it.sheet.file for it in found if is_schedule(it)}
    tables = []
    for it in found:
        untouched = it.choice or not it.headings or it.sheet.file in exports or (it.sheet.hidden and not it.table)
        for new in [it] if untouched else _reshaped(it, context, report):
            choice = new.rewritten and profile.sheets.get(shape(new.headings))
            tables.append(as_chosen(new, choice) if choice else new)
    return tables


def _reshaped(found: Found, context: Context, report: Report) -> list[Found]:
    whole = found.table is not None and not found.missing
    if whole and found.table is schema.MACHINES:
        return split_off_hours(found, context, report) or [found]
    about_team = not whole or found.table is schema.PEOPLE
    for unfold in (unfold_roster, unfold_roster_list, unfold_skills) if about_team else ():
        if tables := unfold(found, context, report):
            return tables
    if whole and found.table is schema.PEOPLE:
        return split_off_hours(found, context, report) or [found]
    if whole and found.table is schema.DOWNTIME and names_people(found, context):
        return [unfold_holidays(found, context, report) or found]
    if not whole and (table := unfold_grids(found, context, report) or unfold_holidays(found, context, report)):
        return [table]
    if found.table in _MAY_BE_BOARDS:
        rows = [found] if whole else sorted(top_rows(found.sheet), key=lambda it: -sum(map(bool, it.headings)))[:2]
        for row in rows:
            if table := unfold_board(replace(row, table=found.table), context, report):
                return [table]
    return [found]
