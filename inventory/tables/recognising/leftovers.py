"""Looks at the columns that nothing reads. Their values give away those that would have changed the plan."""

from collections.abc import Callable, Iterator

from inventory.tables.cells.text import Cell, shown, squash
from inventory.tables.model import schema
from inventory.tables.model.faults import Report, listing
from inventory.tables.reading.statuses import is_closed_status, is_status
from inventory.tables.recognising import clues, evidence
from inventory.tables.recognising.evidence import Context, filled, mostly
from inventory.tables.recognising.headings import parse_heading
from inventory.tables.recognising.sheets import Found

_BASE_QUANTITIES = {1, 10, 50, 100, 500, 1_000, 10_000}


def report_leftovers(found: Found, context: Context, report: Report) -> None:
    for headings, holds, effect in _Leftovers(found, context).doubts():
        if headings:
            report.notice(found.sheet.label, f"Not read: {listing(headings)}, with {holds}. {effect}", warning=True)


class _Leftovers:
    def __init__(self, found: Found, context: Context) -> None:
        self.found, self.context, self.has = found, context, found.match.columns
        taken = found.chosen_places().union(self.has.values())
        places = [at for at, text in enumerate(found.headings) if text and at not in taken]
        self.cells = {found.headings[at]: cells for at in places if (cells := filled(found, at))}

    def holding(self, test: Callable[[Cell], object]) -> list[str]:
        return [heading for heading, cells in self.cells.items() if mostly(test, cells)]

    def is_open(self, column: str, setting: str) -> bool:
        return column not in self.has and setting not in self.context.settings

    def doubts(self) -> Iterator[tuple[list[str], str, str]]:
        """The headings, what stands under them, and what follows."""
        table = self.found.table
        if table in (schema.LOTS, schema.FLAT_LIST) and self.is_open("due", "due_column"):
            dated = self.holding(lambda cell: evidence.is_date(cell) and not shown(cell).isalpha())
            yield dated, "dates", "No column gives due dates, so no lot can be late. If one does, set due_column."
        if "quantity" in self.has and clues.THOUSANDS(heading := self.found.heading("quantity")):
            yield [f"the thousands in {heading}"], "its numbers taken as they stand", "Give the quantities in pieces."
        if table and table.has_run_times:
            yield from self.doubts_on_steps()
        if table in (schema.LOTS, schema.FLAT_LIST) and "feeds" not in self.has:
            long_names = self.holding(lambda cell: len(shown(cell)) > 2 or not evidence.is_number(cell))
            linked = [text for text in long_names if self.names_other_lots(text)]
            yield (
                linked,
                "other lots",
                "No lot waits for another. To say that one is built into another, head it feeds.",
            )
        if table is schema.LOTS:
            yield (
                [text for text in self.closing() if not squash(text).endswith("status")],
                "statuses",
                "Every lot is planned.",
            )
            effect = "Lots follow their parts' routings. As a flat list, the sheet would give their own steps."
            yield self.naming_machines() + self.headed_by_machines(), "machines or their work", effect
        if table is schema.DOWNTIME and self.is_open("machine", "machine_column"):
            effect = "No column gives the machine, so each row closes the whole shop. If one does, set machine_column."
            yield [text for text in self.cells if not clues.HOLIDAY(text)], "values", effect
        if table is schema.MACHINES:
            timed = self.holding(lambda it: evidence.is_clock(it) or evidence.is_hours(it) or evidence.is_days(it))
            counted = self.holding(_may_be_working_time) if "calendar" not in self.has else []
            effect = "A machine works as its calendar in shifts says, and without one it never stops."
            yield list(dict.fromkeys(timed + counted)), "what may be working time", effect
        if table is schema.SHIFTS:
            yield self.holding(evidence.day_in), "dates", "Every shift counts in every week."
            timed = self.holding(lambda it: evidence.is_clock(it) or evidence.is_hours(it) or evidence.is_number(it))
            yield timed, "times or numbers", "A shift has no breaks: give the work before and after one as two rows."

    def doubts_on_steps(self) -> Iterator[tuple[list[str], str, str]]:
        if self.is_open("base_quantity", "base_quantity_column"):
            effect = "If the times are for that many pieces, set base_quantity_column."
            yield [text for text in self.cells if self.may_be_base(text)], "round numbers", effect
        effect = "The unit of a time comes from its own heading or cell. Choose on the import page what this column is."
        yield self.holding(_says_per), "units", effect
        if self.found.table is schema.FLAT_LIST:
            yield (
                [text for text in self.closing() if not clues.OTHER_STATUS(text)],
                "statuses",
                "Steps that it shows as finished are planned all the same.",
            )
        yield self.headed_by_machines(), "numbers under the names of machines", "That work is not planned."

    def closing(self) -> list[str]:
        """The columns of statuses that show some work as over or held."""
        return [text for text in self.holding(is_status) if any(map(is_closed_status, self.cells[text]))]

    def may_be_base(self, heading: str) -> bool:
        numbers = set(map(evidence.number_in, self.cells[heading]))
        other = any(clue(heading) for clue in (clues.MONEY, clues.PAST, clues.PRIORITY, clues.STEP))
        return numbers <= _BASE_QUANTITIES and numbers != {1} and not other

    def names_other_lots(self, heading: str) -> bool:
        lots = set(self.found.cells(self.has["lot"]))
        at = self.found.headings.index(heading)
        return lots.issuperset(self.cells[heading]) and evidence.names_other_lots(self.found, self.has["lot"], at)

    def naming_machines(self) -> list[str]:
        types = self.context.known.types
        texts = [text for text, cells in self.cells.items() if evidence.share_among(cells, types) >= 0.5]
        return [text for text in texts if not mostly(evidence.is_number, self.cells[text])]

    def headed_by_machines(self) -> list[str]:
        return [text for text in self.holding(evidence.is_duration) if self.context.known.type_in(text)]


def _may_be_working_time(cell: Cell) -> bool:
    """Shifts in a day, hours in a day, or hours in a week."""
    number = evidence.number_in(cell)
    return 0 < number <= 168 if number is not None else evidence.is_duration(cell)


def _says_per(cell: Cell) -> bool:
    said = parse_heading(shown(cell))
    return bool(said.unit and said.per)
