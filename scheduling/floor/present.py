"""The present: the latest snapshot, the events since, the planner's standing decisions, and the clock.

Every page that says how things stand, and every computation that starts from now, asks `the_present`.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property, lru_cache

from django.utils import timezone

from inventory.models import Snapshot
from inventory.tables.model.bulk import no_collecting
from inventory.tables.model.records import Shop
from scheduling.floor.current import Reader, basis_of, now_for, reader_of
from scheduling.floor.former_names import FormerNames
from scheduling.floor.memo import Memo, patience_for
from scheduling.floor.models import Event, Replan
from scheduling.floor.replanning.begun import Begun
from scheduling.floor.replanning.continuing import Followed
from scheduling.floor.replanning.outlook import Outlook
from scheduling.floor.replanning.presuming import by_the_clock
from scheduling.floor.state.standing import State
from scheduling.models import Decision, Plan, Variant
from scheduling.services.publishing import current_plan
from scheduling.stored import case_of, schedule_of

OUTDATED = timedelta(days=30)  # with no word of the shop for longer, the clock says nothing about it
AGE_SECONDS = 20  # the most by which pages lag behind the reports, in a large and busy shop
HUGE_SHOP = 20_000  # open steps, from which the clock moves the outlook only every `HUGE_SHOPS_MINUTES`
HUGE_SHOPS_MINUTES = 10

_outlooks = Memo[Outlook]()


@dataclass(frozen=True, eq=False)
class Present:
    snapshot: Snapshot | None
    plan: Plan | None
    decisions: list[Decision]  # the standing ones
    last_event: int
    reader: Reader
    state: State  # by the reports alone
    now: datetime
    is_outdated: bool  # `now` is the last that was heard of the shop, and not the clock's time
    _key: object  # of its outlook among those that are kept
    _edition: object
    _patience: float

    @cached_property
    def outlook(self) -> Outlook | None:
        """What is expected if the current plan is carried on."""
        return self.outlook_following(self.plan.variant) if self.plan else None

    @property
    def outlook_is_at_hand(self) -> bool:
        return self.plan is None or _outlooks.has((self.plan.variant_id, self._key), self._edition, self._patience)

    def outlook_following(self, variant: Variant) -> Outlook:
        @no_collecting()
        def work_out() -> Outlook:
            plan = followed(variant, self.reader.former_names)
            return Outlook(self.state, self.now, plan.case, plan.schedule, presumed_earlier=plan.presumed)

        return _outlooks.get((variant.pk, self._key), self._edition, work_out, self._patience)

    @property
    def shop(self) -> Shop:
        """The work that is left."""
        return self.outlook.shop if self.outlook else by_the_clock(self.state, self.state.shop_at(self.now))


def the_present(moment: datetime | None = None, *, exact: bool = False) -> Present:
    """Or how things stood, or are expected to stand, at another moment.

    Unless it is `exact`, its outlook may lag a little in a large shop. Raises `InputError` for a snapshot that no
    longer fits the master data.
    """
    plan, last_event = current_plan(), Event.objects.last_id()
    moment = moment and moment.astimezone(UTC).replace(microsecond=0)
    decisions = list(Decision.objects.standing().select_related("made_by"))
    basis = basis_of(plan, moment, decisions)
    reader = reader_of(basis)
    heard, snapshot = reader.state(), basis.snapshot
    is_outdated = moment is None and timezone.now() - heard.latest > OUTDATED
    now = heard.latest if is_outdated else max(moment or now_for(heard), heard.baseline.shop.as_of)
    if moment is None and plan and (is_outdated or timezone.now() < heard.baseline.shop.as_of):
        now = max(now, plan.variant.run.as_of)  # days are being played, and the plan has moved them on
    elif moment is None:
        minutes = HUGE_SHOPS_MINUTES if snapshot and snapshot.operation_count > HUGE_SHOP and not exact else 1
        now = max(now.replace(minute=now.minute - now.minute % minutes, second=0), min(heard.latest, now))
    patience = 0 if exact else patience_for(snapshot, AGE_SECONDS)
    state = heard if now >= heard.latest else reader.state(now)
    return Present(
        snapshot, plan, decisions, last_event, reader, state, now, is_outdated, (reader, moment), (heard, now), patience
    )


def followed(variant: Variant, names: FormerNames) -> Followed:
    case, run = case_of(variant.run_id), variant.run
    if case.people:
        case = names.case(case, (run.root or run).created_at)
    return Followed(case, schedule_of(variant.pk), presumed_before(variant))


@lru_cache(maxsize=2)
def presumed_before(variant: Variant) -> list[Begun]:
    """The unreported work that was taken as begun when a variant's run started."""
    replan = Replan.behind(variant.run)
    return replan.presumed_work if replan else []
