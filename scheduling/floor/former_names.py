"""Reports and plans never change, so they keep the names of their day. This says what those names are today."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from scheduling.floor.models import EventQuerySet, TeamName
from scheduling.floor.state.events import Entry
from scheduling.translate import Case


class FormerNames:
    def __init__(self, names: Iterable[TeamName] = ()) -> None:
        """In the order in which they were given up."""
        self._holders = defaultdict[tuple[str, str], list[tuple[datetime, str]]](list)
        for it in names:
            if it.until:
                self._holders[it.kind, it.name].append((it.until, it.today))

    @classmethod
    def load(cls) -> "FormerNames":
        return cls(TeamName.objects.exclude(until=None).order_by("until"))

    def today(self, kind: str, name: str, written: datetime) -> str:
        """Somebody else may have been given the name since."""
        return next((today for until, today in self._holders.get((kind, name), ()) if written <= until), name)

    def entries(self, events: EventQuerySet) -> list[Entry]:
        if not self._holders:
            return events.entries()
        rows = ((Entry._make(row), received) for *row, received in events.values_list(*Entry._fields, "received_at"))
        return [it._replace(person=self.today(TeamName.PERSON, it.person, received)) for it, received in rows]

    def case(self, case: Case, written: datetime) -> Case:
        people = tuple(self.today(TeamName.PERSON, name, written) for name in case.people)
        return case if people == case.people else replace(case, people=people)
