from django.db.models import Q, QuerySet

from planner.core.models import AuditEntry, User

MOST_WORDS = 10


def record(user: User | None, action: str, subject: object, **details: object) -> None:
    """Note who did what, inside the transaction that does it. It reads "ana published plan 4"."""
    AuditEntry.objects.create(user=user, action=action, subject=str(subject), details=details)


def search(query: str) -> QuerySet[AuditEntry]:
    """The entries in which every word is found, the newest first."""
    entries = AuditEntry.objects.select_related("user")
    for word in query.replace("\0", "").split()[:MOST_WORDS]:
        entries = entries.filter(Q(user__username__iexact=word) | Q(action__iexact=word) | Q(subject__icontains=word))
    return entries
