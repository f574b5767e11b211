"""What a new list means beyond its own rows. The parts of Ordo that build on snapshots answer these signals."""

from dataclasses import dataclass, field

from django.dispatch import Signal

from inventory.tables import Notice, Reading

KEEP, TAKE = "keep", "list"  # the answers to a dispute

list_previewed = Signal()  # with `shop`, and `consequences` to add to
list_stored = Signal()  # with `user`, `shop`, `snapshot` and `answers`, in the transaction that stores it
list_corrected = Signal()  # with `user`, the shop `before` and `after`, and the new `snapshot`; likewise


@dataclass(frozen=True)
class Dispute:
    """A planner has overruled a field, and the list has since changed that field too."""

    key: str
    decided: str  # both in words
    listed: str


@dataclass
class Consequences:
    remarks: list[Notice] = field(default_factory=list)
    disputes: list[Dispute] = field(default_factory=list)

    def as_notices(self, answer: str) -> list[Notice]:
        outcome = "The list counts." if answer == TAKE else "The decision stays."
        texts = (
            f"Decided: {it.decided}. The list has changed, and says: {it.listed}. {outcome}" for it in self.disputes
        )
        return [*self.remarks, *(Notice("", text, warning=True) for text in texts)]


def consequences_of(reading: Reading) -> Consequences:
    """Call it before taking the lock for writing."""
    consequences = Consequences()
    if reading.has_snapshot and not reading.faults:
        list_previewed.send(None, shop=reading.shop, consequences=consequences)
    return consequences
