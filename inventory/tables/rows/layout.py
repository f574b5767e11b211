"""Separates a table's rows from what people and reports put among them: titles, totals, repeated headings."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from inventory.tables.cells.dittos import fill_dittos
from inventory.tables.cells.durations import UNITS
from inventory.tables.cells.text import Cell, Mark, read_text, shown, squash, word_set, words
from inventory.tables.model import schema
from inventory.tables.model.declaring import MOMENTS, NUMERIC, Kind, Table
from inventory.tables.model.faults import Report, count, listing
from inventory.tables.model.limits import Allowance
from inventory.tables.recognising.headings import Heading, parse_heading
from inventory.tables.recognising.sheets import Found

_TOTAL = re.compile(
    r"(.* )?(sub-?|sous-)?(totals?|totaux|totales?|sum|(gesamt|zwischen)?(summe|ergebnis)|gesamt|suma|somme|"
    r"totaal|razem|celkem|summa|yhteensä|toplam|összesen|итого|всего)([ :(].*)?|\*+|Σ",
    re.IGNORECASE,
)
_FOOTER = re.compile(
    r"(page|seite|página|pagina) \d+ ?(of|/|von|de|sur|din) ?\d+.*|(page|seite|página|pagina) \d+|"
    r"(printed|exported|generated|created|end of|gedruckt|erstellt|imprimé|impreso|notes?:|source:)\W.*|"
    r"\(?\d+ (rows?|records?|lines?|items?|entries|zeilen|lignes)\b.*|```\w*|# .*|[-=_+|*# ]{3,}",
    re.IGNORECASE,
)
_OF_LOT = ("lot", "part", "quantity", "order", "importance", "due", "penalty", "priority", "feeds")
_LISTS_OF_NAMES = (schema.PARTS, schema.MACHINES, schema.PEOPLE, schema.TOOLS, schema.TYPES)
_NULLS = ("NULL", "null", "(null)", "\\N")
_UNIT_LABELS = word_set("pcs, pc, pieces, ea, stk, st, buc, eur, usd, date, text, hmm, hhmm, kg, mm, no, id, unit")


@dataclass
class Body:
    """The rows of one table on one sheet."""

    found: Found
    table: Table
    rows: list[list[Cell]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)  # as a spreadsheet counts them
    skipped: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))  # row numbers, by reason
    units: dict[int, str] = field(default_factory=dict)  # from a row of units, by place
    left_out: set[str] = field(default_factory=set)  # the lots of rows that were struck out or hidden

    @property
    def label(self) -> str:
        return self.found.sheet.label

    def cells(self, column: str) -> list[Cell]:
        at = self.found.match.columns.get(column)
        return [""] * len(self.rows) if at is None else [row[at] for row in self.rows]

    def below(self, column: str) -> Heading:
        """What the row of units says of a column."""
        return parse_heading(self.units.get(self.found.match.columns[column], ""))


def cut_body(found: Found, table: Table, report: Report, settings: Mapping[str, str] | None = None) -> Body:
    body, rows, width = Body(found, table), found.sheet.rows, len(found.headings)
    Allowance().spend(body.label, cells=width * sum(map(bool, rows)))
    sorter = _Sorter(found, table)
    for place, row in enumerate(rows):
        if place == found.row:
            continue
        number = found.sheet.number(place)
        if row.count("") == len(row):
            body.skipped["empty"].append(number)
            continue
        if len(row) < width:
            row = row + [""] * (width - len(row))
        if place < found.row:
            reason = "above the headings"
        elif not body.rows and sorter.is_units(row):
            reason, body.units = "units", {at: shown(cell) for at, cell in enumerate(row)}
        else:
            reason = sorter.reason_to_skip(row, place + 1)
        if reason:
            body.skipped[reason].append(number)
        elif found.sheet.delimiter and len(row) > width and any(row[width:]):
            message = "The row has more cells than there are headings. A cell that holds the separator needs quotes."
            report.fault(body.label, number, "", shown(next(filter(None, row[width:]))), message, "Broken rows")
        else:
            body.rows.append(row)
            body.numbers.append(number)
    _fill_dittos(body, report)
    _leave_out_marked(body, settings or {}, report)
    _blank_nulls(body)
    _report_unheaded(body, report)
    return body


def _fill_dittos(body: Body, report: Report) -> None:
    """Where a name may stand only once, it cannot be the same as above."""
    once = body.table.record and body.table.key == 1
    own_name = [body.found.match.columns.get(body.table.columns[0].name, -1)] if once else []
    if changed := fill_dittos(body.rows, own_name):
        rows = listing(body.numbers[place] for place in changed)
        report.notice(body.label, f"Ditto marks were read as the cell above (row {rows}).")


def _leave_out_marked(body: Body, settings: Mapping[str, str], report: Report) -> None:
    """Hiding a lot takes it off the list. A filter only changes the view, and so does hiding master data."""
    marks = body.found.sheet.marks
    hidden = settings.get("hidden_rows")
    leaves_out = {
        Mark.STRUCK: settings.get("struck_rows", "skip") == "skip",
        Mark.HIDDEN: hidden == "skip" or (not hidden and body.table in (schema.LOTS, schema.FLAT_LIST)),
        Mark.FOLDED: hidden == "skip",
    }
    for mark in Mark if marks else ():
        if not (numbers := [number for number in dict.fromkeys(body.numbers) if marks.get(number) is mark]):
            continue
        setting, out = "struck_rows" if mark is Mark.STRUCK else "hidden_rows", leaves_out.get(mark, False)
        message = f"{'Left out' if out else 'Read all the same'}: {count(len(numbers), 'row')} {mark}"
        message += f" (row {listing(numbers)})."
        if mark in leaves_out and setting not in settings:
            message += f" To change that, set {setting} to {'read' if out else 'skip'}."
        report.notice(body.label, message, warning=setting not in settings or mark not in leaves_out)
        if out:
            body.skipped[mark] += numbers
            _remove(body, set(numbers))


def _remove(body: Body, numbers: set[int]) -> None:
    """In a flat list, the rows below may rely on a removed row for the cells of their lot."""
    places = body.found.match.columns
    shared = [
        places[column.name] for column in schema.LOTS.readable if column.name in places and column.name in _OF_LOT
    ]
    rows, kept, head = [], [], list[Cell]()
    for number, row in zip(body.numbers, body.rows, strict=True):
        lot = row[places["lot"]] if "lot" in places else ""
        head = head if lot == "" else row if number in numbers else []
        if number in numbers:
            body.left_out.add(read_text(lot))
            continue
        if head and body.table is schema.FLAT_LIST:
            row = [head[at] if at in shared and cell == "" else cell for at, cell in enumerate(row)]
        rows.append(row)
        kept.append(number)
    body.rows, body.numbers = rows, kept


def is_labelled_total(cells: list[Cell]) -> bool:
    return any(isinstance(cell, str) and _TOTAL.fullmatch(cell[:200]) for cell in cells)


def _blank_nulls(body: Body) -> None:
    """A database writes NULL in empty cells. It is a name like any other until it stands for a number or a date."""
    typed = [column.name for column in body.table.readable if column.kind in (*NUMERIC, *MOMENTS, Kind.FLAG)]
    cells = {cell for name in typed if name in body.found.match.columns for cell in set(body.cells(name))}
    if nulls := cells.intersection(_NULLS):
        body.rows = [["" if cell in nulls else cell for cell in row] for row in body.rows]


def _report_unheaded(body: Body, report: Report) -> None:
    blank = [at for at, heading in enumerate(body.found.headings) if not heading]
    if filled := [at + 1 for at in blank if any(row[at] != "" for row in body.rows)]:
        report.notice(body.label, f"Ignored, for lack of a heading: column {listing(filled)}.", warning=True)


def report_skipped(body: Body, report: Report) -> None:
    if total := sum(map(len, body.skipped.values())):
        reasons = "; ".join(f"{reason} (row {listing(numbers)})" for reason, numbers in body.skipped.items())
        report.notice(body.label, f"{count(total, 'row')} skipped: {reasons}.")


class _Sorter:
    """Tells a row of data from the others. A row that has all its required cells is data, whatever it says."""

    def __init__(self, found: Found, table: Table) -> None:
        places, rows = found.match.columns, found.sheet.rows
        self.table = table
        self.required = [places[name] for name in table.required if name in places]
        self.headings = {at: squash(found.headings[at]) for at in self.required}
        self.first_heading = found.headings[self.required[0]].casefold() if self.required else ""
        summed = (Kind.NUMBER, Kind.MINUTES)
        self.summed = {places[c.name] for c in table.readable if c.kind in summed and c.name in places}
        self.names = {places[c.name] for c in table.readable if c.kind is Kind.NAME and c.name in places}
        self.identifying = {places[c.name] for c in table.readable if c.kind not in summed and c.name in places}
        self.titles = {tuple(filter(None, row)) for row in rows[: max(found.row, 0)]}
        self.rows = rows
        self.last_full = next((n for n in range(len(rows), 0, -1) if len(rows[n - 1]) - rows[n - 1].count("") > 1), 0)

    def is_units(self, row: list[Cell]) -> bool:
        filled = [cell for cell in row if cell != ""]
        if not all(isinstance(cell, str) and not re.search(r"\d", re.sub("/ ?10+", "", cell)) for cell in filled):
            return False
        texts = [shown(cell) for cell in filled]
        if all(re.fullmatch(r"\(.*\)|\[.*\]", text) for text in texts):
            return True
        known = [text for text in texts if set(words(text)) & _UNIT_LABELS.union(UNITS) or not words(text)]
        return (
            len(known) == len(texts)
            and any(map(words, texts))
            and (any(row[at] for at in self.summed) or not all(row[at] for at in self.required))
        )

    def reason_to_skip(self, row: list[Cell], number: int) -> str:
        if not self.required:
            return ""
        first = row[self.required[0]]
        repeats = isinstance(first, str) and first.casefold() == self.first_heading
        if repeats and all(squash(shown(row[at])) == text for at, text in self.headings.items()):
            return "repeated headings"
        complete = "" not in row or all(row[at] != "" for at in self.required)
        if complete and len(self.required) > 1 and number < self.last_full and first != row[self.required[-1]]:
            return ""
        filled = [cell for cell in row if cell != ""]
        if all(isinstance(cell, str) and re.fullmatch(r"[-=_+:]{3,}|[-–]", cell) for cell in filled):
            return "a ruled line"
        if self._is_total(row, filled, complete, number):
            return "a total"
        if complete and len(self.required) > 1:
            return ""
        if tuple(filled) in self.titles:
            return "a repeated title"
        return "a note" if self._is_note(filled, number) else ""

    def _is_total(self, row: list[Cell], filled: list[Cell], complete: bool, number: int) -> bool:
        texts = [shown(cell)[:200] for cell in filled if re.search(r"[^\W\d]|\*", shown(cell))]
        labelled = bool(texts) and _TOTAL.fullmatch(texts[0]) is not None
        if not any(row[at] != "" for at in self.identifying):
            return labelled or any(row[at] != "" for at in self.summed)
        if labelled and complete:  # a table with so few required cells cannot tell a total by its gaps
            alone = len(texts) == 1 and len(words(texts[0].lower().removeprefix("grand"))) == 1
            return self.table in _LISTS_OF_NAMES and number >= self.last_full and alone
        return labelled and (len(texts) == 1 or sum(row[at] != "" for at in self.names) <= 1)

    def _is_note(self, filled: list[Cell], number: int) -> bool:
        text = " ".join(map(shown, filled))[:500]
        if len(filled) <= 2 and _FOOTER.fullmatch(text):
            return True
        set_apart = any(
            row.count("") == len(row) for row in self.rows[self.last_full : min(number, self.last_full + 9)]
        )
        return len(filled) == 1 and set_apart and " " in text and len(self.required) > 1
