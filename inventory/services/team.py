"""Changes that touch several tables at once: the Team page's grids, and the names of skills and machine types."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from inventory.models import MASTER_MODELS, Snapshot
from inventory.services.master import ConflictError, load_master, locked, replace_master, version_of
from inventory.services.master_edits import IN_USE, changes_in_words, new_problems
from inventory.services.snapshots import with_snapshot
from inventory.tables import Fault, InputError, Shop
from inventory.tables.checks.problems import UNKNOWN, Problem
from inventory.tables.model.differences import describe
from inventory.tables.model.faults import Report, listing
from inventory.tables.model.names import match_references
from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User

_TEAM_TABLES = ("shifts", "types", "people", "skills", "absences", "overtime")


def team_version(shop: Shop) -> str:
    return version_of((name, getattr(shop, name)) for name in _TEAM_TABLES)


def change_team(user: User | None, subject: str, change: Callable[[Shop], Shop], version: str | None = None) -> bool:
    """Stores the master data as `change` returns it, if the shop stays sound. Says whether anything changed.

    `version` is what `team_version` gave when the user looked.
    """
    require(user, Role.PLANNER)
    with locked(write=True):
        master = load_master()
        if version is not None and version != team_version(master):
            raise ConflictError("Somebody else has changed the team since you opened the page. Nothing was saved.")
        changed = match_references(change(master), Report())
        before = with_snapshot(master, Snapshot.objects.first())
        after = replace(before, **{name: getattr(changed, name) for name in MASTER_MODELS})
        if faults := _faults(after, new_problems(before, after)):
            raise InputError(faults)
        if tables := replace_master(changed):
            pairs = ((name, getattr(master, name), getattr(changed, name)) for name in tables)
            audit.record(user, "changed", subject, changes=changes_in_words(pairs, master.time_zone))
    return bool(tables)


def _faults(shop: Shop, problems: Iterable[Problem]) -> list[Fault]:
    """A name that the change has taken away is reported once, with all that needs it."""
    faults, users = [], dict[str, list[str]]()
    for problem in problems:
        if problem.kind == UNKNOWN or problem.table not in MASTER_MODELS:
            user = describe(problem.table, getattr(shop, problem.table)[problem.index], shop.time_zone)
            users.setdefault(problem.value, []).append(
                user + " in the latest snapshot" * (problem.table not in MASTER_MODELS)
            )
        else:
            faults.append(problem.as_fault())
    for name, rows in users.items():
        message = f"Nothing was saved: {name} would be gone, and is needed by {listing(dict.fromkeys(rows), 4)}."
        faults.append(Fault("", None, "", name, message, IN_USE))
    return faults
