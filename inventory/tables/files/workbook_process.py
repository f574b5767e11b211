"""Reads a workbook from standard input and prints its sheets as lines of JSON.

This runs as a process of its own, under a memory limit: the workbook library lays out the whole rectangle round a
sheet's cells, and aborts its process when that does not fit. It imports nothing of Ordo, so that it starts quickly.
"""

import contextlib
import io
import json
import re
import struct
import sys
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

Rows = list[list[Any]]
Place = tuple[int, int]

_CELL = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]+)(\d+)")'
_ERROR_CELL = re.compile(_CELL + rb'[^>]*?\bt="e"[^>]*(?<!/)>.*?v>(#[^<]*)<', re.DOTALL)
_UNCOMPUTED = re.compile(_CELL + rb'(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
_ODS_DURATION = re.compile(r"PT(\d{1,7})H(\d\d)M(\d\d(?:\.\d+)?)S")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*?\br="(\d+)")(?=[^>]*?\bhidden="(?:1|true)")([^>]*)>')
_ODS_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


# The records of an .xlsb file, by their numbers in [MS-XLSB].
_ROW, _ERROR, _FORMULA_ERROR, _FONT, _STYLE, _SHEET, _FILTER, _CELL_STYLES = 0, 3, 11, 43, 47, 156, 163, 617


@dataclass
class Marks:
    """How a sheet sets rows apart, counted from 0."""

    hidden: set[int] = field(default_factory=set)
    folded: set[int] = field(default_factory=set)  # by a filter or a closed group
    struck: set[Place] = field(default_factory=set)
    merged: list[tuple[Place, Place]] = field(default_factory=list)  # first and last cell, if the library lacks them

    def by_row(self, rows: Rows) -> dict[int, str]:
        """By the rows' numbers. A row is struck out if its first cell is, or half of them."""
        marks = dict.fromkeys(self.hidden, "HIDDEN") | dict.fromkeys(self.folded, "FOLDED")
        for row in {row for row, _ in self.struck if row < len(rows)}:
            struck = [(row, at) in self.struck for at, cell in enumerate(rows[row]) if cell != ""]
            if any(struck) and (struck[0] or 2 * sum(struck) >= len(struck)):
                marks[row] = "STRUCK"
            elif any(struck):
                marks.setdefault(row, "PARTLY_STRUCK")
        return {row + 1: mark for row, mark in marks.items() if row < len(rows)}


def emit(**message: object) -> None:
    sys.stdout.write(json.dumps(message, default=tagged) + "\n")
    sys.stdout.flush()


def tagged(cell: date | time | timedelta) -> dict[str, str | float]:
    if isinstance(cell, timedelta):
        return {"timedelta": cell.total_seconds()}
    return {type(cell).__name__: cell.isoformat()}


def place(letters: bytes, number: bytes) -> Place:
    column = 0
    for letter in letters:
        column = column * 26 + letter - ord("A") + 1
    return int(number) - 1, column - 1


def put(rows: Rows, at: Place, value: object) -> None:
    if at[0] < len(rows) and at[1] < 1000:
        rows[at[0]] += [""] * (at[1] + 1 - len(rows[at[0]]))
        rows[at[0]][at[1]] = value


def get(rows: Rows, at: Place) -> Any:
    return rows[at[0]][at[1]] if at[0] < len(rows) and at[1] < len(rows[at[0]]) else ""


def fill_down(rows: Rows, top: Place, last_row: int) -> None:
    for row in range(top[0] + 1, min(last_row + 1, len(rows))):
        put(rows, (row, top[1]), get(rows, top))


def shows_clock(number_format: str) -> bool:
    code = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", number_format.lower())
    return "h" in code and "d" in code


def xlsx_sheet(archive: zipfile.ZipFile, name: str) -> bytes:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    link = next(v for s in sheets if s.get("name") == name for key, v in s.attrib.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def xlsx_clock_styles(archive: zipfile.ZipFile) -> Iterator[int]:
    """The styles that show a date with its time of day."""
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {item.get("numFmtId"): item.get("formatCode", "") for item in styles.findall(".//{*}numFmt")}
    codes.setdefault("22", "d h")
    for index, style in enumerate(styles.findall("{*}cellXfs/{*}xf")):
        if shows_clock(codes.get(style.get("numFmtId"), "")):
            yield index


def xlsx_marks(archive: zipfile.ZipFile, xml: bytes) -> Marks:
    marks = Marks()
    if b"hidden=" in xml:
        tables = (archive.read(it) for it in archive.namelist() if it.startswith("xl/tables/") and b"tablePart" in xml)
        filtered = any(b"filterColumn" in it for it in (xml, *tables))
        for number, rest in _HIDDEN_ROW.findall(xml):
            grouped = re.search(rb'outlineLevel="[1-9]', rest)
            (marks.folded if filtered or grouped else marks.hidden).add(int(number) - 1)
    styles = ElementTree.fromstring(archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else "<a/>")
    strikes = [font.find("{*}strike") for font in styles.findall("{*}fonts/{*}font")]
    fonts = {str(at) for at, it in enumerate(strikes) if it is not None and it.get("val", "1") in ("1", "true")}
    if struck := [str(at) for at, it in enumerate(styles.findall("{*}cellXfs/{*}xf")) if it.get("fontId") in fonts]:
        cells = re.findall(_CELL + rb'[^>]*?\bs="(?:' + "|".join(struck).encode() + rb')"', xml)
        marks.struck = {place(letters, number) for letters, number in cells}
    return marks


def mend_xlsx(archive: zipfile.ZipFile, name: str, rows: Rows) -> Marks:
    """Restores what the library drops: errors, which it gives as blanks, and 00:00, which it gives as a date."""
    xml = xlsx_sheet(archive, name)
    if b't="e"' in xml:
        for letters, number, error in _ERROR_CELL.findall(xml):
            put(rows, place(letters, number), error.decode())
    if b"<f" in xml:
        for letters, number in _UNCOMPUTED.findall(xml):
            put(rows, place(letters, number), "#FORMULA!")
    if any(type(cell) is date for row in rows for cell in row):
        styles = "|".join(map(str, xlsx_clock_styles(archive))).encode()
        for letters, number in re.findall(_CELL + rb'[^>]*?\bs="(?:' + styles + rb')"', xml):
            if type(cell := get(rows, at := place(letters, number))) is date:
                put(rows, at, datetime.combine(cell, time()))
    return xlsx_marks(archive, xml)


def xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each has its kind and its length in front, seven bits to a byte."""
    at = 0
    while at < len(data):
        heads = [0, 0]
        for which in (0, 1):
            for shift in range(0, 28, 7):
                heads[which] |= (data[at] & 0x7F) << shift
                at += 1
                if data[at - 1] < 0x80:
                    break
        yield heads[0], data[at : at + heads[1]]
        at += heads[1]


def xlsb_sheet(archive: zipfile.ZipFile, name: str) -> bytes:
    links = {}
    for kind, body in xlsb_records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            end = 12 + 2 * int.from_bytes(body[8:12], "little")
            links[body[end + 4 :].decode("utf-16-le", "replace")] = body[12:end].decode("utf-16-le", "replace")
    targets = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    target = next(item.attrib["Target"] for item in targets if item.get("Id") == links[name])
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def xlsb_struck_styles(archive: zipfile.ZipFile) -> set[int]:
    fonts, styles, listing = [], list[bool](), False
    for kind, body in xlsb_records(archive.read("xl/styles.bin") if "xl/styles.bin" in archive.namelist() else b""):
        if kind == _FONT:
            fonts.append(bool(body[2] & 0x08))
        elif kind == _STYLE and listing:
            styles.append(any(fonts[(font := int.from_bytes(body[4:6], "little")) : font + 1]))
        listing = kind == _CELL_STYLES or (listing and kind != _CELL_STYLES + 1)
    return {at for at, struck in enumerate(styles) if struck}


def mend_xlsb(archive: zipfile.ZipFile, name: str, rows: Rows) -> Marks:
    """Restores errors, as `mend_xlsx` does."""
    marks, struck, row = Marks(), xlsb_struck_styles(archive), 0
    for kind, body in xlsb_records(xlsb_sheet(archive, name)):
        if kind == _ROW:
            row = int.from_bytes(body[:4], "little")
            if body[11] & 0x10:
                (marks.folded if body[11] & 0x07 else marks.hidden).add(row)
        elif kind <= _FORMULA_ERROR:
            column, style = struct.unpack_from("<II", body)
            if kind in (_ERROR, _FORMULA_ERROR):
                rows += [[] for _ in range(min(row, 2**20) + 1 - len(rows))]
                put(rows, (row, column), "#ERROR!")
            if style & 0xFFFFFF in struck:
                marks.struck.add((row, column))
        elif kind == _FILTER:
            marks.folded |= marks.hidden
    return marks


def mend_ods(archive: zipfile.ZipFile, name: str, rows: Rows) -> Marks:
    """Restores the errors and merged cells that the library drops, and the long durations that it leaves as text."""
    for cells in rows:
        for at, value in enumerate(cells):
            if isinstance(value, str) and (span := _ODS_DURATION.fullmatch(value)):
                cells[at] = timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=float(span[3]))
    xml = archive.read("content.xml")
    marks = Marks()
    if not re.search(rb'-spanned=|value-type="error"|visibility=|line-through-style="(?!none)', xml):
        return marks
    content = ElementTree.fromstring(xml)
    struck = {
        style.get(_ODS_STYLE + "name")
        for style in content.iter(_ODS_STYLE + "style")
        if any(it.get(_ODS_STYLE + "text-line-through-style", "none") != "none" for it in style)
    }
    table = next(it for it in content.iter(_ODS_TABLE + "table") if it.get(_ODS_TABLE + "name") == name)
    grouped = {row for group in table.iter(_ODS_TABLE + "table-row-group") for row in group}
    row_at = 0
    for row in table.iter(_ODS_TABLE + "table-row"):
        column_at, repeats = 0, int(row.get(_ODS_TABLE + "number-rows-repeated", 1))
        if (seen := row.get(_ODS_TABLE + "visibility", "visible")) != "visible":
            unseen = marks.folded if seen == "filter" or row in grouped else marks.hidden
            unseen.update(range(row_at, min(row_at + repeats, len(rows))))
        for cell in row:
            if cell.get(_ODS_TABLE + "style-name") in struck:
                marks.struck.add((row_at, column_at))
            if any(key.endswith("}value-type") and value == "error" for key, value in cell.attrib.items()):
                put(rows, (row_at, column_at), "#ERROR!")
            down, across = (int(cell.get(f"{_ODS_TABLE}number-{it}-spanned", 1)) - 1 for it in ("rows", "columns"))
            if down or across:
                marks.merged.append(((row_at, column_at), (row_at + down, column_at + across)))
            column_at += int(cell.get(_ODS_TABLE + "number-columns-repeated", 1))
        row_at += repeats
    return marks


def mend_xls(book: Any, name: str, rows: Rows) -> Marks:
    """Restores errors and midnights, as `mend_xlsx` does."""
    import xlrd

    sheet, marks = book.sheets()[book.sheet_names().index(name)], Marks()
    struck = {
        at
        for at, style in enumerate(book.xf_list)
        if any(it.struck_out for it in book.font_list[style.font_index :][:1])
    }
    filtered = any(it.name.lower().endswith("filterdatabase") and it.scope == sheet.number for it in book.name_obj_list)
    for row, about in sheet.rowinfo_map.items():
        if about.hidden:
            (marks.folded if filtered or about.outline_level else marks.hidden).add(row)
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if struck and sheet.cell_xf_index(row, column) in struck:
                marks.struck.add((row, column))
            if kind == xlrd.XL_CELL_ERROR:
                put(rows, (row, column), "#ERROR!")
            elif kind == xlrd.XL_CELL_DATE and book.formatting_info and type(cell := get(rows, (row, column))) is date:
                style = book.xf_list[sheet.cell_xf_index(row, column)]
                if shows_clock(book.format_map[style.format_key].format_str):
                    put(rows, (row, column), datetime.combine(cell, time()))
    return marks


def open_xls(data: bytes) -> Any:
    """xlrd is stricter than the library that reads the cells, and refuses what PHPExcel writes. None if it must."""
    import xlrd

    for formats in (True, False):
        with contextlib.suppress(Exception):  # it objects with errors of every kind
            return xlrd.open_workbook(
                file_contents=data, formatting_info=formats, ignore_workbook_corruption=True, logfile=sys.stderr
            )
    return None


def mender(data: bytes) -> Callable[[str, Rows], Marks | None]:
    """What it gives is None where the sheet could not be looked over."""
    if not data.startswith(b"PK"):
        book = open_xls(data)
        return partial(mend_xls, book) if book else lambda name, rows: None
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    return partial(
        mend_ods if "content.xml" in names else mend_xlsb if "xl/workbook.bin" in names else mend_xlsx, archive
    )


def plain(cell: object) -> object:
    if isinstance(cell, bool):
        return str(cell).upper()
    return cell.replace("\0", "").strip() if isinstance(cell, str) else cell


def main(memory: int, most_cells: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    data = sys.stdin.buffer.read()
    book, mend = CalamineWorkbook.from_filelike(io.BytesIO(data)), mender(data)
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        emit(sheet=about.name, hidden=about.visible != SheetVisibleEnum.Visible)
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end is None:
            continue
        if (sheet.end[0] + 1) * (sheet.end[1] + 1) > most_cells:
            raise MemoryError
        rows: Rows = sheet.to_python(skip_empty_area=False)
        marks = None
        with contextlib.suppress(
            LookupError, ValueError, StopIteration, struct.error
        ):  # a file laid out in some other way
            marks = mend(about.name, rows)
        emit(marks=list(marks.by_row(rows).items()) if marks else None)
        merged = sheet.merged_cell_ranges or (marks.merged if marks else [])
        for top, bottom in merged:
            fill_down(rows, top, bottom[0])
        wide = [(top, bottom) for top, bottom in merged if bottom[1] > top[1] and get(rows, top) != ""]
        emit(merged=[(row + 1, a[1], b[1]) for a, b in wide for row in range(a[0], min(b[0] + 1, len(rows)))])
        for first in range(0, len(rows), 5000):
            batch = rows[first : first + 5000]
            emit(rows=[[plain(cell) for cell in row] if row.count("") < len(row) else [] for row in batch])


if __name__ == "__main__":
    try:
        main(int(sys.argv[1]), int(sys.argv[2]))
    except PasswordError:
        emit(failure="password")
    except MemoryError:
        emit(failure="memory")
    except CalamineError as error:
        emit(failure="memory" if "limit" in str(error) else "damage")
