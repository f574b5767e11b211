from planner.core.models import AuditEntry, User


def record(user: User | None, action: str, subject: object, **details: object) -> None:
    """Note who did what, inside the transaction that does it. It reads "ana published plan 4"."""
    AuditEntry.objects.create(user=user, action=action, subject=str(subject), details=details)
