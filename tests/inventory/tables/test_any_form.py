"""A shop saved in a random mixture of forms reads back as itself, and any bytes give a result or a clear error."""

import contextlib
import csv
import io
import random
from dataclasses import replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inventory.tables import InputError, Kind, read_files, sample_shop, shop_files
from inventory.tables.model import schema
from tests.inventory.files import SAP_LIST, TABLES, WORKBOOKS, files, rows_of, zipped

SAMPLE = sample_shop(date(2028, 3, 20), "Europe/Berlin")
SAMPLE = replace(SAMPLE, parts=(replace(SAMPLE.parts[0], description="Welle; größer,\nlänger"), *SAMPLE.parts[1:]))
ZONE = ZoneInfo(SAMPLE.time_zone)
NAMES = {
    "lots": ["Work orders", "Aufträge", "Loturi"],
    "machines": ["Resources", "Máquinas"],
    "routings": ["Arbeitspläne", "Gammes"],
    "lot": ["Work order", "Fertigungsauftrag", "Lote"],
    "part": ["Item no.", "Material", "Article", "Reper"],
    "quantity": ["Qty", "Menge", "Cantidad"],
    "type": ["Work center", "Arbeitsplatz", "Poste de charge"],
    "step": ["Op. no.", "Vorgang", "Étape"],
    "due": ["Deadline", "Liefertermin", "Échéance"],
}
DATES = [
    "%Y-%m-%d %H:%M",
    "%Y/%m/%d %H:%M:%S.000",
    "%d.%m.%Y %H.%M",
    "%m/%d/%Y %I:%M %p",
    "%d %b %Y %H:%M",
    "%Y-%m-%dT%H:%M%z",
]


class Office:
    """One office's habits."""

    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        self.save = dice.choice([None] * 9 + WORKBOOKS)
        self.dates, self.comma = dice.choice(DATES), dice.random() < 0.5
        self.delimiter = dice.choice(";\t|" if self.comma else ",;\t|")
        self.encoding = dice.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])

    def name(self, name):
        name = self.dice.choice([name, name.replace("_", " "), *NAMES.get(name, ())])
        return self.dice.choice([name, name.upper(), name.title()])

    def cell(self, value, kind, unit):
        if value is None or value is False or kind is Kind.TEXT:
            return value or ""
        if isinstance(value, datetime):
            local = value.astimezone(ZONE)
            return local.replace(tzinfo=None) if self.save else local.strftime(self.dates)
        if kind is Kind.MINUTES and unit == "h:mm":
            return timedelta(minutes=float(value)) if self.save else str(timedelta(minutes=float(value)))
        if kind in (Kind.NUMBER, Kind.MINUTES):
            value = value * 60 if kind is Kind.MINUTES and unit == "sec" else value
            text = (
                f"{value:,.2f}".translate(str.maketrans(",.", self.dice.choice([".,", "\xa0,"])))
                if self.comma
                else str(value)
            )
            return float(value) if self.save else text
        if kind is Kind.DAYS:
            return self.dice.choice(["Mon-Fri", "Mo-Fr", "lundi - vendredi"])
        if kind is Kind.CLOCK:
            return value if self.save else value.strftime(self.dice.choice(["%H:%M", "%H.%M", "%I:%M %p"]))
        return self.dice.choice([str(value), f" {value} "]) if value != "" else ""

    def rows(self, table):
        dice, columns = self.dice, []
        for column, field in zip(table.columns, table.fields, strict=True):
            unit = dice.choice(["min", "sec", "h:mm"])
            stem = {"unit_min": "Time per piece", "minutes": "Changeover"}.get(column.name, column.name[:-4])
            heading = f"{stem} ({unit})" if column.kind is Kind.MINUTES else self.name(column.name)
            cells = [self.cell(getattr(record, field), column.kind, unit) for record in getattr(SAMPLE, table.name)]
            columns.append([heading, *cells])
        columns += [[""] * len(columns[0])] * dice.randint(0, 2)
        dice.shuffle(columns)
        head, *body = map(list, zip(*columns, strict=True))
        for extra in dice.sample([[], head, []], dice.randint(0, 3)):
            body.insert(dice.randint(1, len(body)), extra)
        if table is schema.LOTS and dice.random() < 0.5:
            at = next(place for place, column in enumerate(columns) if "L2401" in str(column[1]))
            body.append([""] * at + ["Total"])
        return [*dice.choice([[], [["Fertigung März"], []]]), head, *body]

    def text(self, rows):
        stream = io.StringIO()
        quoting, line_end = self.dice.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]), self.dice.choice(["\n", "\r\n"])
        csv.writer(stream, delimiter=self.delimiter, quoting=quoting, lineterminator=line_end).writerows(rows)
        return stream.getvalue().encode(self.encoding)

    def files(self):
        sheets = {
            self.name(it.name): self.rows(it) for it in (*schema.MASTER, *schema.SNAPSHOT) if getattr(SAMPLE, it.name)
        }
        sheets["Settings"] = [
            ["Name", "Value"],
            ["As of", self.cell(SAMPLE.as_of, Kind.MOMENT, "")],
            ["Time zone", ZONE.key],
        ]
        if self.save:
            return [("shop", self.save(sheets))]
        loose = [(f"{name}.txt", self.text(rows)) for name, rows in sheets.items()]
        return [("shop.zip", zipped(loose))] if self.dice.random() < 0.3 else loose


@pytest.mark.parametrize("seed", range(60))
def test_a_shop_in_random_forms_reads_back_as_itself(seed):
    assert read_files(Office(seed).files()).shop == SAMPLE


def survives(uploaded):
    with contextlib.suppress(InputError):
        return read_files(uploaded, as_of="2028-05-15").faults == ()
    return True


PIECES = [
    *(bytes([byte]) for byte in b'",;\t\n\r-.:/ 09eET+\0\xff'),
    b"9" * 30,
    b"1e30",
    b"Total",
    b"\xef\xbb\xbf",
    b"24:00",
]


def damaged(data, dice):
    data = bytearray(data)
    for _ in range(dice.randint(1, 5)):
        at = dice.randrange(len(data) + 1)
        start = dice.randrange(len(data) + 1)
        data[at : at + dice.choice([0, 0, 1, 4, 30])] = dice.choice([*PIECES, b"", data[start : start + 12]])
    return bytes(data)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.binary(max_size=200) | st.text(max_size=200).map(str.encode), st.sampled_from(["lots.csv", "x"]))
def test_any_bytes_give_a_result_or_a_clear_error(data, name):
    assert survives([(name, data)])


@pytest.mark.parametrize("seed", range(6))
def test_damaged_tables_give_a_result_or_a_clear_error(seed):
    dice = random.Random(seed)
    short = [(name, b"\n".join(data.splitlines()[:6])) for name, data in shop_files(SAMPLE)]
    shops = [files(), short, files(("x.csv", SAP_LIST.encode()), lots=None), [("x", b"2 2\n0 3 1 4\n1 5 0 2\n")]]
    for _ in range(100):
        uploaded = list(dice.choice(shops))
        name, data = uploaded.pop(dice.randrange(len(uploaded)))
        assert survives([*uploaded, (name, damaged(data, dice))])


@pytest.mark.parametrize("save", [*WORKBOOKS, lambda sheets: zipped(files())])
def test_damaged_containers_give_a_result_or_a_clear_error(save):
    dice, data = random.Random(1), save({name: rows_of(text) for name, text in TABLES.items()})
    for _ in range(10):
        at = dice.randrange(len(data))
        assert survives([("x", data[:at] + dice.randbytes(3) + data[at + 3 :])])
