"""A4 sheets, across, with the plan's name on each. Lengths are millimetres."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from scheduling.engine.model.schedule import Schedule
from scheduling.translate import Case

LEFT, RIGHT, TOP, BOTTOM = 12, 285, 26, 196
LINE = 4.2
GREY, WASH, RULE, INK, RED = (90, 96, 108), (236, 238, 242), (200, 204, 212), (0, 0, 0), (170, 30, 24)
Colour = tuple[int, int, int]


@dataclass(frozen=True)
class Extent:
    """How much of a schedule is printed. By default, all."""

    days: int | None = None
    machine: str = ""
    first: date | None = None
    person: str = ""

    def machines(self, case: Case) -> list[int]:
        return [case.machine_index[self.machine]] if self.machine else list(range(len(case.machines)))

    def dates(self, case: Case, schedule: Schedule) -> tuple[date, date]:
        """The first and the last."""
        first = self.first or case.moment(int(schedule.start.min()) if len(schedule.start) else 0).date()
        last = max(first, case.moment(int(schedule.end.max(initial=0))).date())
        return first, first + timedelta(days=min((last - first).days, self.days - 1)) if self.days else last


class Column(NamedTuple):
    title: str
    width: float
    right: bool = False


def midnight(case: Case, day: date) -> int:
    """The engine time at which a day begins."""
    return case.seconds(datetime.combine(day, time(), case.zone))


def day_text(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b %Y}"


def time_text(moment: datetime, day: date) -> str:
    """For a row under the heading of `day`."""
    return f"{moment:%H:%M}" if moment.date() == day else f"{moment.day} {moment:%b, %H:%M}"


class Paper:
    def __init__(self, case: Case, title: str) -> None:
        from fpdf import FPDF  # slow to import, and most processes never print

        self.pdf = FPDF("landscape", "mm", "A4")
        self.title, self.y = title, float(TOP)
        self.footnote = f"Planned as of {day_text(case.moment(0))}, {case.moment(0):%H:%M}. Times: {case.time_zone}."
        self.pdf.set_creation_date(case.as_of)
        self.pdf.set_title(title)
        self.pdf.set_auto_page_break(False)
        for style, name in (("", "Regular"), ("B", "Bold")):
            self.pdf.add_font("roboto", style, str(files("font_roboto") / "files" / f"Roboto-{name}.ttf"))
        self._letter_width = cache(lambda letter, _style, _size: self.pdf.get_string_width(letter))

    def new_page(self, heading: str) -> None:
        self.pdf.add_page()
        self.pdf.set_line_width(0.15)
        self.pdf.set_draw_color(*RULE)
        self.font(15, bold=True)
        self.write(LEFT, 18, self.cut(heading, 185))
        self.font(10)
        self.write(RIGHT, 18, self.cut(self.title, 85), right=True)
        self.font(8, colour=GREY)
        self.write(LEFT, 203, self.footnote)
        self.write(RIGHT, 203, f"Page {self.pdf.page}", right=True)
        self.y = TOP

    def font(self, size: float, *, bold: bool = False, colour: Colour = INK) -> None:
        self.pdf.set_font("roboto", "B" * bold, size)
        self.pdf.set_text_color(*colour)

    def width(self, text: str) -> float:
        style, size = self.pdf.font_style, self.pdf.font_size_pt
        return sum(self._letter_width(letter, style, size) for letter in text)

    def write(self, x: float, y: float, text: str, *, right: bool = False) -> None:
        if text:
            self.pdf.text(x - right * self.width(text), y, text)

    def box(self, x: float, y: float, width: float, height: float, colour: Colour, style: str = "F") -> None:
        self.pdf.set_fill_color(*colour)
        self.pdf.rect(x, y, width, height, style)

    def cut(self, text: str, room: float) -> str:
        first, *rest = self.wrapped(text, room - 3)
        return f"{first}…" if rest else first

    def wrapped(self, text: str, room: float) -> list[str]:
        """Breaks at spaces where it can. Names tell lots apart by their last letters, so none is dropped."""
        text = " ".join(text.split())
        if self.width(text) <= room:
            return [text]
        lines, line = [], ""
        for letter in text:
            if self.width(line + letter) > room:
                whole, _, line = line.rpartition(" ") if " " in line else (line, "", "")
                lines.append(whole)
            line += letter
        return [*lines, line]

    def finished(self) -> bytes:
        return bytes(self.pdf.output())


class Listing:
    """A table in sections, which repeats its headings on each sheet."""

    def __init__(self, paper: Paper, heading: str, columns: Sequence[Column]) -> None:
        self.paper, self.heading, self.columns, self.section = paper, heading, columns, ""
        self._new_page()

    def begin(self, section: str) -> None:
        if self.paper.y + 20 > BOTTOM:
            self._new_page()
        self.section = section
        self._band(section)

    def row(self, cells: Sequence[str], colour: Colour = INK) -> None:
        """The colour is the last cell's."""
        paper = self.paper
        paper.font(9.5)
        lines = [
            paper.wrapped(cell, column.width - 3 - 3.5 * column.right)[:30]
            for cell, column in zip(cells, self.columns, strict=True)
        ]
        if paper.y + LINE * max(map(len, lines)) + 2 > BOTTOM:
            self._new_page()
            if self.section:
                self._band(f"{self.section}, continued")
            paper.font(9.5)
        self._cells(lines, colour)

    def _new_page(self) -> None:
        self.paper.new_page(self.heading)
        self.paper.font(8.5, bold=True, colour=GREY)
        self._cells([[column.title] for column in self.columns])

    def _band(self, text: str) -> None:
        paper = self.paper
        paper.box(LEFT, paper.y, RIGHT - LEFT, 7, WASH)
        paper.font(10.5, bold=True)
        paper.write(LEFT + 1.5, paper.y + 4.9, text)
        paper.y += 7

    def _cells(self, cells: Sequence[list[str]], last_colour: Colour = GREY) -> None:
        paper, x = self.paper, float(LEFT)
        for lines, column in zip(cells, self.columns, strict=True):
            if column is self.columns[-1]:
                paper.pdf.set_text_color(*last_colour)
            at = x + (column.width - 5 if column.right else 1.5)
            for number, line in enumerate(lines, 1):
                paper.write(at, paper.y + LINE * number, line, right=column.right)
            x += column.width
        paper.y += LINE * max(map(len, cells)) + 2
        paper.pdf.line(LEFT, paper.y, RIGHT, paper.y)
