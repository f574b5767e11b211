"""What a person's page shows: when they are at work, and what they are expected to do then."""

from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property

from inventory.tables.model.records import Absence
from inventory.tables.team.hours import DAY, Span
from scheduling.exports.tasks import Task, stints_by_person, tasks_of
from scheduling.floor.queues.occupancy import LOOKING_AHEAD
from scheduling.floor.replanning.outlook import Outlook
from scheduling.floor.state.attending import covers
from scheduling.floor.state.standing import State

LONGEST_SHIFT = timedelta(hours=16)


class Diary:
    def __init__(self, state: State, now: datetime, name: str, outlook: Outlook | None) -> None:
        self.name, self.zone, self.skills = name, state.baseline.zone, state.baseline.skills[name]
        self._state, self._now, self._outlook = state, now, outlook

    @cached_property
    def shifts(self) -> list[Span]:
        """From now on, less all absences."""
        return self._state.baseline.work_time.shifts(
            self.name, (self._now, self._now + LOOKING_AHEAD), self._state.lost
        )

    @property
    def is_at_work(self) -> bool:
        return covers(self.shifts[:1], self._now)

    @property
    def leaves(self) -> datetime | None:
        """Unless that is far off."""
        return self.shifts[0][1] if self.is_at_work and self.shifts[0][1] < self._now + LOOKING_AHEAD else None

    @cached_property
    def absences(self) -> list[Absence]:
        """The planners' and the reported ones that are not over, with no reasons."""
        known = (*self._state.baseline.shop.absences, *self._state.absences)
        own = (Absence(it.person, it.start, it.end) for it in known if it.person == self.name and it.end > self._now)
        return sorted(own, key=lambda it: it.start)

    @property
    def is_absent(self) -> bool:
        return any(it.start <= self._now for it in self.absences)

    def began_today(self) -> datetime | None:
        """When the shift that is under way began, as far as the snapshot goes back. None for who is always there."""
        baseline = self._state.baseline
        since = max(self._now - LONGEST_SHIFT, baseline.shop.as_of)
        worked = baseline.work_time.shifts(self.name, (since, self._now), self._state.lost)
        if not (worked and self.is_at_work and baseline.people[self.name].calendar):
            return None
        return next((start for start, _ in worked if self._day(start) == self._day(worked[-1][0])), None)

    def end_of(self, day: date) -> datetime:
        """Midnight, or the end of a shift that goes on past it."""
        midnight = datetime.combine(day + DAY, time(), self.zone).astimezone(UTC)
        around = self._state.baseline.work_time.shifts(self.name, (midnight - LONGEST_SHIFT, midnight + LONGEST_SHIFT))
        return next((end for start, end in around if start < midnight < end < midnight + LONGEST_SHIFT), midnight)

    def tasks(self, days: int, most: int) -> list[Task]:
        """Those of the next so many days on which the person has any."""
        outlook = self._outlook
        if outlook is None or self.name not in outlook.case.person_index:
            return []
        case, schedule = outlook.case, outlook.kept
        tasks = tasks_of(case, schedule, stints_by_person(schedule, case.person_index[self.name])[:most])
        shown = sorted({task.stint.start.date() for task in tasks})[:days]
        return [task for task in tasks if task.stint.start.date() in shown]

    def _day(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()
