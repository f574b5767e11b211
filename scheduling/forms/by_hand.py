from typing import Any

from django import forms

from inventory.tables.model.records import Shop
from scheduling.engine.model.schedule import Schedule
from scheduling.translate import Case
from scheduling.what_if import hand_edits
from scheduling.what_if.giving import give
from scheduling.wording import spelled

ACTIONS = ("move", "pin", "unpin", "unpin-lot", "expedite", "give")
DRAGGED_TOO_FAR = 3600  # seconds before the schedule begins that still mean "at once"


class EditForm(forms.Form):
    """One change by hand. A move names its start on the shop's clock, or as `second` since 1970 when it is dragged."""

    action = forms.ChoiceField(choices=[(action, action) for action in ACTIONS])
    lot = forms.CharField(strip=False)
    step = forms.IntegerField(required=False)
    machine = forms.CharField(required=False, strip=False)
    person = forms.CharField(required=False, strip=False)
    start = forms.DateTimeField(required=False)
    second = forms.IntegerField(required=False)

    def edit(self, case: Case, schedule: Schedule, shop: Shop | None = None) -> hand_edits.Edit:
        """Raises `Impossible`."""
        if not self.is_valid():
            raise hand_edits.Impossible(
                " ".join(f"{self[name].label}: {said[0]}" for name, said in self.errors.items())
            )
        return edit_from(case, schedule, shop=shop, **self.cleaned_data)


def edit_from(case: Case, schedule: Schedule, action: str, lot: str, step: int | None, **place: Any) -> hand_edits.Edit:
    """A move takes `machine`, `start` and `second`. Giving takes `person`, and the `shop` of the case."""
    lot, place["machine"] = spelled(lot, case.lot_index), spelled(place.get("machine") or "", case.machine_index)
    if lot not in case.lot_index:
        raise hand_edits.Impossible(f"Lot {lot} is not in this schedule.")
    if action in ("expedite", "unpin-lot"):
        return (hand_edits.expedite if action == "expedite" else hand_edits.unpin_lot)(
            case, schedule, case.lot_index[lot]
        )
    if step is None or (op := case.find_op(lot, step)) is None:
        raise hand_edits.Impossible(f"Choose an open step of lot {lot}.")
    if action == "give":
        return give(place["shop"], case, schedule, op, place["person"])
    if action != "move":
        return (hand_edits.pin if action == "pin" else hand_edits.unpin)(case, schedule, op)
    machine = case.machine_index.get(place["machine"]) if place["machine"] else int(schedule.machine[op])
    if machine is None:
        raise hand_edits.Impossible(f"There is no machine {place['machine']}.")
    start = int(schedule.start[op])
    if place["second"] is not None:
        start = place["second"] - int(case.as_of.timestamp())
        start = 0 if -DRAGGED_TOO_FAR <= start < 0 else start
    elif place["start"] and not 0 <= start - case.seconds(place["start"]) < 60:  # the field shows whole minutes
        start = case.seconds(place["start"])
    return hand_edits.move(case, schedule, op, machine, start)
