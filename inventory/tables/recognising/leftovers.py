"""Looks at the columns that nothing reads. Their values give away those that would have changed the plan."""

from collections.abc import Callable, Iterator

from inventory.tables.cells.statuses import is_closed_status, is_finished_status, is_status
from inventory.tables.cells.text import Cell, shown, squash, word_set, words
from inventory.tables.model import schema
from inventory.tables.model.faults import Report, listing
from inventory.tables.recognising import clues, evidence
from inventory.tables.recognising.evidence import Context, filled, mostly, number_in
from inventory.tables.recognising.headings import parse_heading
from inventory.tables.recognising.patterns import Patterns
from inventory.tables.recognising.sheets import Found

_BASE_QUANTITIES = {1, 10, 50, 100, 500, 1_000, 10_000}
_USUAL_SETUPS = set(range(0, 245, 5))  # minutes
_RANKS = set(range(6))
_PROGRESS_WORDS = word_set(
    "remaining, open, balance, outstanding, complete, completed, done, finished, actual, scrap, scrapped, rejected, "
    "offen, offene, rest, restmenge, ausschuss, fertig, reste, restante, rebut, pendiente, rămas, rămasă"
)
_DUE_WORDS = word_set("due, ship, delivery, promise, promised, deadline, termin, liefertermin, livraison, entrega")
_COUNT_WORDS = word_set("count, quantity, qty, capacity, machines, anzahl, kapazität, capacité, capacidad, cantidad")
_ALL_PLANNED = "Work that it shows as done or lost is planned all the same."

Doubt = tuple[list[str], str, str]  # the headings, what stands under them, and what follows


def report_leftovers(found: Found, context: Context, report: Report) -> None:
    """A column is named once, for the likeliest reason."""
    named: set[str] = set()
    for headings, holds, effect in _Leftovers(found, context).doubts():
        if headings := [text for text in dict.fromkeys(headings) if text not in named]:
            named.update(headings)
            what = listing(headings) + f", with {holds}" * bool(holds)
            report.notice(found.sheet.label, f"Not read: {what}. {effect}", warning=True)


class _Leftovers:
    def __init__(self, found: Found, context: Context) -> None:
        self.found, self.context, self.has = found, context, found.match.columns
        taken = found.chosen_places().union(self.has.values(), found.set_aside)
        places = {text: at for at, text in enumerate(found.headings) if text and at not in taken}
        self.cells = {text: cells for text, at in places.items() if (cells := filled(found, at))}
        self.places, self.patterns = places, Patterns(found, context)
        # A faint pattern counts only under a heading that does not explain it.
        self.strange = [text for text in self.cells if not (clues.NO_EFFECT(text) or clues.MONEY(text))]

    def holding(self, test: Callable[[Cell], object]) -> list[str]:
        return [heading for heading, cells in self.cells.items() if mostly(test, cells)]

    def headed(self, telling: frozenset[str]) -> list[str]:
        return [text for text in self.cells if telling.intersection(words(text))]

    def showing(self, pattern: Callable[[int], bool]) -> list[str]:
        return [text for text in self.strange if pattern(self.places[text])]

    def among(self, numbers: set[int] | frozenset[int]) -> list[str]:
        return [text for text in self.strange if all(number_in(cell) in numbers for cell in self.cells[text])]

    def is_open(self, column: str, setting: str) -> bool:
        return column not in self.has and setting not in self.context.settings

    def doubts(self) -> Iterator[Doubt]:
        table = self.found.table
        if "quantity" in self.has and clues.THOUSANDS(heading := self.found.heading("quantity")):
            yield [f"the thousands in {heading}"], "its numbers taken as they stand", "Give the quantities in pieces."
        if "quantity" in self.has:
            units = [text for text in self.cells if parse_heading(text).unit_of == "" or squash(text) == "uom"]
            bulk = [text for text in units if any(clues.THOUSANDS(shown(cell)) for cell in self.cells[text][:30])]
            yield bulk, "thousands", "Give the quantities in pieces."
        if table in (schema.LOTS, schema.FLAT_LIST, schema.OPERATIONS):
            yield self.headed(_PROGRESS_WORDS), "", _ALL_PLANNED
        if table in (schema.LOTS, schema.FLAT_LIST):
            yield from self.on_progress()
            yield from self.on_dates()
        if table and table.has_run_times:
            yield from self.on_steps()
        if table in (schema.LOTS, schema.FLAT_LIST):
            yield from self.on_lots()
        if table is schema.DOWNTIME:
            yield from self.on_downtime()
        if table is schema.MACHINES:
            yield from self.on_machines()
        if table and table.rare:
            yield from self.on_team()
        if table is schema.SHIFTS:
            yield (
                self.holding(evidence.day_in),
                "dates",
                "To limit a shift to some dates, head them valid_from and valid_until.",
            )
            timed = self.holding(lambda it: evidence.is_clock(it) or evidence.is_hours(it) or evidence.is_number(it))
            yield timed, "times or numbers", "A shift has no breaks: give the work before and after one as two rows."

    def on_progress(self) -> Iterator[Doubt]:
        yield self.shares(), "percentages", _ALL_PLANNED
        if "quantity_done" not in self.has:
            counted = self.showing(self.patterns.counts_pieces)
            counted = [text for text in counted if not (_is_timed(text) or clues.WAIT(text) or clues.SETUP(text))]
            yield counted, "what may be pieces done or left", "The whole quantity is planned."
        statuses = [text for text in self.statuses() if not clues.OTHER_STATUS(text)]
        if self.found.table is schema.LOTS:
            yield (
                [text for text in statuses if not squash(text).endswith("status")],
                "statuses",
                "Every lot is planned.",
            )
        else:
            if self.is_open("status", "status_column"):
                following, machines = self.showing(self.patterns.follows_progress), self.naming_machines()
                statuses += [text for text in following if not (clues.OTHER_STATUS(text) or text in machines)]
            effect = (
                "Steps that it shows as finished are planned all the same. If it is their status, set status_column."
            )
            yield statuses, "statuses", effect
        noted = [text for text, cells in self.cells.items() if clues.NOTE(text) and any(map(_stops_work, cells))]
        yield noted, "words such as cancelled or on hold", "Those rows are planned like the others."
        yield self.showing(self.patterns.marks_some_rows), "marks on some rows", "They are planned like the others."

    def shares(self) -> list[str]:
        """A workbook keeps 50 % as 0.5."""
        written = self.holding(_is_share) + [text for text in self.holding(evidence.is_number) if "%" in text]
        for text in self.holding(evidence.is_number):
            numbers = {number_in(cell) or 0 for cell in self.cells[text]}
            if max(numbers) == 1 and min(numbers) >= 0 and numbers - {0, 1} and not _is_timed(text):
                written.append(text)
        return [text for text in written if text in self.strange]

    def statuses(self) -> list[str]:
        """The columns that show some work as over or held, and those of states that Ordo does not know."""
        closing = [text for text in self.holding(is_status) if any(map(is_closed_status, self.cells[text]))]
        closing += [text for text in self.strange if any(map(is_closed_status, self.cells[text][:10]))]
        headed = [text for text in self.cells if is_finished_status(text)]
        unknown = [text for text, cells in self.cells.items() if len(cells) > 1 and not all(map(is_status, cells[:10]))]
        return closing + headed + [text for text in unknown if clues.STATUS(text)]

    def on_dates(self) -> Iterator[Doubt]:
        today = self.context.today
        if self.is_open("due", "due_column"):
            dated = self.holding(lambda cell: evidence.is_date(cell) and not shown(cell).isalpha())
            dated += [text for text in self.holding(lambda it: evidence.may_be_date(it, today)) if text in self.strange]
            effect = "No column gives due dates, so no lot can be late. If one does, set due_column."
            yield dated, "dates", effect
            counted = [text for text in self.holding(evidence.is_whole) if clues.DUE(text) and text in self.strange]
            counted = [it for it in counted if not clues.QUANTITY(it) and parse_heading(it).unit in ("", "d")]
            yield self.headed(_DUE_WORDS) + counted, "", effect
        elif "due" in self.has and today and "due_column" not in self.context.settings:
            dues = set(filled(self.found, self.has["due"]))
            ahead = [
                text
                for text in self.holding(evidence.day_in)
                if not clues.SCHEDULED(text)
                and any((evidence.day_in(it) or today) > today for it in self.cells[text][:200] if it not in dues)
            ]
            effect = (
                f'The due dates are those under "{self.found.heading("due")}". To use these, set due_column. '
                "If no work can start before them, head them available_from."
            )
            yield ahead, "dates still to come", effect

    def on_steps(self) -> Iterator[Doubt]:
        if self.is_open("base_quantity", "base_quantity_column"):
            effect = "If the times are for that many pieces, set base_quantity_column."
            yield [text for text in self.cells if self.may_be_base(text)], "round numbers", effect
            sized = self.found.table is schema.ROUTINGS and "lot_min" not in self.has
            counts = [it for it in self.holding(evidence.is_whole) if set(map(number_in, self.cells[it])) != {1}]
            yield [it for it in counts if clues.AT_ONCE(it) or (sized and clues.BATCH(it))], "numbers of pieces", effect
        repeated = [it for it in self.holding(evidence.is_whole) if set(map(number_in, self.cells[it])) - {0, 1}]
        yield list(filter(clues.PASSES, repeated)), "numbers", "Each step is done once. Give the time of all passes."
        effect = "The unit of a time comes from its own heading or cell. Choose on the import page what this column is."
        yield self.holding(_says_per), "units", effect
        yield self.headed_by_machines(), "numbers under the names of machines", "That work is not planned."
        others = [text for text in self.naming_machines() if self.patterns.names_other_centers(self.places[text])]
        yield others, "other machines", f'Each step is planned only where "{self.found.heading("type")}" says.'
        differing = [text for text in self.cells if clues.QUANTITY(text) or clues.VERSION(text)]
        differing = [text for text in differing if not self.patterns.goes_with_lot(self.places[text])]
        if self.found.table is schema.ROUTINGS:
            yield list(filter(clues.VERSION, differing)), "several versions", "A lot does the steps of all of them."
        elif "quantity" in self.has:
            counts = [text for text in differing if clues.QUANTITY(text) and not clues.PAST(text)]
            yield counts, "other quantities", f'Each step works on those under "{self.found.heading("quantity")}".'
        if self.is_open("step", "step_column"):
            effect = "Steps are done in the order of their rows. If it gives their order, set step_column."
            yield self.showing(self.patterns.orders_steps_otherwise), "what may be step numbers", effect
        timed = [text for text in self.holding(evidence.is_duration) if not (_is_timed(text) or clues.PAST(text))]
        if "transfer_min" not in self.has:
            waits = [text for text in timed if clues.WAIT(text) and any(map(number_in, self.cells[text]))]
            yield waits, "numbers", "A step can start as soon as the one before ends. Head a wait transfer_min."
        if self.is_open("setup_min", "setup_column"):
            usual = [text for text in self.among(_USUAL_SETUPS) if not (clues.QUANTITY(text) or clues.STEP(text))]
            setups = [text for text in timed if (text in usual or clues.SETUP(text)) and not clues.MONEY(text)]
            setups = [text for text in setups if any(map(number_in, self.cells[text]))]
            yield setups, "what may be times", "No step has a setup. If it gives one, set setup_column."

    def on_lots(self) -> Iterator[Doubt]:
        if "feeds" not in self.has:
            long_names = self.holding(lambda cell: len(shown(cell)) > 2 or not evidence.is_number(cell))
            effect = "No lot waits for another. To say that one is built into another, head it feeds."
            yield [text for text in long_names if self.names_other_lots(text)], "other lots", effect
        if self.found.table is schema.LOTS:
            effect = "Lots follow their parts' routings. As a flat list, the sheet would give their own steps."
            yield self.naming_machines() + self.headed_by_machines(), "machines or their work", effect
            if "next_step" not in self.has:
                steps = [it for it in self.among(self.context.known.steps) if clues.STEP(it) or len(self.cells[it]) > 1]
                effect = "Every lot starts at its first step. If it says where they are, head it next_step."
                yield steps, "what may be step numbers", effect
        if self.is_open("priority", "priority_column") and "penalty" not in self.has:
            ranks = [text for text in self.among(_RANKS) if len(self.cells[text]) > 1 and not _is_timed(text)]
            ranks = [text for text in ranks if self.patterns.goes_with_lot(self.places[text])]
            yield ranks, "what may be ranks", "All lots count alike. If it gives their priority, set priority_column."

    def on_downtime(self) -> Iterator[Doubt]:
        if self.is_open("machine", "machine_column"):
            effect = "No column gives the machine, so each row closes the whole shop. If one does, set machine_column."
            yield [text for text in self.cells if not clues.HOLIDAY(text)], "values", effect
        yield from self.on_periods()

    def on_periods(self) -> Iterator[Doubt]:
        timed = self.holding(lambda it: evidence.is_clock(it) or evidence.is_hours(it))
        if not any(evidence.has_clock(cell) for cell in filled(self.found, self.has["end"])):
            timed += [text for text in self.holding(evidence.is_number) if parse_heading(text).unit in ("min", "h")]
        yield timed, "times", "A date alone stands for its whole day. Write the time of day in the date's own cell."
        repeats = [it for it in self.strange if clues.REPEAT(it) or any(map(clues.REPEAT, map(shown, self.cells[it])))]
        yield repeats, "repeats", "Each row counts once. Give a row for every time."

    def on_machines(self) -> Iterator[Doubt]:
        counts = [text for text in self.holding(evidence.is_whole) if clues.QUANTITY(text)]
        yield self.headed(_COUNT_WORDS) + counts, "", "Each row is one machine."
        states = [text for text, cells in self.cells.items() if clues.STATUS(text) and not all(map(_works, cells))]
        effect = "Every machine is planned as working. Give one that is not a downtime, or leave it out."
        yield states + self.showing(self.patterns.marks_some_rows), "states", effect
        yield self.shares(), "percentages", "If they say how fast a machine works, head them efficiency."
        timed = self.holding(lambda it: evidence.is_clock(it) or evidence.is_hours(it) or evidence.is_days(it))
        counted = self.holding(_may_be_working_time) if "calendar" not in self.has else []
        counted = [text for text in counted if text in self.strange or (_is_timed(text) and not clues.MONEY(text))]
        effect = "A machine works as its calendar in shifts says, and without one it never stops."
        yield timed + counted, "what may be working time", effect

    def on_team(self) -> Iterator[Doubt]:
        table = self.found.table
        states = self.showing(self.patterns.marks_some_rows)
        states += [text for text, cells in self.cells.items() if clues.STATUS(text) and not all(map(_works, cells))]
        numbers = [text for text in self.holding(evidence.is_number) if text in self.strange]
        if table is schema.SKILLS:
            graded = [text for text in self.strange if len(self.cells[text]) > 1 and text not in numbers]
            graded = [text for text in graded if not self.goes_with_person(text)]
            levels = states + self.among(_RANKS) + self.shares() + graded + self.holding(evidence.day_in)
            yield levels, "levels, states or dates", "Every row gives its skill. Leave out those that do not count."
        elif table is schema.PEOPLE:
            ends = [text for text in self.holding(evidence.day_in) if self.is_last_day(text)]
            yield states + ends, "states or dates", "Everyone is planned. Leave out who has left, or give an absence."
            yield self.shares(), "shares", "Everyone works all the hours of their calendar, at one pace."
        elif table in (schema.ABSENCES, schema.OVERTIME):
            yield states, "states", "Every row counts. Leave out those that do not."
            yield from self.on_periods()
        elif table is schema.TOOLS:
            counts = [
                text for text in numbers if "count" not in self.has and mostly(evidence.is_whole, self.cells[text])
            ]
            yield counts, "numbers", "There is one of each tool. If they say how many, head them count."
            yield states, "states", "Every tool is planned as working. Give one that is not the count 0."
        elif table is schema.TYPES:
            yield numbers + states, "numbers or marks", "To say how many people a type needs, head them crew."

    def goes_with_person(self, heading: str) -> bool:
        pairs = set(zip(self.found.cells(self.has["person"]), self.found.cells(self.places[heading]), strict=True))
        return len(pairs) == len({person for person, _ in pairs})

    def is_last_day(self, heading: str) -> bool:
        """Everyone has a birthday and a first day, and only some have a last one."""
        cells = [row[self.places[heading]] for row in self.patterns.rows]
        today = self.context.today
        return "" in cells or bool(today and any((evidence.day_in(cell) or today) > today for cell in cells))

    def may_be_base(self, heading: str) -> bool:
        numbers = set(map(number_in, self.cells[heading]))
        other = any(clue(heading) for clue in (clues.PAST, clues.PRIORITY, clues.STEP))
        return numbers <= _BASE_QUANTITIES and numbers != {1} and heading in self.strange and not other

    def names_other_lots(self, heading: str) -> bool:
        lots = set(self.found.cells(self.has["lot"]))
        at = self.places[heading]
        return lots.issuperset(self.cells[heading]) and evidence.names_other_lots(self.found, self.has["lot"], at)

    def naming_machines(self) -> list[str]:
        types = self.context.known.types
        texts = [text for text, cells in self.cells.items() if evidence.share_among(cells, types) >= 0.5]
        return [text for text in texts if not mostly(evidence.is_number, self.cells[text])]

    def headed_by_machines(self) -> list[str]:
        return [text for text in self.holding(evidence.is_duration) if self.context.known.type_in(text)]


def _is_timed(heading: str) -> bool:
    return bool(parse_heading(heading).unit)


def _is_share(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.endswith("%") and evidence.is_number(cell[:-1].strip())


def _stops_work(cell: Cell) -> bool:
    return clues.STOPPED(shown(cell))


def _works(cell: Cell) -> bool:
    return clues.WORKING(shown(cell))


def _may_be_working_time(cell: Cell) -> bool:
    """Shifts in a day, hours in a day, or hours in a week."""
    number = number_in(cell)
    return 0 < number <= 168 if number is not None else evidence.is_duration(cell)


def _says_per(cell: Cell) -> bool:
    said = parse_heading(shown(cell))
    return bool(said.unit and said.per)
