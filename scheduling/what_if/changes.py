"""The changes that make a scenario out of a shop."""

import json
from collections.abc import Collection, Iterable
from dataclasses import asdict, dataclass, fields, replace
from datetime import UTC, datetime, tzinfo
from decimal import Decimal
from itertools import count
from typing import Any, TypeAlias

from inventory.tables import Fault, InputError, check_shop
from inventory.tables.model.records import Absence, Downtime, Lot, Overtime, Person, Shop, Skill
from inventory.tables.model.routings import fullest_routings
from inventory.tables.team.staffing import needs_of
from scheduling.decisions.splitting import whole_of
from scheduling.translate.packing import NewerFormat
from scheduling.wording import did_you_mean, hours_of, spelled

VERSION = 2  # 1 had no people or tools
TEAM_FIELDS = ("person", "skill", "calendar", "tool")


@dataclass(frozen=True)
class ExtraShift:
    target: str  # a machine, a machine type, or blank for the whole shop
    start: datetime
    end: datetime
    people: tuple[str, ...] = ()  # who work it; for the whole shop, none means everybody


@dataclass(frozen=True)
class ExtraMachine:
    like: str  # the machine whose type, calendar and efficiency it has


@dataclass(frozen=True)
class MachineDown:
    machine: str
    start: datetime
    end: datetime


@dataclass(frozen=True)
class RushOrder:
    part: str
    quantity: Decimal
    due: datetime
    name: str = ""
    penalty: Decimal = Decimal(10)


@dataclass(frozen=True)
class MovedDue:
    target: str  # a lot, or else an order
    due: datetime


@dataclass(frozen=True)
class ExtraPerson:
    skill: str
    calendar: str = ""  # blank: always there


@dataclass(frozen=True)
class NewSkill:
    person: str
    skill: str


@dataclass(frozen=True)
class ExtraTool:
    tool: str


@dataclass(frozen=True)
class PersonAway:
    """It has no reason, since everyone can read a scenario."""

    person: str
    start: datetime
    end: datetime


TeamChange: TypeAlias = ExtraPerson | NewSkill | ExtraTool | PersonAway
Change: TypeAlias = ExtraShift | ExtraMachine | MachineDown | RushOrder | MovedDue | TeamChange
KINDS: dict[str, type[Change]] = {
    "extra_shift": ExtraShift,
    "extra_machine": ExtraMachine,
    "machine_down": MachineDown,
    "rush_order": RushOrder,
    "moved_due": MovedDue,
    "extra_person": ExtraPerson,
    "new_skill": NewSkill,
    "extra_tool": ExtraTool,
    "absence": PersonAway,
}


def apply_changes(shop: Shop, changes: Iterable[Change]) -> Shop:
    """The shop as it would be. Raises `InputError` for a change that does not fit it."""
    for change in changes:
        if isinstance(change, ExtraShift | MachineDown | PersonAway) and _utc(change.end) <= _utc(change.start):
            raise _refusal("end", change.end.isoformat(" ", "minutes"), "The end must come after the start.")
        shop = _applied(shop, _respelled(shop, change))
    check_shop(shop)
    return shop


def describe(change: Change, zone: tzinfo) -> str:
    def clock(moment: datetime) -> str:
        local = moment.astimezone(zone)
        return f"{local:%a} {local.day} {local:%b %Y, %H:%M}"

    match change:
        case ExtraShift(target, start, end, people):
            worked_by = f", worked by {', '.join(people)}" if people else ""
            return f"Overtime for {target or 'the whole shop'} from {clock(start)} to {clock(end)}{worked_by}"
        case ExtraMachine(like):
            return f"One more machine like {like}"
        case MachineDown(machine, start, end):
            return f"{machine or 'The whole shop'} is down from {clock(start)} to {clock(end)}"
        case RushOrder(part, quantity, due):
            return f"A rush order for {quantity:f} × {part}, due {clock(due)}"
        case MovedDue(target, due):
            return f"{target} is due {clock(due)}"
        case ExtraPerson(skill, calendar):
            return f"One more person with the skill {skill}, {hours_of(calendar)}"
        case NewSkill(person, skill):
            return f"{person} learns the skill {skill}"
        case ExtraTool(tool):
            return f"One more of the tool {tool}"
        case PersonAway(person, start, end):
            return f"{person} is away from {clock(start)} to {clock(end)}"


def changes_to_json(changes: Iterable[Change]) -> str:
    kinds = {kind: name for name, kind in KINDS.items()}
    listed = [{"kind": kinds[type(change)], **asdict(change)} for change in changes]
    return json.dumps({"version": VERSION, "changes": listed}, default=str)


def changes_from_json(text: str) -> list[Change]:
    stored = json.loads(text)
    if stored["version"] > VERSION:
        raise NewerFormat(f"This scenario was stored by a newer release of Ordo, in format {stored['version']}.")
    readers: dict[Any, Any] = {datetime: datetime.fromisoformat, Decimal: Decimal, str: str, tuple[str, ...]: tuple}
    return [
        KINDS[entry["kind"]](
            **{f.name: readers[f.type](entry[f.name]) for f in fields(KINDS[entry["kind"]]) if f.name in entry}
        )
        for entry in stored["changes"]
    ]


def with_new_lot(shop: Shop, lot: Lot) -> Shop:
    """The shop with one more lot, listed last. A part with no routing borrows the fullest that one of its lots has."""
    operations = shop.operations
    if not any(step.owner == lot.part for step in shop.routings):
        fullest = fullest_routings(shop)
        _require(lot.part, "part", {step.owner for step in shop.routings} | fullest.keys(), "part with a routing")
        types = {machine.type for machine in shop.machines}
        operations += tuple(replace(step, owner=lot.name) for step in fullest[lot.part] if step.type in types)
    return replace(shop, lots=(*shop.lots, lot), operations=operations)


def unused_name(stem: str, taken: Collection[str]) -> str:
    """A name that neither is taken nor would be once its lot is split."""
    stems = {name.partition(".")[0] for name in taken} | set(taken)
    return next(name for n in count(1) if (name := f"{stem} {n}") not in stems)


def _respelled(shop: Shop, change: Change) -> Change:
    machines = {machine.name for machine in shop.machines}
    match change:
        case ExtraShift():
            target = spelled(change.target, machines | {each.type for each in shop.machines})
            people = dict.fromkeys(_known(shop, name, "person", "people") for name in change.people)
            return replace(change, target=target, people=tuple(people))
        case ExtraMachine():
            return replace(change, like=spelled(change.like, machines))
        case MachineDown():
            return replace(change, machine=spelled(change.machine, machines))
        case RushOrder():
            return replace(change, part=spelled(change.part, known_parts(shop)))
        case MovedDue():
            names = {name for lot in shop.lots for name in (lot.name, lot.order, whole_of(lot.name))}
            return replace(change, target=spelled(change.target, names))
        case _:
            given = {field: getattr(change, field) for field in TEAM_FIELDS if hasattr(change, field)}
            known: dict[str, Any] = {field: _known(shop, name, field, field) for field, name in given.items()}
            return replace(change, **known)


def _known(shop: Shop, name: str, noun: str, field: str) -> str:
    names = team_names(shop, noun)
    _require(name := spelled(name, names), field, names, noun)
    return name


def team_names(shop: Shop, field: str) -> set[str]:
    """What one of `TEAM_FIELDS` may name. The skills are those that somebody has or some work needs."""
    if field == "skill":
        return ({it.skill for it in shop.skills} | {skill for _, skill, _ in needs_of(shop) if shop.people}) - {""}
    if field == "calendar":
        return {"", *(shift.calendar for shift in shop.shifts)}
    return {it.name for it in (shop.people if field == "person" else shop.tools)}


def known_parts(shop: Shop) -> set[str]:
    return {step.owner for step in shop.routings} | {lot.part for lot in shop.lots}


def _applied(shop: Shop, change: Change) -> Shop:
    machines = {machine.name: machine for machine in shop.machines}
    match change:
        case ExtraShift(target, start, end, people):
            _require(target, "target", {"", *machines, *(m.type for m in shop.machines)}, "machine or machine type")
            names = [target] if target in machines else [m.name for m in shop.machines if target in ("", m.type)]
            workers = people or [person.name for person in shop.people if not target]
            extra = [Overtime(name, _utc(start), _utc(end)) for name in names]
            extra += [Overtime("", _utc(start), _utc(end), name) for name in workers]
            return replace(shop, overtime=(*shop.overtime, *extra))
        case ExtraMachine(like):
            _require(like, "like", machines, "machine")
            model = machines[like]
            added = replace(model, name=unused_name(f"{model.type} extra", machines))
            return replace(shop, machines=(*shop.machines, added))
        case MachineDown(machine, start, end):
            _require(machine, "machine", {"", *machines}, "machine")
            return replace(shop, downtime=(*shop.downtime, Downtime(machine, _utc(start), _utc(end), "Scenario")))
        case RushOrder(part, quantity, due, name, penalty):
            name = name or unused_name("Rush", [lot.name for lot in shop.lots])
            return with_new_lot(shop, Lot(name, part, quantity, order=name, due=_utc(due), penalty=penalty))
        case MovedDue(target, due):
            return replace(shop, lots=_with_due(shop.lots, target, _utc(due)))
        case _:
            return _with_team_change(shop, change)


def _with_team_change(shop: Shop, change: TeamChange) -> Shop:
    match change:
        case ExtraPerson(skill, calendar):
            name = unused_name("New person", team_names(shop, "person"))
            return replace(
                shop, people=(*shop.people, Person(name, calendar)), skills=(*shop.skills, Skill(name, skill))
            )
        case NewSkill(person, skill):
            if Skill(person, skill) in shop.skills:
                raise _refusal("skill", skill, f"{person} has the skill {skill} already.")
            return replace(shop, skills=(*shop.skills, Skill(person, skill)))
        case ExtraTool(tool):
            return replace(shop, tools=tuple(replace(it, count=it.count + (it.name == tool)) for it in shop.tools))
        case PersonAway(person, start, end):
            return replace(shop, absences=(*shop.absences, Absence(person, _utc(start), _utc(end))))


def _with_due(lots: tuple[Lot, ...], target: str, due: datetime) -> tuple[Lot, ...]:
    names = {name for lot in lots for name in (lot.name, lot.order, whole_of(lot.name)) if name}
    _require(target, "target", names, "lot or order")
    moved = {lot.name for lot in lots if lot.name == target} or {it.name for it in lots if whole_of(it.name) == target}
    if not moved:
        ordered = [lot for lot in lots if lot.order == target]
        moved = {lot.name for lot in ordered if lot.due or not lot.feeds} or {lot.name for lot in ordered}
    return tuple(replace(lot, due=due) if lot.name in moved else lot for lot in lots)


def _utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(microsecond=0)


def _require(name: str, field: str, known: Collection[str], noun: str) -> None:
    if name not in known:
        raise _refusal(field, name, f"There is no {noun} named “{name}”.{did_you_mean(name, known)}")


def _refusal(field: str, value: str, cause: str) -> InputError:
    return InputError([Fault(file="", row=None, column=field, value=value, message=cause)])
