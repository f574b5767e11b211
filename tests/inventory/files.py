"""A small shop as text, and ways to save tables as people do."""

import io
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from xml.sax.saxutils import escape, quoteattr

import pytest
import xlsxwriter
import xlwt

from inventory.tables import InputError, read_files

TABLES = {
    "settings": "name,value\nas_of,2028-05-15 06:00\ntime_zone,UTC\n",
    "machines": "machine,type\nS1,SAW\nL1,LATHE\nL2,LATHE\n",
    "parts": "part,value\naxle,30\nwheel,12.5\n",
    "routings": "part,step,type,setup_min,unit_min\naxle,10,SAW,5,1.5\naxle,20,LATHE,20,4\nwheel,10,LATHE,15,2\n",
    "lots": "lot,part,quantity,due\nK1,axle,8,2028-05-16 14:00\nK2,wheel,20,2028-05-17\n",
}
LOTS = "lot,part,quantity"
ROUTINGS = "part,step,type"


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


def local(*parts):
    return utc(*parts).replace(tzinfo=None)


def files(*others, **tables):
    """The small shop, with some tables replaced or (by None) left out, and other files beside it."""
    texts = {name: text for name, text in (TABLES | tables).items() if text is not None}
    return [(f"{name}.csv", text.encode() if isinstance(text, str) else text) for name, text in texts.items()] + [
        *others
    ]


def read(*others, settings=None, zone=None, **tables):
    if zone:
        tables["settings"] = TABLES["settings"].replace("UTC", zone)
    return read_files(files(*others, **tables), settings=settings)


def faults(*others, **tables):
    with pytest.raises(InputError) as refused:
        read(*others, **tables)
    return refused.value.faults


def said(reading):
    return "\n".join(map(str, reading.notices))


def warned(reading):
    return "\n".join(str(notice) for notice in reading.notices if notice.warning)


def flat(text, **options):
    """One list, beside the small shop's machines."""
    return read(("export.csv", text.encode()), lots=None, routings=None, parts=None, **options)


def work(reading):
    """The lot, the type and the minutes of each of the lots' own steps."""
    sizes = {lot.name: lot.quantity for lot in reading.shop.lots}
    steps = reading.shop.operations
    return [(it.owner, it.type, round(it.setup_min + it.unit_min * sizes[it.owner], 6)) for it in steps]


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members:
            archive.writestr(name, data)
    return stream.getvalue()


_FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "hh:mm", timedelta: "[h]:mm:ss"}
ERROR = object()


def xlsx(sheets, merged=()):
    """`merged` lists (first row, last row, column) on the first sheet, with a last column if there are several."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "strings_to_formulas": False}) as book:
        styles = {kind: book.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for first, last, *columns in merged:
                sheet.merge_range(first, columns[0], last, columns[-1], "")
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if cell is ERROR:
                        sheet.write_formula(r, c, "=NA()", None, "#N/A")
                    else:
                        sheet.write(r, c, cell, styles.get(type(cell)))
    return stream.getvalue()


def xls(sheets, merged=()):
    book, stream = xlwt.Workbook(), io.BytesIO()
    styles = {kind: xlwt.easyxf(num_format_str=code) for kind, code in _FORMATS.items()}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for first, last, *columns in merged:
            sheet.merge(first, last, columns[0], columns[-1])
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                value = cell / timedelta(days=1) if isinstance(cell, timedelta) else cell
                if cell is ERROR:
                    sheet.row(r).set_cell_error(c, "#N/A!")
                elif cell != "":
                    sheet.write(r, c, value, styles.get(type(cell), xlwt.Style.default_style))
    book.save(stream)
    return stream.getvalue()


def _ods_cell(cell, span):
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute)
    if cell is ERROR:
        kind = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
    elif isinstance(cell, date):
        kind = f'office:value-type="date" office:date-value="{cell.isoformat()}"'
    elif isinstance(cell, timedelta):
        seconds = int(cell.total_seconds())
        span_text = f"PT{seconds // 3600:02}H{seconds // 60 % 60:02}M{seconds % 60:02}S"
        kind = f'office:value-type="time" office:time-value="{span_text}"'
    elif isinstance(cell, str):
        kind = 'office:value-type="string"' if cell else ""
    else:
        kind = f'office:value-type="float" office:value="{cell}"'
    text = f"<text:p>{escape(cell)}</text:p>" if isinstance(cell, str) and cell else ""
    spans = f'table:number-rows-spanned="{span[0]}" table:number-columns-spanned="{span[1]}"'
    return f"<table:table-cell {kind} {spans}>{text}</table:table-cell>"


def ods(sheets, merged=()):
    spans = {(first, at[0]): (last - first + 1, at[-1] - at[0] + 1) for first, last, *at in merged}
    body = ""
    for name, rows in sheets.items():
        cells = [
            "".join(_ods_cell(it, spans.get((r, c), (1, 1))) for c, it in enumerate(row or [""]))
            for r, row in enumerate(rows)
        ]
        lines = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
        body += f"<table:table table:name={quoteattr(name)}>{lines}</table:table>"
    spaces = " ".join(
        f'xmlns:{it}="urn:oasis:names:tc:opendocument:xmlns:{it}:1.0"' for it in ("office", "table", "text")
    )
    content = (
        f'<?xml version="1.0"?><office:document-content {spaces} xmlns:calcext="urn:calcext"><office:body>'
        f"<office:spreadsheet>{body}</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped([("mimetype", kind), ("content.xml", content), ("META-INF/manifest.xml", "<manifest/>")])


WORKBOOKS = [xlsx, xls, ods]
SAP_LIST = """Order;Material;Activity;Work center;Operation Quantity (MEINH);Confirmed yield (MEINH);\
Setup time (RSTZE);Processing time (BEAZE);System Status;Basic finish date;Basic finish time
1001;axle;0010;SAW;12,000;12,000;5,0;18,0;CNF  REL;18.05.2028;15:00:00
1001;axle;0020;LATHE;12,000;3,000;20,0;48,0;PCNF PRT  REL;18.05.2028;15:00:00
1002;wheel;0010;LATHE;3,000;0,000;15,0;10,0;REL;19.05.2028;08:30:00
1003;wheel;0010;LATHE;5,000;0,000;15,0;10,0;TECO;11.05.2028;08:30:00
;;;;32,000;15,000;;;;;
"""
