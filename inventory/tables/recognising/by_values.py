"""Chooses between headings by their values, and finds the columns whose headings are not among the usual ones."""

from collections.abc import Callable, Container
from dataclasses import replace
from itertools import accumulate

from inventory.tables.cells import moments
from inventory.tables.cells.dittos import DITTOS
from inventory.tables.cells.loose_dates import find_week
from inventory.tables.cells.priorities import are_ranks
from inventory.tables.cells.statuses import is_finished_status, is_status
from inventory.tables.cells.text import NO, YES, Cell, shown, squash
from inventory.tables.model import schema
from inventory.tables.model.faults import Question, Report, listing
from inventory.tables.recognising import clues, evidence
from inventory.tables.recognising.evidence import (
    Context,
    filled,
    is_date,
    is_duration,
    is_number,
    is_whole,
    mostly,
    share_among,
)
from inventory.tables.recognising.headings import TIME_OF_DAY, UNIT, Match, parse_heading
from inventory.tables.recognising.sheets import RUN_TIMES, Found, refined
from inventory.tables.recognising.vocabulary import ALIASES, COLUMN_SETTINGS, NONE

_FURTHEST_DUE = 180  # days; dates that all lie further ahead are not what a shop works to
_LISTS = (schema.LOTS, schema.FLAT_LIST, schema.OPERATIONS, schema.ROUTINGS)


def choose_columns(found: Found, context: Context, report: Report) -> Found:
    """What the planner has chosen, in a profile or a setting, stays as it is."""
    chooser = _Chooser(found, context, report)
    chooser.follow_settings()
    if found.table in _LISTS:
        chooser.choose_for_list()
    elif found.table is schema.DOWNTIME:
        chooser.find_machine()
    elif found.table in (schema.MACHINES, schema.PEOPLE):
        chooser.find_calendar()
    rivals = {at: name for at, name in found.match.rivals.items() if chooser.is_still_rival(at, name)}
    chosen = replace(found, match=Match(chooser.columns, rivals), total_has_setup=chooser.total_has_setup)
    return refined(chosen, only_units=True) if chooser.columns != found.match.columns else chosen


def run_time_column(heading: str) -> str:
    """Which of the run times a heading is, as far as its words say."""
    if per := parse_heading(heading).per:
        return per
    if clues.PER_PIECE(heading):
        return "unit_min"
    return "lot_min" if clues.PER_LOT(heading) or clues.TOTAL(heading) else "run_min"


class _Chooser:
    def __init__(self, found: Found, context: Context, report: Report) -> None:
        assert found.table
        self.found, self.context, self.known, self.report = found, context, context.known, report
        self.headings, self.columns = found.headings, dict(found.match.columns)
        self.wanted = {column.name for column in found.table.readable}
        self.fixed = found.chosen_places() | found.set_aside
        self.declined: set[str] = set()  # the columns of which the planner says that there is none
        self.total_has_setup = False
        self._cells: dict[int, list[Cell]] = {}

    def cells(self, at: int) -> list[Cell]:
        if at not in self._cells:
            self._cells[at] = filled(self.found, at)
        return self._cells[at]

    def free(self, test: Callable[[Cell], object] | None = None) -> list[int]:
        """The columns with values that nothing reads yet."""
        taken = self.fixed.union(self.columns.values())
        places = [at for at, text in enumerate(self.headings) if text and at not in taken and self.cells(at)]
        return [at for at in places if test is None or mostly(test, self.cells(at))]

    def lacks(self, name: str) -> bool:
        return name in self.wanted and name not in self.columns and name not in self.declined

    def take(self, name: str, at: int, meaning: str = "", *, warning: bool = False) -> None:
        self.columns = {other: place for other, place in self.columns.items() if place != at} | {name: at}
        if meaning:
            self.report.notice(self.found.sheet.label, f'"{self.headings[at]}" was read as {meaning}.', warning=warning)

    def drop(self, *names: str) -> None:
        for name in names:
            for ending in ("", UNIT, TIME_OF_DAY):
                self.columns.pop(name + ending, None)

    def is_still_rival(self, at: int, name: str) -> bool:
        """Beside a column that names the shop's parts, "Material" is what they are made of."""
        used = self.columns.get(name)
        if name == "part" and used is not None and not share_among(self.cells(at), self.known.parts):
            same_heading = squash(self.headings[at]) == squash(self.headings[used])
            if share_among(self.cells(used), self.known.parts) == 1 and not same_heading:
                return False
        return at not in self.columns.values() and used == self.found.match.columns.get(name)

    def follow_settings(self) -> None:
        places = {squash(text): at for at, text in reversed(list(enumerate(self.headings))) if text}
        for setting, name in COLUMN_SETTINGS.items():
            answer = self.context.settings.get(setting, "")
            if name not in self.wanted or not answer:
                continue
            if answer.casefold() == NONE:
                self.declined.add(name)
            elif (at := places.get(squash(answer))) is not None and at not in self.fixed:
                self.drop(*(RUN_TIMES if name == "run_min" else [name]))
                self.take(run_time_column(self.headings[at]) if name == "run_min" else name, at)
                self.fixed.add(at)

    def choose_for_list(self) -> None:
        due = self.columns.get("due")
        if due is not None and due not in self.fixed and self.holds_minutes(due):
            self.drop("due")  # "Time required (min)"
        if "type" in self.wanted:
            self.choose_work_center()
        if "priority" in self.wanted:
            self.find("priority", "the priority", clues.PRIORITY, lambda cell: evidence.day_in(cell) is None)
            if self.lacks("priority") and len(ranked := [at for at in self.free() if are_ranks(self.cells(at))]) == 1:
                self.take("priority", ranked[0], "the priority")
        self.find("quantity", "the quantity", _is_lot_size, is_number)
        if self.found.table is not schema.LOTS:
            self.find("setup_min", "the setup time", _is_setup_time, is_duration)
            self.choose_run_time()
        self.find("lot", "the lot", _is_lot, _is_name)
        self.find_part()
        self.find("step", "the step", _is_step, is_whole)
        self.find_due()
        if self.lacks("feeds") and "lot" in self.columns:
            parents = [at for at in self.free() if clues.PARENT(self.headings[at])]
            if parents := [at for at in parents if evidence.names_other_lots(self.found, self.columns["lot"], at)]:
                self.take("feeds", parents[0], "the lot that this one is built into")
        if self.found.table is schema.FLAT_LIST:
            self.choose_status()
            self.find("alternative", "the mark of an alternative", clues.ALTERNATIVE, _is_mark)
            self.find_assembly()

    def holds_minutes(self, at: int) -> bool:
        counted = mostly(lambda cell: is_number(cell) and not moments.is_serial(cell), self.cells(at))
        return counted and bool(parse_heading(self.headings[at]).unit)

    def find(self, name: str, meaning: str, clue: Callable[[str], bool], test: Callable[[Cell], object]) -> None:
        """Takes the one column whose heading has the clue and whose values pass the test."""
        if self.lacks(name):
            fitting = [at for at in self.free() if clue(self.headings[at]) and mostly(test, self.cells(at))]
            if len(fitting) == 1:
                self.take(name, fitting[0], meaning)

    def naming(self, names: Container[str], places: list[int]) -> int | None:
        """The column that mostly holds these names. Numbers may do so by chance, so they must all fit."""
        shares = {at: share_among(self.cells(at), names) for at in places}
        fitting = [at for at in places if shares[at] >= (1 if mostly(is_number, self.cells(at)) else 0.5)]
        return max(fitting, key=lambda at: (shares[at], len(self.cells(at))), default=None)

    def choose_work_center(self) -> None:
        """The work center is the column that names machines."""
        now, types = self.columns.get("type"), self.known.types
        if now in self.fixed or (now is not None and share_among(self.cells(now), types) >= 0.5):
            return
        rivals = [at for at, name in self.found.match.rivals.items() if name == "type" and at not in self.fixed]
        texts = [at for at in self.free() if now is None or not mostly(is_number, self.cells(at)) or at in rivals]
        best = self.naming(types, texts)
        if best is None and now is not None and all(map(_is_kind_of_center, self.cells(now))):
            best = next((at for at in rivals if self.cells(at)), None)
        # Where the machines are new, an operation's name may happen to be that of an old one.
        if best is not None and (now is None or best in rivals or not share_among(self.cells(now), types)):
            self.take("type", best, "the work center, since it names machines", warning=now is not None)

    def find_machine(self) -> None:
        if self.lacks("machine"):
            names = self.known.machines.union(self.known.types)
            if (at := self.naming(names, self.free())) is not None:
                self.take("machine", at, "the machine, since it names machines")

    def find_calendar(self) -> None:
        """Only a column whose every name is a calendar: any other would be refused."""
        named = [at for at in self.free() if share_among(self.cells(at), self.known.calendars) == 1]
        named = [at for at in named if not mostly(is_number, self.cells(at)) and len(shown(self.cells(at)[0])) > 1]
        if self.lacks("calendar") and len(named) == 1:
            self.take("calendar", named[0], "the calendar, since it names calendars", warning=True)

    def find_part(self) -> None:
        """A flat list can do without, and would be refused for a column that differs between a lot's rows."""
        if not self.lacks("part"):
            return
        places = [at for at in self.free() if self.found.table is not schema.FLAT_LIST or not self.varies(at)]
        named = [at for at in places if clues.PART(self.headings[at]) and mostly(_is_name, self.cells(at))]
        if (at := self.naming(self.known.parts, places)) is not None:
            self.take("part", at, "the part, since it names parts")
        elif len(named) == 1 and self.found.table is not schema.FLAT_LIST:
            self.take("part", named[0], "the part")

    def choose_run_time(self) -> None:
        timed = [at for at in self.free(is_duration) if _is_run_time(self.headings[at])]
        planned = [at for at in timed if clues.PLANNED(self.headings[at])]
        now = [self.columns[name] for name in RUN_TIMES if name in self.columns]
        if self.fixed.intersection(now) or "run_min" in self.declined:
            return
        if (total := self.find_total(now or timed)) is not None:
            self.drop(*(name for name in RUN_TIMES if self.columns.get(name, total) != total))
            self.take("lot_min", total)
            self.total_has_setup = True
        elif len(now) == 1 and len(better := planned or timed) == 1 and self.is_time_spent(now[0], planned):
            self.drop(*RUN_TIMES)
            self.take_run_time(better[0], warning=True)
        elif not now and len(better := planned or timed) == 1:
            self.take_run_time(better[0])
        elif not now and "setup_min" in self.columns and "fixed_min" not in self.columns:
            self.ask_for_run_time()

    def find_total(self, places: list[int]) -> int | None:
        """The time that equals the setup plus a column which nothing reads, whatever either is called."""
        if not {"setup_min", "quantity"} <= self.columns.keys() or sum(it in self.columns for it in RUN_TIMES) > 1:
            return None
        setup, quantity = self.columns["setup_min"], self.columns["quantity"]
        others = (_is_step, clues.PRIORITY, clues.PAST, clues.MONEY, clues.NOT_RUN, clues.QUANTITY)
        runs = [at for at in self.free(is_number) if not any(clue(self.headings[at]) for clue in others)]
        totals = [at for at in places if at != self.columns.get("unit_min")]
        pairs = ((total, run) for total in totals for run in runs if run != total)
        return next((at for at, run in pairs if evidence.is_setup_plus(self.found, at, setup, run, quantity)), None)

    def is_time_spent(self, at: int, planned: list[int]) -> bool:
        """A column of zeros is the time booked so far. So is a bare total that falls short of a planned time."""
        if not any(evidence.number_in(cell) != 0 for cell in self.cells(at)):
            return True
        if not (planned and clues.TOTAL(self.headings[at])) or clues.PLANNED(self.headings[at]):
            return False
        rows = self.found.rows_below(evidence.ROWS_LOOKED_AT)
        pairs = [(evidence.number_in(row[at]) or 0, evidence.number_in(row[planned[0]]) or 0) for _, row in rows]
        same_unit = parse_heading(self.headings[at]).unit == parse_heading(self.headings[planned[0]]).unit
        short = any(total < time and (same_unit or not total) for total, time in pairs)
        return short or clues.EXPECTED(self.headings[planned[0]])

    def take_run_time(self, at: int, *, warning: bool = False) -> None:
        name = run_time_column(self.headings[at])
        meanings = {"unit_min": "the time for one piece", "lot_min": "the time for the whole lot"}
        meaning = "the pieces in that time" if parse_heading(self.headings[at]).rate else meanings.get(name)
        self.take(name, at, meaning or "the run time", warning=warning or not parse_heading(self.headings[at]).per)

    def ask_for_run_time(self) -> None:
        others = (clues.MONEY, clues.QUANTITY, clues.STEP, clues.PRIORITY, clues.PAST, clues.NOT_RUN, clues.LOT)
        texts = [self.headings[at] for at in self.free(is_duration)]
        if texts := [text for text in texts if not any(clue(text) for clue in others)]:
            options = (*((text, text) for text in texts), (NONE, "None: the steps have only a setup"))
            question = Question("run_time_column", "Which column gives the run time?", options)
            message = (
                f"No column gives the run time, and there are numbers under {listing(texts)}. "
                "Set run_time_column to its heading, or to none."
            )
            self.report.ask(question, self.found.sheet.label, self.found.number, listing(texts), "", message)

    def find_due(self) -> None:
        if not self.lacks("due"):
            return
        dated = [at for at in self.free() if self.holds_dates(at) and not _is_other_date(self.headings[at])]
        named = [at for at in dated if clues.DUE(self.headings[at])]
        if len(named) == 1 or (len(dated) == 1 and self.looks_ahead(dated[0])):
            meaning = "the due date, without which no lot can be late. If it is not one, set due_column to none"
            self.take("due", (named or dated)[0], meaning, warning=True)

    def holds_dates(self, at: int) -> bool:
        heading, cells = self.headings[at], self.cells(at)
        if clues.WEEK(heading) and mostly(lambda cell: find_week(cell, bare=True), cells):
            return True
        return mostly(is_date, cells) or (
            clues.DUE(heading) and mostly(lambda it: moments.is_serial(it) or find_week(it), cells)
        )

    def looks_ahead(self, at: int) -> bool:
        """The day on which an order came or was made is never still to come."""
        today, cells = self.context.today, self.cells(at)[:200]
        if any(find_week(cell, bare=clues.WEEK(self.headings[at])) for cell in cells):
            return True
        days = filter(None, map(evidence.day_in, cells))
        return today is not None and any(0 < (day - today).days <= _FURTHEST_DUE for day in days)

    def choose_status(self) -> None:
        """Of two statuses, the step's is the one that differs between a lot's rows, or whose heading says so."""
        now = self.columns.get("status")
        flags = [at for at in self.free(_is_flag) if is_finished_status(self.headings[at])]
        if self.lacks("status") and len(flags) == 1 and all(map(_is_flag, self.cells(flags[0]))):
            self.take("status", flags[0], "the mark of a finished step")
            return
        others = [at for at in self.free(is_status) if not clues.OTHER_STATUS(self.headings[at])]
        if not others or now in self.fixed or "status" in self.declined:
            return
        if now is not None and (clues.STEP_STATUS(self.headings[now]) or self.varies(now)):
            return
        for at in others:
            heading, rival = self.headings[at], self.found.match.rivals.get(at) == "status"
            rival = rival or "stat" in squash(heading) or clues.STATUS(heading)
            named = rival and (now is None or clues.STEP_STATUS(heading))
            if all(map(is_status, self.cells(at))) and (named or ((rival or now is None) and self.varies(at))):
                self.take("status", at, "the status of the step", warning=not (named or rival))
                if now is not None and "lot_status" not in self.columns and all(map(is_status, self.cells(now))):
                    self.take("lot_status", now, "the status of the order")
                return

    def by_lot(self, *places: int) -> list[tuple[Cell, ...]]:
        """Each row's lot and its cells at these places. A row without a lot belongs to the lot above it."""
        if "lot" not in self.columns:
            return []
        lots = accumulate(self.found.cells(self.columns["lot"]), _own_or_above)
        return list(zip(lots, *map(self.found.cells, places), strict=True))

    def varies(self, at: int) -> bool:
        pairs = {pair for pair in self.by_lot(at) if pair[1] != ""}
        return len(pairs) > len({lot for lot, _ in pairs})

    def find_assembly(self) -> None:
        """Sub-assemblies show in a column of small numbers, 0 for the product, under which the steps start again."""
        places = [at for at in self.free() if not clues.PARENT(self.headings[at])]
        named = [at for at in places if clues.ASSEMBLY(self.headings[at]) and not mostly(is_date, self.cells(at))]
        fitting = [at for at in named if self.tells_steps_apart(at) or self.counts_from_zero(at)]
        fitting = fitting or [at for at in places if self.counts_from_zero(at) and self.tells_steps_apart(at)]
        if self.lacks("assembly") and fitting:
            self.take("assembly", fitting[0])
            parents = [at for at in self.free(is_whole) if clues.PARENT(self.headings[at])]
            if self.lacks("parent_assembly") and len(parents) == 1:
                self.take("parent_assembly", parents[0])

    def counts_from_zero(self, at: int) -> bool:
        numbers = set(map(evidence.number_in, self.cells(at)))
        timed = parse_heading(self.headings[at]).unit or clues.PAST(self.headings[at])
        return {0, 1} <= numbers <= set(range(len(numbers) + 10)) and not timed

    def tells_steps_apart(self, at: int) -> bool:
        if "step" not in self.columns:
            return False
        rows = [row for row in self.by_lot(self.columns["step"], at) if _is_step_number(row[1])]
        return len({row[:2] for row in rows}) < len(set(rows)) == len(rows)


def _own_or_above(above: Cell, cell: Cell) -> Cell:
    return above if cell == "" or cell in DITTOS else cell


def _is_step_number(cell: Cell) -> bool:
    return shown(cell)[-1:].isdigit()


def _is_name(cell: Cell) -> bool:
    return is_whole(cell) or not is_date(cell)


def _is_lot(heading: str) -> bool:
    return clues.LOT(heading) and not (clues.QUANTITY(heading) or clues.DUE(heading) or "stat" in squash(heading))


def _is_step(heading: str) -> bool:
    return clues.STEP(heading) and not parse_heading(heading).unit


def _is_lot_size(heading: str) -> bool:
    said = parse_heading(heading)
    return clues.QUANTITY(heading) and not (clues.PAST(heading) or clues.NOT_THE_LOT_SIZE(heading) or said.unit)


def _is_setup_time(heading: str) -> bool:
    said = parse_heading(heading)
    timed = bool(said.unit) or said.time_of is not None or clues.TIME(heading)
    return clues.SETUP(heading) and timed and not (clues.PAST(heading) or clues.MONEY(heading))


def _is_run_time(heading: str) -> bool:
    said = parse_heading(heading)
    timed = bool(said.unit or said.per) or clues.TIME(heading)
    return timed and not any(clue(heading) for clue in (clues.PAST, clues.MONEY, clues.SETUP, clues.NOT_RUN))


def _is_other_date(heading: str) -> bool:
    """A bare "Date" could be any. "Order due" is a due date, but "Shipped" and "Required start" are not."""
    if clues.DUE(heading):
        return clues.NOT_DUE(heading)
    return clues.NOT_DUE(heading) or clues.OTHER_DATE(heading)


def _is_kind_of_center(cell: Cell) -> bool:
    """Business Central's "Type" says "Work Center" or "Machine Center"."""
    word = squash(shown(cell))
    return any(word in (name, f"{name}center", f"{name}centre") for name in ALIASES["type"] + ALIASES["machine"])


def _is_mark(cell: Cell) -> bool:
    return len(shown(cell)) <= 3 or squash(shown(cell)) in ("true", "false", "nein") or clues.ALTERNATIVE(shown(cell))


def _is_flag(cell: Cell) -> bool:
    return squash(shown(cell)) in YES | NO
