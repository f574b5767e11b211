"""Warnings about a shop that is valid, but probably not what was meant."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from statistics import median_low

from inventory.tables.cells.text import squash, words
from inventory.tables.checks.summary import Work, open_work
from inventory.tables.model.faults import Speller, count, listing
from inventory.tables.model.records import Shop, Step
from inventory.tables.model.schema import ANY_FAMILY
from inventory.tables.team.staffing import needs_of, team_doubts

_OUTLIER = 100  # times the usual
_A_SLIP = 0.8  # how near a name must be to another to pass for a mistyping of it
_LONG_TRANSFER = 4 * 60  # minutes
_WORKING_DAY = 8 * 60
_FAR = timedelta(days=5 * 365)
_PART_OF_DAY = re.compile(r"\d:\d\d|\d ?[ap]m\b|½|\b(half|halb|demi|mezza|medio d|halve)", re.IGNORECASE)
_LETTER = re.compile(r"[^\W_]")
_TOTALS = {"total", "subtotal", "grand total", "sum", "summe", "gesamt", "totale", "totaal", "razem", "celkem", "итого"}
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")


def find_doubts(shop: Shop, works: list[Work] | None = None) -> Iterator[str]:
    """`works` is the shop's `open_work`, if the caller has it."""
    dues = [lot.due for lot in shop.lots if lot.due]
    if len(dues) > 1 and max(dues) <= shop.as_of:
        yield "Every lot with a due date is already late. Check the due dates and the moment of the snapshot."
    works = list(open_work(shop)) if works is None else works
    if long := list(_long_steps(works)):
        yield f"A hundred times longer than the usual step, so check the unit: {listing(long, 3)}."
    if idle := [lot.name for lot in shop.lots if lot.remaining_min is not None and not lot.running_on]:
        yield f"remaining_min has no effect without running_on: lot {listing(idle)}."
    if rounded := sorted({name for lot in shop.lots for name in (lot.name, lot.part) if _ROUNDED.fullmatch(name)}):
        yield f"A spreadsheet seems to have turned long names into rounded numbers: {listing(rounded)}."
    if any(stop.start == stop.end for stop in shop.downtime):
        yield "A downtime ends as it starts, and so closes nothing. An end given as a date alone includes that day."
    if signs := [lot.name for lot in shop.lots if not _LETTER.search(lot.name)]:
        yield f"These signs were read as lots of their own, not as the lot above: {listing(signs)}."
    if totals := [lot.name for lot in shop.lots if lot.name.casefold() in _TOTALS]:
        yield f"Planned as a lot, though it may be the sum of the others: {listing(totals)}."
    yield from _closing_for_one(shop)
    yield from _misspelt_calendars(shop)
    yield from _odd_dates(shop)
    steps = shop.routings + shop.operations
    if steps and not any(step.setup_min or step.unit_min or step.fixed_min for step in steps):
        yield "No step takes any time. Check the columns of the times."
    elif timeless := [f"step {step.step} of lot {lot.name}" for _, lot, step in works if not _has_time(step)]:
        yield f"No time is given for {listing(timeless)}, so the plan allows none."
    if waits := _transfers_at_the_end(works):
        yield f"A transfer after the last step is not in the plan, so no due date sees it: {listing(waits, 3)}."
    yield from _never_stopping(shop, works)
    yield from team_doubts(shop)
    families = {part.family for part in shop.parts} | {status.family for status in shop.machine_status} | {ANY_FAMILY}
    if unused := sorted({name for it in shop.changeovers for name in (it.from_family, it.to_family)} - families):
        yield f"The changeovers name families that no part has: {listing(unused)}."
    machines = {machine.name for machine in shop.machines}
    if strangers := sorted({entry.machine for entry in shop.history} - machines):
        yield f"The history names {count(len(strangers), 'machine')} that the shop lacks: {listing(strangers)}."


def _closing_for_one(shop: Shop) -> Iterator[str]:
    reasons = {stop.reason: f" {' '.join(words(stop.reason))} " for stop in shop.downtime if not stop.machine}
    names = {name for machine in shop.machines if reasons for name in (machine.name, machine.type)}
    spoken = [f" {' '.join(words(name))} " for name in names if len(name) > 1 and not name.isdigit() and words(name)]
    if named := [reason for reason, text in reasons.items() if any(name in text for name in spoken)]:
        yield f"A downtime with no machine closes the whole shop, though its reason names one: {listing(named, 3)}."
    people = {f" {' '.join(words(person.name))} " for person in shop.people}
    if named := [reason for reason, text in reasons.items() if text in people]:
        yield f"A downtime closes the whole shop, though it may be one person's absence: {listing(named, 3)}."


def _misspelt_calendars(shop: Shop) -> Iterator[str]:
    """A slip in one row of shifts makes a calendar of its own, and takes those hours from the right one."""
    followed = {it.calendar for it in shop.machines} | {it.calendar for it in shop.people}
    speller = Speller(followed)
    for name in sorted({shift.calendar for shift in shop.shifts} - followed):
        near = speller.hint(name, _A_SLIP, form="{near}")
        if near and (squash(near) == squash(name) or _ending(near) == _ending(name)):
            yield f"Nothing follows the calendar {name}, so its shifts count for nobody. Did you mean {near}?"


def _ending(name: str) -> list[str]:
    """The numbers and letters that tell Shift 1 from Shift 2, and Team A from Team B."""
    return re.findall(r"\d+|\b\w\b", name)


def _odd_dates(shop: Shop) -> Iterator[str]:
    """The last day of a far year is how ERP systems write "never", and does no harm."""
    far = [lot for lot in shop.lots if lot.due and abs(lot.due - shop.as_of) > _FAR]
    if names := [it.name for it in far if it.due and (it.due < shop.as_of or not _is_new_year(it.due))]:
        yield f"Due more than five years from the snapshot, so check the year: lot {listing(names)}."
    if long := [it.machine or "the whole shop" for it in shop.downtime if it.end - it.start > timedelta(days=366)]:
        yield f"A downtime lasts more than a year, so check its dates: {listing(dict.fromkeys(long))}."
    days = [it for it in shop.downtime if it.end - it.start >= timedelta(hours=23)]
    if partly := [it.reason for it in days if _PART_OF_DAY.search(it.reason)]:
        yield f"A downtime closes whole days, though its reason names part of one: {listing(partly, 3)}."


def _is_new_year(moment: datetime) -> bool:
    return (moment.month, moment.day) in ((12, 31), (1, 1))


def _has_time(step: Step) -> bool:
    return bool(step.setup_min or step.unit_min or step.fixed_min or step.transfer_min)


def _transfers_at_the_end(works: list[Work]) -> list[str]:
    """A lot that feeds another makes that one wait for its transfer."""
    last = {lot.name: step for _, lot, step in works if lot.due and not lot.feeds}
    long = {step: None for step in last.values() if step.transfer_min >= _LONG_TRANSFER}
    return [f"step {step.step} of {step.owner} ({step.transfer_min / 60:,.0f} h)" for step in long]


def _never_stopping(shop: Shop, works: list[Work]) -> Iterator[str]:
    """A furnace among machines with shifts is meant so. It matters only once the work outlasts a working day."""
    followed = {machine.calendar for machine in shop.machines}
    unused = sorted({shift.calendar for shift in shop.shifts} - followed - {it.calendar for it in shop.people})
    if "" not in followed or (len(followed) > 1 and not unused):
        return
    by_type, by_lot = Counter[str](), Counter[str]()
    for minutes, lot, step in works:
        by_type[step.type] += round(minutes)
        by_lot[lot.name] += round(minutes)
    staffed = {kind for kind, skill, _ in needs_of(shop) if skill} if shop.people else set()
    staffed |= {kind.name for kind in shop.types if kind.crew == 0}  # meant to work alone
    names = [it.name for it in shop.machines if not it.calendar and by_type[it.type] and it.type not in staffed]
    if names and (unused or max(*by_type.values(), *by_lot.values()) > _WORKING_DAY):
        text = f"These machines have no calendar, so they never stop, by night or at weekends: {listing(names)}."
        yield text + f" No machine follows the calendar {listing(unused)}." * bool(unused)


def _long_steps(works: list[Work]) -> Iterator[str]:
    """Steps far longer than the others on their type; with too few of those, than all others."""
    peers = defaultdict(list)
    for minutes, _, step in works:
        if minutes:
            peers[step.type].append(minutes)
    if sum(map(len, peers.values())) < 3:
        return
    overall = median_low(minutes for group in peers.values() for minutes in group)
    usual = {kind: median_low(group) if len(group) >= 3 else overall for kind, group in peers.items()}
    for minutes, lot, step in works:
        if minutes and minutes >= _OUTLIER * usual[step.type]:
            yield f"step {step.step} of lot {lot.name} ({minutes / 60:,.0f} h)"
