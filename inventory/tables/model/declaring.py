"""The terms in which `schema` declares a table."""

from collections.abc import Collection
from dataclasses import KW_ONLY, dataclass, fields
from decimal import Decimal
from enum import Enum
from operator import attrgetter
from typing import Any


class Kind(Enum):
    NAME = "name"
    NAMES = "names with commas between"
    TEXT = "text"
    WHOLE = "whole number"
    NUMBER = "number"
    MINUTES = "duration"
    MOMENT = "date and time"  # a date alone: the start of that day
    DEADLINE = "deadline"  # a date alone: the end of that day
    DATE = "date"
    CLOCK = "time of day"
    DAYS = "weekdays"
    FLAG = "yes or no"
    OVERRIDE = "yes, no or blank"  # a blank leaves it to something else, so it differs from no
    RAW = "cell"  # left as it is, for a later stage to read


MOMENTS = (Kind.MOMENT, Kind.DEADLINE)
TEXTS = (Kind.NAME, Kind.TEXT)
NUMERIC = (Kind.WHOLE, Kind.NUMBER, Kind.MINUTES)


@dataclass(frozen=True, slots=True)
class Noun:
    """Something that columns name, such as a machine. All columns that name it share one spelling."""

    name: str
    table: str  # with the column that brings it into being
    column: str
    plural: str = ""  # of the names that a form offers as one types; blank: none are offered


class Tie(Enum):
    """How firmly a row hangs on what its column names."""

    LOOSE = "loose"  # the name need not exist
    NEEDED = "needed"  # it must exist, and the row follows it to a new name
    OWNER = "owner"  # and the row is deleted with it


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    kind: Kind = Kind.NAME
    required: bool = False
    aliases: tuple[str, ...] = ()  # other headings, beside those in `vocabulary`
    _: KW_ONLY
    field: str = ""  # of the record, if that has another name
    names: Noun | None = None
    tie: Tie = Tie.LOOSE
    unknown: str = ""  # the fault when `{name}` does not exist; blank where a check of its own knows better
    most: Decimal | int | None = None  # the limit; a number with one cannot be negative either
    after: str = ""  # the column of a moment that this one may not come before
    zero_is_blank: bool = False
    title: str = ""  # on pages, if the name will not do
    hint: str = ""  # in a form
    blank: str = ""  # what a list shows for an empty cell
    rare: bool = False  # stored, written and shown only where some row has a value in it
    private: bool = False  # for planners' eyes only

    @property
    def label(self) -> str:
        return self.title or self.name.replace("_", " ").capitalize()


@dataclass(frozen=True, slots=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    record: type[Any] | None = None
    key: int = 1  # how many of the first columns identify a row
    extras: tuple[Column, ...] = ()  # read and folded into the columns, never written
    _: KW_ONLY
    row: str = ""  # one row in words, with its columns in braces
    twice: str = ""  # the fault when two rows have one key, with its columns in braces; blank: they may
    twice_at: str = ""  # the column that this fault points to, if not the key's last
    told_by: tuple[str, ...] | None = None  # one of these, beside the required, marks a sheet whose name says nothing
    key_also: tuple[str, ...] = ()  # later columns that tell rows with one key apart
    rare: bool = False  # stored, written and shown only where it has rows

    @property
    def readable(self) -> tuple[Column, ...]:
        return self.columns + self.extras

    @property
    def has_run_times(self) -> bool:
        return any(column.name == "run_min" for column in self.extras)

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]

    @property
    def fields(self) -> list[str]:
        """The record's field for each column. A record whose fields have other names has them in the same order."""
        own = [field.name for field in fields(self.record)] if self.record else []
        named = [column.field or column.name for column in self.columns]
        return named if set(named) <= set(own) else own

    @property
    def pairs(self) -> list[tuple[Column, str]]:
        """Each column with its record's field."""
        return list(zip(self.columns, self.fields, strict=True))

    @property
    def key_fields(self) -> list[str]:
        return [*self.fields[: self.key], *map(self.field_of, self.key_also)]

    def default_of(self, field: str) -> Any:
        assert self.record
        return next(it.default for it in fields(self.record) if it.name == field)

    def used_by(self, records: Collection[Any]) -> list[tuple[Column, str]]:
        """`pairs`, less the rare columns in which all these records have the default."""
        return [
            (column, field)
            for column, field in self.pairs
            if not column.rare or set(map(attrgetter(field), records)) - {self.default_of(field)}
        ]

    def field_of(self, column: str) -> str:
        return next(field for it, field in self.pairs if it.name == column)

    def defines(self, column: Column) -> bool:
        return column.names is not None and (column.names.table, column.names.column) == (self.name, column.name)
