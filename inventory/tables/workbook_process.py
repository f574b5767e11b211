"""Reads a workbook from standard input and prints its sheets as lines of JSON.

This runs as a process of its own, under a memory limit: the workbook library lays out the whole rectangle round a
sheet's cells, and aborts its process when that does not fit. It imports nothing of Ordo, so that it starts quickly.
"""

import contextlib
import io
import json
import re
import sys
import zipfile
from collections.abc import Callable, Iterator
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
_ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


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


def mend_xlsx(archive: zipfile.ZipFile, name: str, rows: Rows) -> None:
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


def mend_ods(archive: zipfile.ZipFile, name: str, rows: Rows) -> None:
    """Restores the errors and merged cells that the library drops, and the long durations that it leaves as text."""
    for cells in rows:
        for at, value in enumerate(cells):
            if isinstance(value, str) and (span := _ODS_DURATION.fullmatch(value)):
                cells[at] = timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=float(span[3]))
    xml = archive.read("content.xml")
    if b"number-rows-spanned" not in xml and b'value-type="error"' not in xml:
        return
    tables = ElementTree.fromstring(xml).iter(_ODS_TABLE + "table")
    row_at = 0
    for row in next(t for t in tables if t.get(_ODS_TABLE + "name") == name).iter(_ODS_TABLE + "table-row"):
        column_at = 0
        for cell in row:
            if any(key.endswith("}value-type") and value == "error" for key, value in cell.attrib.items()):
                put(rows, (row_at, column_at), "#ERROR!")
            fill_down(rows, (row_at, column_at), row_at + int(cell.get(_ODS_TABLE + "number-rows-spanned", 1)) - 1)
            column_at += int(cell.get(_ODS_TABLE + "number-columns-repeated", 1))
        row_at += int(row.get(_ODS_TABLE + "number-rows-repeated", 1))


def mend_xls(book: Any, name: str, rows: Rows) -> None:
    """Restores errors and midnights, as `mend_xlsx` does."""
    import xlrd

    sheet = book.sheet_by_name(name)
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                put(rows, (row, column), "#ERROR!")
            elif kind == xlrd.XL_CELL_DATE and type(cell := get(rows, (row, column))) is date:
                style = book.xf_list[sheet.cell_xf_index(row, column)]
                if shows_clock(book.format_map[style.format_key].format_str):
                    put(rows, (row, column), datetime.combine(cell, time()))


def mender(data: bytes) -> Callable[[str, Rows], None]:
    if not data.startswith(b"PK"):
        import xlrd

        return partial(mend_xls, xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=sys.stderr))
    archive = zipfile.ZipFile(io.BytesIO(data))
    return partial(mend_ods if "content.xml" in archive.namelist() else mend_xlsx, archive)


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
        with contextlib.suppress(KeyError, StopIteration):  # a package laid out in some other way
            mend(about.name, rows)
        for top, bottom in sheet.merged_cell_ranges or ():
            fill_down(rows, top, bottom[0])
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
