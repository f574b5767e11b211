"""A profile: the choices that make one office's files readable, kept so that tomorrow's need none."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from inventory.tables.cells.text import read_text, squash
from inventory.tables.model.faults import refusal

VERSION = 1
SKIP = "skip"  # in place of a table or a column: leave it out


@dataclass(frozen=True, slots=True)
class SheetChoice:
    table: str
    columns: Mapping[str, str] = field(default_factory=dict)  # by heading; other headings are matched as usual
    units: Mapping[str, str] = field(default_factory=dict)  # by heading


@dataclass(frozen=True, slots=True)
class MachineChoice:
    """Machines to add for a type that a flat list names, if the shop has none."""

    count: int = 1
    calendar: str = ""


@dataclass(frozen=True, slots=True)
class Profile:
    settings: Mapping[str, str] = field(default_factory=dict)
    sheets: Mapping[str, SheetChoice] = field(default_factory=dict)  # by `shape`
    machines: Mapping[str, MachineChoice] = field(default_factory=dict)  # by type

    def to_dict(self) -> dict[str, Any]:
        return {"version": VERSION, **asdict(self)}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), ensure_ascii=False, indent=2) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> "Profile":
        try:
            return cls.from_dict(json.loads(text))
        except (ValueError, RecursionError):
            raise refusal("profile", "This is not a profile saved by Ordo.") from None

    @classmethod
    def from_dict(cls, data: Any) -> "Profile":
        try:
            if data.get("version", VERSION) > VERSION:
                raise refusal("profile", f"The profile has version {data['version']}, from a newer release of Ordo.")
            return cls(
                _texts(data.get("settings", {})),
                {
                    read_text(shape): SheetChoice(
                        read_text(str(it["table"])), _texts(it.get("columns", {})), _texts(it.get("units", {}))
                    )
                    for shape, it in data.get("sheets", {}).items()
                },
                {
                    read_text(kind): MachineChoice(int(it.get("count", 1)), read_text(str(it.get("calendar", ""))))
                    for kind, it in data.get("machines", {}).items()
                },
            )
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
            raise refusal("profile", "This is not a profile saved by Ordo.") from None


def _texts(mapping: Mapping[str, object]) -> dict[str, str]:
    return {read_text(str(key)): read_text(str(value)) for key, value in mapping.items()}


def shape(headings: Iterable[str]) -> str:
    """Recognises a sheet by its headings, whatever its name and the order of its columns."""
    names = sorted({squash(heading[:200]) for heading in headings} - {""})
    return hashlib.sha256("\n".join(names).encode()).hexdigest()[:16]
