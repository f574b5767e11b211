"""Making a decision about the shop as it is now, and lifting one."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC

from django.db import transaction

from inventory.tables import Fault, InputError
from inventory.tables.model import limits
from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.decisions.splitting import whole_of
from scheduling.decisions.team import respelled
from scheduling.decisions.terms import FIELDS, ON_A_STEP, Kind, Terms, describe
from scheduling.floor.current import basis_of, now_for, reader_of
from scheduling.floor.present import Present, the_present
from scheduling.floor.services.reporting import report
from scheduling.floor.state.events import FINISH, Entry, pieces
from scheduling.floor.state.standing import State
from scheduling.models import Decision
from scheduling.services import Refused
from scheduling.services.decisions import LIFTED, adopt, end, listing_of, take_turn
from scheduling.wording import did_you_mean, spelled

_MAY_BE_BLANK = {(Kind.DUE, "due"), (Kind.PIN, "machine"), (Kind.PIN, "start"), (Kind.DOWNTIME, "machine")}
_MAY_BE_BLANK |= {(Kind.RUSH_ORDER, "due"), (Kind.RUSH_ORDER, "penalty")}
_MAY_BE_BLANK |= {(Kind.GIVE, "person"), (Kind.EXTRA_PERSON, "calendar")}


@transaction.atomic
def decide(user: User | None, terms: Terms, reason: str = "") -> Decision | None:
    """None if it only ends a decision, by saying what the list says. Raises `InputError` for one that does not fit."""
    require(user, Role.PLANNER)
    present = the_present()
    if present.snapshot is None:
        raise Refused("There are no lots to decide about. Upload them first.")
    terms = _checked(present.state, _well_formed(terms))
    made = adopt(user, [terms], listing_of(present.snapshot), reason)
    if misfit := reader_of(basis_of(present.plan)).baseline.decided.misfits.get(terms):
        raise _refusal("", misfit)
    return made[0] if made else None


@transaction.atomic
def lift(user: User | None, decision: Decision) -> str:
    """Returns what else the planner should know, if anything."""
    require(user, Role.PLANNER)
    present = _present_if_it_fits()
    take_turn()
    decision.refresh_from_db()
    if decision.ended_at:
        raise Refused("This decision has ended already.")
    terms = decision.terms
    if terms.kind is not Kind.SPLIT:
        end(user, decision, LIFTED)
        return ""
    standing = [each.terms for each in Decision.objects.standing()]
    for other in standing:
        if other.kind is Kind.SPLIT and other.lot.startswith(f"{terms.lot}."):
            raise Refused(f"Lot {other.lot} is split again. Lift that first.")
    end(user, decision, LIFTED)
    if present is None:
        return ""
    halves = _halves_rejoined(present.state, terms.lot)
    _refuse_a_partial_hold(present.state, terms.lot, halves)
    zone = present.state.baseline.zone
    spread = [
        f"This now holds for all of lot {whole_of(other.lot)}: {describe(other, zone)}."
        for other in standing
        if other.lot in halves
    ]
    return " ".join([_rejoin(user, present.state, terms.lot), *spread]).strip()


@transaction.atomic
def uphold(user: User | None, decision: Decision) -> None:
    """Settles a dispute with the list in favour of the decision."""
    require(user, Role.PLANNER)
    if Decision.objects.standing().filter(pk=decision.pk, disputed=True).update(disputed=False):
        audit.record(user, "upheld", decision)


def finished(present: Present, decision: Decision) -> bool:
    """Whether the floor has reported all the work that a decision is about. The next list then ends it."""
    terms, state = decision.terms, present.state
    if terms.end:
        return terms.end <= present.now
    steps = [state.lots[name].step for name in state.baseline.decided.lots_meant(terms.lot)]
    last = terms.step if terms.kind in ON_A_STEP and terms.step is not None else limits.STEP
    return bool(steps) and all(step is None or step > last for step in steps)


def _present_if_it_fits() -> Present | None:
    try:
        return the_present()
    except InputError:
        return None


def _halves_rejoined(state: State, name: str) -> list[str]:
    """Those of a split lot, and of the components that were split with it."""
    baseline = state.baseline
    if name not in baseline.halvings:
        return []
    components = (each for each, halving in baseline.halvings.items() if halving.whole.feeds == name)
    return [*baseline.splits[name], *(half for each in components for half in _halves_rejoined(state, each))]


def _refuse_a_partial_hold(state: State, name: str, halves: list[str]) -> None:
    """One lot is held or not, so rejoining would stop pieces that nobody held, or start some that somebody did."""
    unfinished = [state.lots[half].lot for half in halves if half in state.lots and state.lots[half].step is not None]
    for held in (lot for lot in unfinished if lot.on_hold):
        whole = whole_of(held.name)
        if any(whole_of(lot.name) == whole and not lot.on_hold for lot in unfinished):
            raise Refused(
                f"Lot {name} stays split while {held.name} is on hold and its other half is not. "
                f"Release {held.name}, or hold all of lot {whole}."
            )


def _rejoin(user: User | None, state: State, name: str) -> str:
    """Reports that name a half no longer count, so the last step that both have finished is reported for the lot."""
    halves = [state.lots[half] for half in state.baseline.decided.lots_meant(name) if half != name]
    if not any(half.touched or half.scrap for half in halves):
        return ""
    behind = min(limits.STEP + 1 if half.step is None else half.step for half in halves)
    first = state.baseline.first_step(state.baseline.lot(name))
    for step, ways in list(state.baseline.route(name).items())[::-1]:
        machine = next((it.name for it in state.baseline.machines.values() if it.type == ways[0].type), "")
        if first <= step < behind and machine:
            now = now_for(state)
            report(
                user,
                Entry(f"rejoined-{Decision.objects.count()}-{now.timestamp():.0f}", FINISH, now, name, step, machine),
            )
            break
    return f"Lot {name} goes on from where its slower half was. What else was reported of the halves no longer counts."


def _well_formed(terms: Terms) -> Terms:
    """With just the fields of its kind, and its moments in whole seconds."""
    values = {name: getattr(terms, name) for name in FIELDS[terms.kind]}
    for name, value in values.items():
        if value in (None, "") and (terms.kind, name) not in _MAY_BE_BLANK:
            raise _refusal(name, f"This decision needs its {name}.")
        if value and name in ("start", "end", "due"):
            if not limits.FIRST_YEAR <= value.year <= limits.LAST_YEAR:
                raise _refusal(name, f"The year must lie between {limits.FIRST_YEAR} and {limits.LAST_YEAR}.")
            values[name] = value.astimezone(UTC).replace(microsecond=0)
    terms = Terms(terms.kind, **values)
    if terms.start and terms.end and terms.end <= terms.start:
        raise _refusal("end", "The end must come after the start.")
    if terms.tool and terms.quantity not in range(1, limits.TOOL_COUNT + 1):
        raise _refusal("quantity", f"Tools are counted in whole numbers, from 1 to {limits.TOOL_COUNT:,}.")
    if terms.quantity is not None and not 0 < terms.quantity <= limits.QUANTITY:
        raise _refusal("quantity", f"The pieces must be more than 0, and at most {limits.QUANTITY:,}.")
    if terms.penalty is not None and not 0 <= terms.penalty <= limits.AMOUNT:
        raise _refusal("penalty", f"The cost must lie between 0 and {limits.AMOUNT:,}.")
    return terms


def _checked(state: State, terms: Terms) -> Terms:
    baseline = state.baseline
    names: Sequence[str] = [*baseline.decided.lots, *baseline.splits]
    machine, like = (spelled(name, baseline.machines) for name in (terms.machine, terms.like))
    terms = respelled(baseline.shop, replace(terms, lot=spelled(terms.lot, names), machine=machine, like=like))
    if not terms.lot or terms.kind is Kind.RUSH_ORDER:
        return terms
    if terms.lot in baseline.reworks:
        raise _refusal("lot", f"Lot {terms.lot} is rework. It follows what is decided for the lot that it came from.")
    if terms.lot not in names:
        raise _refusal("lot", f"There is no lot {terms.lot}.{did_you_mean(terms.lot, names)}")
    lots = [state.lots[name] for name in baseline.decided.lots_meant(terms.lot)]
    if all(progress.step is None for progress in lots):
        raise _refusal("lot", f"Lot {terms.lot} is complete.")
    if terms.kind is Kind.SPLIT and terms.lot in baseline.splits:
        raise _refusal("lot", f"Lot {terms.lot} is split already. Split one of its parts, or lift that first.")
    if terms.kind is Kind.SPLIT and (terms.quantity or 0) >= lots[0].quantity:
        raise _refusal("quantity", f"Lot {terms.lot} has {pieces(lots[0].quantity)} pieces. Split off fewer.")
    if terms.kind is Kind.SPLIT and (terms.quantity or 0) % 1 and not lots[0].quantity % 1:
        raise _refusal("quantity", f"Lot {terms.lot} is counted in whole pieces.")
    if terms.kind in ON_A_STEP and (terms.step or 0) < (lots[0].step or limits.STEP):
        raise _refusal("step", f"Lot {terms.lot} has no open step {terms.step}.")
    return terms


def _refusal(field: str, cause: str) -> InputError:
    return InputError([Fault("", None, field, "", cause)])
