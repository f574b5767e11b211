"""A roster with its dates down the side: beside a column for each person, or beside a column of names."""

from inventory.tables.cells.text import Cell, read_text
from inventory.tables.model import schema
from inventory.tables.model.faults import Report, listing
from inventory.tables.model.names import fold
from inventory.tables.recognising.evidence import Context, filled, is_clock, is_number, mostly, share_among
from inventory.tables.recognising.sheets import Found, top_rows
from inventory.tables.shapes.grid_rows import LARGEST
from inventory.tables.shapes.roster_codes import Codes
from inventory.tables.shapes.roster_days import is_dated
from inventory.tables.shapes.roster_grids import Days, as_roster, is_named_roster, one_entry
from inventory.tables.team.entries import is_entry

_ROWS_TRIED = 6  # as the headings


def unfold_roster_list(found: Found, context: Context, report: Report) -> list[Found] | None:
    if len(found.sheet.rows) > LARGEST:
        return None
    for top in [row for row in top_rows(found.sheet) if sum(map(bool, row.headings)) > 1][:_ROWS_TRIED]:
        if not (is_named_roster(top) or share_among(list(top.headings), context.known.people)):
            continue
        cells = [filled(top, at) for at in range(len(top.headings))]
        if len(dated := [at for at, column in enumerate(cells) if mostly(is_dated, column)]) != 1:
            continue
        codes = Codes(top.sheet, context)
        days, read = _people_across(top, dated[0], cells, context) or _names_down(top, dated[0], cells, codes)
        if days:
            report.notice(top.sheet.label, "Read as a roster, with dates down the side.")
            if unread := [text for at, text in enumerate(top.headings) if cells[at] and at not in {*read, *dated}]:
                report.notice(top.sheet.label, f"Columns ignored: {listing(unread, 12)}.", warning=True)
            return [as_roster(top, days, codes, report)]
    return None


def _people_across(top: Found, dated: int, cells: list[list[Cell]], context: Context) -> tuple[Days, list[int]] | None:
    """Numbers under their names are the hours that they booked."""
    places = [at for at, text in enumerate(top.headings) if text and at > dated]
    people = [at for at in places if fold(top.headings[at]) in context.known.people]
    if not people or 2 * len(people) < len(places) or mostly(is_number, [it for at in people for it in cells[at]]):
        return None
    places = [at for at in places if at >= people[0]]
    rows = [(number, row) for number, row in top.rows_below() if any(map(str.isdigit, read_text(row[dated])))]
    return [(number, [top.headings[at], row[dated], "", row[at]]) for number, row in rows for at in places], places


def _names_down(top: Found, dated: int, cells: list[list[Cell]], codes: Codes) -> tuple[Days, list[int]]:
    """Only its name tells such a roster from a list of overtime or of hours booked."""
    known, headed = codes.context.known, top.read_as(schema.PEOPLE).match.columns
    person = next((at for at, it in enumerate(cells) if share_among(it, known.people) >= 0.5), headed.get("person"))
    clocks = [at for at, column in enumerate(cells) if mostly(is_clock, column)]
    entries = [at for at, it in enumerate(cells) if mostly(is_entry, it) or share_among(it, known.calendars) >= 0.5]
    entries = [at for at in entries if at != dated] or [at for name, at in headed.items() if name == "calendar"]
    places = clocks if len(clocks) == 2 else entries
    of_work = any(share_among(column, known.types) >= 0.5 for column in cells) and not known.people
    if person is None or of_work or not is_named_roster(top) or not (len(clocks) == 2 or len(entries) == 1):
        return [], []
    days: Days = [
        (number, [row[person], row[dated], "", one_entry([row[at] for at in places])])
        for number, row in top.rows_below()
        if row[dated] not in ("", top.headings[dated]) and number not in codes.legend
    ]
    return days, [person, *places]
