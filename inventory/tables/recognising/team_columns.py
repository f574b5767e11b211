"""Sets aside the columns about people and tools that are not meant for the plan, such as an ERP's "Operator"."""

from collections.abc import Collection
from dataclasses import replace

from inventory.tables.cells.text import read_text
from inventory.tables.model import schema
from inventory.tables.model.declaring import Table
from inventory.tables.model.faults import Report, Speller, listing
from inventory.tables.model.names import fold
from inventory.tables.recognising.evidence import Known, filled, is_number, number_in
from inventory.tables.recognising.headings import Match
from inventory.tables.recognising.sheets import Found

_SKILLS = ("operator", "setter")
_CREWS = ("crew", "setup_crew")
_A_SLIP = 0.8  # how near a name must be to a known one to pass for a mistyping of it
_NAMES_TRIED = 40


def lacks_people(found: Found, known: Known) -> bool:
    """Whether the table is all about people, in a shop that has none."""
    personal = found.table is schema.OVERTIME and found.match.columns.keys() & {"machine", "person"} == {"person"}
    return not known.people and (personal or found.table in (schema.SKILLS, schema.ABSENCES))


def without_foreign_columns(found: Found, known: Known, report: Report) -> Found:
    reasons = {name: reason for name in found.match.columns if (reason := _why_ignored(found, name, known))}
    for reason in dict.fromkeys(reasons.values()):
        names = [name for name in reasons if reasons[name] == reason and filled(found, found.match.columns[name])]
        if names:
            report.notice(found.sheet.label, f"Ignored: {listing(map(found.heading, names))}, since {reason}.")
    columns = {name: at for name, at in found.match.columns.items() if name not in reasons}
    rivals = {at: name for at, name in found.match.rivals.items() if name not in reasons}
    set_aside = found.set_aside | {found.match.columns[name] for name in reasons}
    return replace(found, match=Match(columns, rivals), set_aside=set_aside)


def table_needed_by(table: Table, column: str) -> str:
    """The table without which this column is ignored, if there is one."""
    if column in _SKILLS or (column in _CREWS and table.has_run_times) or (column, table) == ("person", schema.PINS):
        return "people"
    return "tools" if column == "tools" else ""


def _why_ignored(found: Found, name: str, known: Known) -> str:
    assert found.table
    of_steps = found.table.has_run_times
    if (needed := table_needed_by(found.table, name)) and not getattr(known, needed):
        return f"the shop has no table of {needed}"
    at = found.match.columns[name]
    if not of_steps or name not in (*_SKILLS, *_CREWS, "tools") or at in found.chosen_places():
        return ""
    cells = filled(found, at)
    names = [fold(read_text(cell)) for cell in cells]
    # Under Ordo's own heading in Ordo's own table, an unknown name is a mistake, and is refused.
    is_ours = found.heading(name) == name and found.table is not schema.FLAT_LIST
    if not cells:
        return ""
    if name in _CREWS:
        counted = any(number_in(cell) is not None for cell in cells)
        return "" if is_ours or counted else "it names crews, and does not say how many people a step needs"
    if name == "tools":
        tools = [tool.strip() for cell in names for tool in cell.split(",")]
        meant = is_ours or not known.tools.isdisjoint(tools) or _are_mostly(tools, known.tools)
        return "" if meant else "it names none of the shop's tools"
    others = [it for it in names if it not in known.skills]
    if 2 * sum(it in known.people or is_number(it) for it in others) >= len(names):
        return "it names people, not skills. The plan chooses who does each step"
    return "" if is_ours or _are_mostly(names, known.skills) else "it does not name the team's skills"


def _are_mostly(names: list[str], known: Collection[str]) -> bool:
    speller, tried = Speller(known), names[:_NAMES_TRIED]
    return 2 * sum(name in known or bool(speller.hint(name, _A_SLIP)) for name in tried) >= len(tried)
