"""What a reading has to say: faults that stop it, questions that a setting settles, and notices."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches

MOST_FAULTS = 5_000
MOST_SUGGESTIONS = 50
LONGEST_VALUE = 200


@dataclass(frozen=True, slots=True)
class Fault:
    file: str
    row: int | None
    column: str
    value: str
    message: str
    kind: str = "Other faults"  # the heading under which faults of one cause are grouped

    def __str__(self) -> str:
        place = [self.file, f"row {self.row}" if self.row else "", f"column {self.column}" if self.column else ""]
        where = ", ".join(filter(None, place))
        value = f' (found "{self.value}")' if self.value and self.value not in self.message else ""
        return " ".join(f"{where}{': ' * bool(where)}{self.message}{value}".splitlines())


class InputError(Exception):
    """The input cannot be used. `faults` lists every reason, and `notices` what was skipped or assumed on the way."""

    def __init__(self, faults: Iterable[Fault], notices: Iterable["Notice"] = ()) -> None:
        self.faults, self.notices = tuple(faults), tuple(notices)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def refusal(file: str, message: str, kind: str = "Files that cannot be read") -> InputError:
    return InputError([Fault(file, None, "", "", message, kind)])


@dataclass(frozen=True, slots=True)
class Notice:
    file: str
    message: str
    warning: bool = False  # a likely mistake, rather than an account of what was done

    def __str__(self) -> str:
        return f"{self.file}: {self.message}" if self.file else self.message


@dataclass(frozen=True, slots=True)
class Question:
    """Something that the files leave open, and the setting that settles it."""

    setting: str
    text: str
    options: tuple[tuple[str, str], ...]  # (value, label)
    several: bool = False


@dataclass(frozen=True, slots=True)
class Priority:
    """A priority that some lots have, and the penalty that it gave them."""

    label: str
    lots: int
    penalty: str


QUESTION = "Open questions"
MISSING = "Missing columns"
UNREADABLE = "Files that cannot be read"
_FIRST_CAUSES = (UNREADABLE, MISSING, QUESTION)


@dataclass
class Report:
    """Collects the findings of one reading."""

    faults: list[Fault] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    questions: dict[str, Question] = field(default_factory=dict)
    unlisted: int = 0
    priorities: list[Priority] = field(default_factory=list)

    def fault(self, file: str, row: int | None, column: str, value: str, message: str, kind: str) -> None:
        if len(self.faults) < MOST_FAULTS:
            self.faults.append(Fault(file, row, column, shorten(value), message, kind))
        else:
            self.unlisted += 1

    def ask(self, question: Question, file: str, row: int | None, column: str, value: str, message: str) -> None:
        self.questions.setdefault(question.setting, question)
        self.fault(file, row, column, value, message, QUESTION)

    def notice(self, file: str, message: str, *, warning: bool = False) -> None:
        self.notices.append(Notice(file, message, warning))

    def all_faults(self) -> tuple[Fault, ...]:
        """First causes first, then by file and row, with a last entry for those past the limit."""
        files = {name: rank for rank, name in enumerate(dict.fromkeys(fault.file for fault in self.faults))}
        faults = sorted(
            self.faults, key=lambda fault: (fault.kind not in _FIRST_CAUSES, files[fault.file], fault.row or 0)
        )
        if self.unlisted:
            faults.append(Fault("", None, "", "", f"{count(self.unlisted, 'more fault')} not listed."))
        return tuple(faults)


class Speller:
    """Suggests the nearest known name. Each search is slow, so a flood of unknown names gets only the first few."""

    def __init__(self, known: Collection[str]) -> None:
        self._known = known
        self._searches = max(2, min(MOST_SUGGESTIONS, 100_000 // (len(known) + 1)))
        self._nearest: dict[str, str] = {}

    def hint(self, name: str, cutoff: float = 0.6, *, form: str = " {name}: did you mean {near}?") -> str:
        if name not in self._nearest and len(self._nearest) < self._searches:
            folded = {known.casefold(): known for known in self._known if abs(len(known) - len(name)) <= 8}
            near = get_close_matches(name.casefold(), folded, n=1, cutoff=cutoff)
            self._nearest[name] = folded[near[0]] if near else ""
        return form.format(name=name, near=self._nearest[name]) if self._nearest.get(name) else ""

    def question(self, name: str) -> str:
        """For a message that has just named it."""
        return self.hint(name, form=" Did you mean {near}?")


def shorten(text: str) -> str:
    text = text.replace("\0", "")
    return text if len(text) <= LONGEST_VALUE else text[:LONGEST_VALUE] + "…"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def listing(items: Iterable[object], most: int = 5) -> str:
    names = [shorten(str(item)) for item in items]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
