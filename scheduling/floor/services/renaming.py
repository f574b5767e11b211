"""Notices when a person or a tool gets another name, and has the decisions about them follow."""

from dataclasses import replace
from typing import Any

from django.db.models.signals import post_save

from inventory.models import Person, Tool
from planner.core.models import AuditEntry
from scheduling.decisions.terms import terms_to_json
from scheduling.floor.models import TeamName
from scheduling.models import Decision
from scheduling.services.decisions import take_turn


def connect() -> None:
    post_save.connect(_follow_names, AuditEntry)


def _follow_names(instance: AuditEntry, **_: object) -> None:
    """Each change to the master data is audited in its transaction, and a row that is renamed keeps its id."""
    if not instance.details.keys() & {"changes", "replaced"}:
        return
    for kind, model in ((TeamName.PERSON, Person), (TeamName.TOOL, Tool)):
        names, known = dict(model.objects.values_list("pk", "name")), TeamName.objects.filter(kind=kind)
        before = dict(known.filter(until=None).values_list("row", "name"))
        renamed = {row: name for row, name in names.items() if before.get(row, name) != name}
        for row, name in renamed.items():
            known.filter(row=row, until=None).update(until=instance.at)
            known.filter(row=row).update(today=name)
        if renamed:
            _rewrite_decisions(kind, {before[row]: name for row, name in renamed.items()})
        if gone := before.keys() - names.keys():
            known.filter(row__in=gone).delete()
        new = (TeamName(kind=kind, row=row, name=name) for row, name in names.items() if before.get(row) != name)
        TeamName.objects.bulk_create(new)


def _rewrite_decisions(field: str, names: dict[str, str]) -> None:
    """Also those that have ended, as some stand again when their lot is back."""
    take_turn()
    for decision in Decision.objects.standing() | Decision.objects.filter(lot_was_missing=True):
        if (name := getattr(decision.terms, field)) in names:
            changed: dict[str, Any] = {field: names[name]}
            decision.stored_terms = terms_to_json([replace(decision.terms, **changed)])
            decision.save(update_fields=["stored_terms"])
