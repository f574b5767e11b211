"""Numbers as people write them, and the evidence for what a comma or a point means in them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from inventory.tables.cells.text import Cell, CellError, read_text
from inventory.tables.model import limits

MARKS = {"point": ".", "comma": ","}

_PLAIN = re.compile(r"-?[0-9]{1,18}")
_SIMPLE = re.compile(r"[0-9]{1,18}[.,][0-9]{1,2}")
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")  # 1,250: a thousand and more, or one and a quarter
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{2,3}})*[{other} '’][0-9]{{3}})"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]{{1,2}})?"
    )
    for mark, other in (".,", ",.")
}
_ORNAMENT = re.compile(
    r"^(?:[€$£]|EUR|USD|RON) ?| ?(?:[€$£]|EUR|USD|RON|lei|pcs?\.?|ea|Stk?\.?|buc\.?)$", re.IGNORECASE
)


class UnclearNumberError(CellError):
    """The number has two readings, and nothing says which is meant."""


def tidy(cell: str) -> str:
    text = read_text(cell)
    if not text.isascii():
        # Other widths of digits and spaces count; "10²" and "1½" must not turn into other numbers.
        text = "".join(c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
    return _ORNAMENT.sub("", text.replace("−", "-")).strip()


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and _SIMPLE.fullmatch(cell):
            marks.add("," if "," in cell else ".")
        elif isinstance(cell, str) and ("," in cell or "." in cell) and len(cell) < 80:
            text = re.sub(r" ?[a-zA-Z]+\.?$", "", tidy(cell))
            fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def mark_by_grouping(cells: Iterable[Cell]) -> str:
    """The decimal mark shown by 1,200 beside 80: as a decimal it would be 1,2, or the other would be 80,000."""
    texts = [tidy(cell) for cell in cells if isinstance(cell, str) and len(cell) < 80]
    whole = [text for text in texts if _PLAIN.fullmatch(text) and text != "0"]
    groupers = {found[1] for text in texts if (found := _EITHER.fullmatch(text)) and text.endswith("0")}
    if whole and len(groupers) == 1 and all(len(text) <= 3 for text in whole):
        return "," if "." in groupers else "."
    return ""


def read_number(cell: Cell, mark: str = "") -> Decimal:
    """`mark` is the decimal mark to assume where the number itself leaves it open."""
    if isinstance(cell, int | float):
        if not math.isfinite(cell):
            raise CellError("This is not a number.")
        return _bounded(Decimal(f"{cell:.15g}"))
    if not isinstance(cell, str):
        raise CellError("This is a date or a time, not a number. A spreadsheet may have converted it by mistake.")
    if _PLAIN.fullmatch(cell):
        return Decimal(cell)
    if _SIMPLE.fullmatch(cell):
        return _bounded(Decimal(cell.replace(",", ".")))
    text = tidy(cell) if len(cell) < 80 else ""
    if text.endswith("-"):  # SAP writes the sign last
        text = "-" + text[:-1]
    fitting = [each for each, form in _FORMS.items() if form.fullmatch(text)]
    if not fitting or not re.match(r"[+-]?[.,]?[0-9]", text):
        raise CellError("This is not a number.")
    if not _EITHER.fullmatch(text):
        mark = fitting[0]
    elif not mark:
        raise UnclearNumberError(
            f"{text} may be {text.replace(',', '.').rstrip('0').rstrip('.')} or {re.sub('[.,]', '', text)}."
        )
    return _bounded(Decimal(re.sub(f"[^0-9eE+{mark}-]", "", text).replace(mark, ".")))


def _bounded(number: Decimal) -> Decimal:
    plain = write_number(number)
    if len(plain.partition(".")[2]) > limits.DECIMALS:
        raise CellError(f"A number may have at most {limits.DECIMALS} decimals.")
    return Decimal(plain)


def write_number(number: Decimal) -> str:
    """Every digit, with no exponent and no zeros at the end."""
    text = format(number, "f")
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0" if text == "-0" else text
