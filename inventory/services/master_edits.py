"""Edits to master data. Each is made, checked as a whole shop, and rolled back if it breaks anything."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from django.db.models import Max, QuerySet

from inventory.models import MASTER_MODELS, Machine, MachineType, MasterRow, Person, RoutingStep, Shift, Snapshot
from inventory.services.master import ConflictError, load_master, locked, records_of, version_of
from inventory.services.snapshots import with_snapshot
from inventory.tables import Fault, InputError, Shop
from inventory.tables.checks.problems import IMPOSSIBLE, TWICE, Problem
from inventory.tables.checks.shop import find_problems
from inventory.tables.model import schema
from inventory.tables.model.declaring import Tie
from inventory.tables.model.differences import compare, describe
from inventory.tables.model.faults import Report, listing
from inventory.tables.model.names import fold, match_references
from inventory.tables.team.privacy import public_records
from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User

IN_USE = "In use"


@dataclass(frozen=True, slots=True)
class Edit:
    """Puts `records` in the place of the rows that `select` finds: one row, or a calendar, a routing or a matrix."""

    table: str
    select: Mapping[str, Any] | None  # none: add to the table
    records: Sequence[Any] = ()

    @property
    def rows(self) -> QuerySet[Any]:
        rows = MASTER_MODELS[self.table].objects
        return rows.none() if self.select is None else rows.filter(**self.select)


def current_version(edits: Sequence[Edit]) -> str:
    return version_of((edit.table, records_of(edit.rows)) for edit in edits)


def apply_edits(user: User | None, subject: str, edits: Sequence[Edit], version: str | None) -> list[MasterRow]:
    """Returns the rows that the first edit wrote. `version` is what `current_version` gave when the user looked."""
    require(user, Role.PLANNER)
    with locked(write=True):
        if version is not None and version != current_version(edits):
            raise ConflictError(f"Somebody else has changed {subject} since you opened it. Nothing was saved.")
        before = with_snapshot(load_master(), Snapshot.objects.first())
        _refuse_twins(edits[0], before)
        edits = _respelled(edits, before)
        olds = [records_of(edit.rows) for edit in edits]
        written = [_write(edit, old) for edit, old in zip(edits, olds, strict=True)]
        _follow_name(edits[0], olds[0])
        _check(before, edits)
        tables = [(edit.table, old, tuple(edit.records)) for edit, old in zip(edits, olds, strict=True)]
        if any(old != new for _, old, new in tables):
            action = "added" if not olds[0] else "changed" if edits[0].records else "deleted"
            audit.record(user, action, subject, changes=changes_in_words(tables, before.time_zone))
    return written[0]


def changes_in_words(tables: Iterable[tuple[str, Sequence[Any], Sequence[Any]]], time_zone: str) -> list[str]:
    """For the audit trail, from each table's old and new records. It outlasts an absence, so it keeps no reason."""
    found = (
        compare(name, public_records(name, old), public_records(name, new), time_zone) for name, old, new in tables
    )
    return [f"{c.action} {c.subject} ({', '.join(c.details)})" for it in found if it for c in it.changes]


def _refuse_twins(edit: Edit, shop: Shop) -> None:
    """A machine, part, person or tool may not take a name that differs from another's only in case or spaces."""
    if edit.table not in ("machines", "parts", "people", "tools"):
        return
    own = {record.name for record in records_of(edit.rows)}
    others = {fold(record.name): record.name for record in getattr(shop, edit.table) if record.name not in own}
    for record in edit.records:
        if record.name not in own and others.get(fold(record.name), record.name) != record.name:
            noun = schema.STORED[edit.table].columns[0].name
            message = f"There is a {noun} {others[fold(record.name)]} already."
            raise InputError([Fault(edit.table, None, noun, record.name, message)])


def _respelled(edits: Sequence[Edit], shop: Shop) -> list[Edit]:
    """Names are matched across case and spaces, as in an upload. The new records go last, so that they give way."""
    if (
        edits[0].records
        and edits[0].table == "shifts"
        and edits[0].select == {"calendar": edits[0].records[0].calendar}
    ):
        return list(edits)  # it keeps its name, even beside a twin that an earlier release let in
    tables: dict[str, Any] = {}
    for edit in edits:
        old = set(records_of(edit.rows))
        tables[edit.table] = (*(record for record in getattr(shop, edit.table) if record not in old), *edit.records)
    matched = match_references(replace(shop, **tables), Report())
    return [replace(it, records=getattr(matched, it.table)[len(tables[it.table]) - len(it.records) :]) for it in edits]


def _write(edit: Edit, old: Sequence[Any]) -> list[MasterRow]:
    model, rows = MASTER_MODELS[edit.table], list(edit.rows)
    if tuple(old) == tuple(edit.records):
        return rows
    position = rows[0].position if rows else (model.objects.aggregate(last=Max("position"))["last"] or 0) + 1
    pk = rows[0].pk if len(rows) == len(edit.records) == 1 else None
    edit.rows.delete()
    return model.objects.bulk_create(model(**asdict(it) | {"pk": pk, "position": position}) for it in edit.records)


def _followers(table: str) -> list[tuple[str, str, Tie]]:
    """The master tables that need what this table's first column names, each with its field and its tie."""
    noun = schema.STORED[table].columns[0].names
    tied = schema.naming(noun) if noun and noun.table == table else []
    return [(it.name, field, by.tie) for it, by, field in tied if by.tie is not Tie.LOOSE and it.name in MASTER_MODELS]


def _follow_name(edit: Edit, old: Sequence[Any]) -> None:
    """Master data follows what it names to its new name. A routing goes with its part, and skills with their person."""
    table = schema.STORED[edit.table]
    name = table.fields[0]
    if not old or (table.key > 1 and name not in (edit.select or {})):  # one shift does not speak for its calendar
        return
    if table is schema.TOOLS:
        _follow_tool(old[0].name, [tool.name for tool in edit.records])
        return
    if table is schema.MACHINES:
        _follow_last_machine(old[0].type, edit.records[0].type if edit.records else "")
    if table is schema.PEOPLE and not edit.records:
        _drop_own_calendar(old[0])
    for follower, field, tie in _followers(edit.table):
        rows = MASTER_MODELS[follower].objects.filter(**{field: getattr(old[0], name)})
        if edit.records:
            rows.update(**{field: getattr(edit.records[0], name)})
        elif tie is Tie.OWNER:
            rows.delete()


def _follow_tool(old: str, new: list[str]) -> None:
    """A tool that is deleted is taken off the steps."""
    steps = list(RoutingStep.objects.filter(tools__contains=[old]))
    for step in steps:
        step.tools = [name for tool in step.tools for name in (new if tool == old else [tool])]
    RoutingStep.objects.bulk_update(steps, ["tools"], batch_size=2000)


def _follow_last_machine(old: str, new: str) -> None:
    """A type's crew goes with its last machine, or to that machine's new type if there was none of it before."""
    if not Machine.objects.filter(type=old).exists():
        if Machine.objects.filter(type=new).count() == 1:
            MachineType.objects.filter(name=old).update(name=new)
        MachineType.objects.filter(name=old).delete()


def _drop_own_calendar(person: Any) -> None:
    followed = any(model.objects.filter(calendar=person.calendar).exists() for model in (Machine, Person))
    if person.calendar == person.name and not followed:
        Shift.objects.filter(calendar=person.calendar).delete()


def new_problems(before: Shop, after: Shop) -> list[Problem]:
    problems = list(find_problems(after))
    known = {_identity(before, problem) for problem in find_problems(before)} if problems else set()
    return [problem for problem in problems if _identity(after, problem) not in known]


def _check(before: Shop, edits: Sequence[Edit]) -> None:
    """Refuses what the edits broke. The latest snapshot counts, because the next run needs it."""
    touched = {name for edit in edits for name in (edit.table, *(it[0] for it in _followers(edit.table)))}
    tables: dict[str, Any] = {name: records_of(MASTER_MODELS[name].objects.all()) for name in touched | {"types"}}
    after = replace(before, **tables)
    faults, users = [], []
    for problem in new_problems(before, after):
        record = getattr(after, problem.table)[problem.index]
        own = next((list(edit.records) for edit in edits if edit.table == problem.table), [])
        if record in own or problem.kind == TWICE:
            faults.append(replace(problem.as_fault(), row=own.index(record) + 1 if record in own else None))
        else:
            users.append((problem, describe(problem.table, record, after.time_zone)))
    if users:
        where = " in the latest snapshot" * any(problem.table not in MASTER_MODELS for problem, _ in users)
        message = f"It is in use by {listing(dict.fromkeys(name for _, name in users), 8)}{where}."
        # That a name is then unknown goes without saying.
        reason = "" if users[0][0].kind != IMPOSSIBLE else f" After this change: {users[0][0].message}"
        faults.append(Fault("", None, "", "", message + reason, IN_USE))
    if faults:
        raise InputError(faults)


def _identity(shop: Shop, problem: Problem) -> tuple[Any, ...]:
    return getattr(shop, problem.table)[problem.index], problem.column, problem.kind
