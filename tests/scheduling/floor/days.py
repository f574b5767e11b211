"""A small shop whose days can be worked out in the head, and short ways to write its events."""

from dataclasses import replace
from decimal import Decimal
from itertools import count

from inventory.tables.model.records import Lot, Machine, Part, Shop, Step
from scheduling.floor.state.baseline import Baseline
from scheduling.floor.state.events import Entry
from scheduling.floor.state.ledger import Ledger
from tests.scheduling.site.shops import MONDAY, at

_keys = count()


def saw_and_mill(**changes):
    """A piece takes 6 minutes on the saw and 12 on the mill. By due date: A saws 0-1 and mills 1-3, B 1-2 and 3-5."""
    shop = Shop(
        as_of=MONDAY,
        time_zone="Europe/Rome",
        machines=(Machine("S1", "saw"), Machine("M1", "mill")),
        parts=(Part("gear"),),
        routings=(Step("gear", 10, "saw", unit_min=Decimal(6)), Step("gear", 20, "mill", unit_min=Decimal(12))),
        lots=(Lot("A", "gear", Decimal(10), "O-1", due=at(4)), Lot("B", "gear", Decimal(10), "O-2", due=at(6))),
    )
    return replace(shop, **changes)


def event(kind, hour, lot="", step=None, machine="", pieces=None, until=None, **more):
    pieces = None if pieces is None else Decimal(pieces)
    counts = {"quantity_done": pieces} if kind == "progress" else {"quantity": pieces}
    until = None if until is None else at(until)
    return Entry(more.pop("key", f"k{next(_keys)}"), kind, at(hour), lot, step, machine, until=until, **counts, **more)


def state_of(shop, *entries):
    return Ledger(Baseline(shop), entries).state()


def lots_at(hour, shop, *entries):
    return {lot.name: lot for lot in Ledger(Baseline(shop), entries).state(at(hour)).shop_at(at(hour)).lots}


def published(shop, **choices):
    from scheduling.services.publishing import publish
    from tests.scheduling.site.shops import computed

    return publish(None, computed(shop, rules=["edd / non-delay"], **choices).best, accept_changes=True)


def replanned(hour, **choices):
    from scheduling.floor.services.replanning import replan
    from tests.scheduling.site.shops import work_off

    run = replan(None, at(hour), seconds=0, **choices)
    work_off()
    run.refresh_from_db()
    assert run.status == "done", run.error
    return run


def hours_of(variant):
    """{"A/10": (start, end)} in hours from the snapshot."""
    from scheduling.exports.rows import operation_rows
    from scheduling.stored import case_of, schedule_of

    return {
        f"{row.lot}/{row.step}": tuple(round((it - MONDAY).total_seconds() / 3600, 3) for it in (row.start, row.end))
        for row in operation_rows(case_of(variant.run_id), schedule_of(variant.pk))
    }


def kept_in(run):
    return next(variant for variant in run.variants.all() if variant.name == "keep the sequence")
