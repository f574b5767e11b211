"""When a new order could be delivered, given a schedule."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

import numpy as np

from inventory.tables import check_shop
from inventory.tables.model.records import Lot, Shop
from scheduling.engine.figures import completions, lot_figures
from scheduling.engine.model.problem import NEVER, Ints, has_stints
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.details import draft_of
from scheduling.engine.repair.inserting import fit_into_gaps, put_first
from scheduling.translate import Case, translate
from scheduling.translate.refusals import refusal
from scheduling.what_if.changes import unused_name, with_new_lot
from scheduling.what_if.hand_edits import Impossible, expedite

MOST_EXPEDITED = 3  # of the lots that the order is split into
SHARE_GIVEN_UP = 0.1  # of the time gained by going first


@dataclass(frozen=True)
class Delay:
    lot: str
    order: str
    due: datetime | None
    before: datetime
    after: datetime
    made_late: bool  # it was on time, and no longer is


@dataclass(frozen=True)
class Quote:
    safe: datetime  # with no planned lot complete any later
    early: datetime  # with the new order first; the same as `safe` where that gains nothing
    delayed: list[Delay]  # what the early date costs: the lots made late first, then by how far they move
    as_of: datetime | None = None  # from when it can start
    routing: str = ""  # which it follows, in words


def quote(shop: Shop, case: Case, schedule: Schedule, part: str, quantity: Decimal) -> Quote:
    """`schedule` is one of `case`, which is the translation of `shop`. Raises `InputError`."""
    asked = with_new_lot(shop, Lot(unused_name("Enquiry", [lot.name for lot in shop.lots]), part, Decimal(quantity)))
    check_shop(asked)
    enlarged, planned, known = translate(asked), draft_of(case.problem, schedule), len(case.lots)
    if left_out := [lot for lot in enlarged.held if lot not in case.held]:
        raise refusal(left_out[-1].name, left_out[-1].reason)
    stints = schedule.stints if has_stints(enlarged.problem) else None
    fitted = fit_into_gaps(enlarged.problem, planned, stints)
    safe = int(completions(enlarged.problem, fitted)[known:].max())
    ends = _going_first(enlarged, known, put_first(enlarged.problem, planned, stints), fitted)
    early, before, dues = int(ends[known:].max()), completions(case.problem, schedule), case.problem.lots["due"]
    if early >= safe:
        return Quote(case.moment(safe), case.moment(safe), [])

    made_late = (before <= dues) & (ends[:known] > dues)
    moved = sorted(np.flatnonzero(ends[:known] > before), key=lambda lot: (not made_late[lot], before[lot] - ends[lot]))
    delayed = [
        Delay(
            lot=case.lots[lot].name,
            order=case.lots[lot].order,
            due=None if dues[lot] == NEVER else case.moment(dues[lot]),
            before=case.moment(before[lot]),
            after=case.moment(ends[lot]),
            made_late=bool(made_late[lot]),
        )
        for lot in moved
    ]
    return Quote(case.moment(safe if delayed else early), case.moment(early), delayed)


def _going_first(case: Case, known: int, pushed: Schedule, fitted: Schedule) -> Ints:
    """When each lot is complete. Expediting is taken over pushing all work back if it is about as soon, and cheaper."""
    problem, ends = case.problem, completions(case.problem, pushed)
    early, safe = ends[known:].max(), completions(problem, fitted)[known:].max()
    if early >= safe or len(case.lots) - known > MOST_EXPEDITED:
        return ends
    for lot in range(known, len(case.lots)):
        with suppress(Impossible):
            edit = expedite(case, fitted, lot)
            case, fitted = edit.case, edit.schedule
    gentle = completions(problem, fitted)
    soon = gentle[known:].max() - early <= SHARE_GIVEN_UP * (safe - early)
    cheaper = lot_figures(problem, gentle)["tardiness"] < lot_figures(problem, ends)["tardiness"]
    return gentle if soon and cheaper else ends
