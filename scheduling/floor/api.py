"""Events and replans over HTTP."""

import math
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from inventory.api.refusals import ListsFaults
from inventory.tables import SETTINGS
from inventory.tables.model import limits
from planner.core.access import Access, Role, acting_user
from scheduling.api.base import Collection
from scheduling.api.runs import summary
from scheduling.api.serializers import MomentField, RunSummarySerializer, SecondsSerializer
from scheduling.engine.figures import ObjectiveError, parse_objective
from scheduling.floor.forms import MOST_FROZEN_HOURS, uploaded
from scheduling.floor.models import Event
from scheduling.floor.services import replanning, reporting
from scheduling.floor.state.events import FIELDS, Entry
from scheduling.models import Run

KINDS = list(FIELDS)
_CONFIRMS = "Confirms a count of more good pieces than the lot has. Its later steps then grow."


def _name(length: int = 2 * limits.NAME_LENGTH, text: str | None = None) -> serializers.CharField:
    return serializers.CharField(max_length=length, required=False, allow_blank=True, allow_null=True, help_text=text)


def _pieces(text: str) -> serializers.DecimalField:
    bounds = {"min_value": -limits.QUANTITY, "max_value": limits.QUANTITY}
    return serializers.DecimalField(None, None, False, required=False, allow_null=True, help_text=text, **bounds)  # type: ignore[arg-type]


class EventSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    key = serializers.CharField(max_length=limits.NAME_LENGTH, help_text="Chosen by the sender. It counts once.")
    kind = serializers.ChoiceField(KINDS)
    at = MomentField()
    lot = _name()
    step = serializers.IntegerField(required=False, allow_null=True, min_value=0, max_value=limits.STEP)
    machine = _name()
    quantity_done = _pieces("Good pieces so far.")
    quantity = _pieces("Pieces lost in this event, or sent back. Of rework, blank: all.")
    until = MomentField(required=False, allow_null=True)
    corrects = _name(limits.NAME_LENGTH)
    person = _name()
    reason = _name(limits.TEXT_LENGTH, "Of an absence. It is blank for all but planners.")
    more_than_ordered = serializers.BooleanField(required=False, write_only=True, help_text=_CONFIRMS)
    received_at = serializers.DateTimeField(read_only=True)

    def to_representation(self, event: Event) -> dict[str, Any]:
        shown: dict[str, Any] = super().to_representation(event)
        return shown if acting_user(self.context["request"]).can_plan else shown | {"reason": ""}


class ReceiptSerializer(EventSerializer):
    notices = serializers.ListField(child=serializers.CharField(), read_only=True)


class EventTableSerializer(serializers.Serializer):
    files = serializers.ListField(child=serializers.FileField(), write_only=True)
    more_than_ordered = serializers.BooleanField(required=False, write_only=True, help_text=_CONFIRMS)
    added = serializers.IntegerField(read_only=True)
    repeated = serializers.IntegerField(read_only=True)
    notices = serializers.ListField(child=serializers.CharField(), read_only=True)


class Events(ListsFaults, Collection):
    """The event log, the last received first."""

    access = Access(Role.VIEWER, write=Role.FOREMAN)
    queryset = Event.objects.all()
    serializer_class = EventSerializer

    @extend_schema(responses={201: ReceiptSerializer, 200: ReceiptSerializer})
    def create(self, request: Request) -> Response:
        """Report an event. The same `key` again gives 200 and records nothing."""
        given = {name: value for name, value in self.valid(EventSerializer).items() if value is not None}
        confirmed, entry = given.pop("more_than_ordered", False), Entry(**given)
        receipt = reporting.report(acting_user(request), entry, more_than_ordered=confirmed)
        event = Event.objects.get(key=entry.key)
        code = status.HTTP_201_CREATED if receipt.added else status.HTTP_200_OK
        return Response({**self.get_serializer(event).data, "notices": receipt.notices}, code)

    @extend_schema(request=EventTableSerializer, responses={201: EventTableSerializer, 200: EventTableSerializer})
    @action(methods=["post"], detail=False, parser_classes=[MultiPartParser])
    def table(self, request: Request) -> Response:
        """Report a table of events: all of it, or none. Further fields are settings, such as `date_order`."""
        given = self.valid(EventTableSerializer)
        files, confirmed = uploaded(given["files"]), given.get("more_than_ordered", False)
        settings = {name: value for name in SETTINGS if (value := request.POST.get(name))}
        receipt = reporting.report_table(acting_user(request), files, settings, more_than_ordered=confirmed)
        answer = {"added": receipt.added, "repeated": receipt.repeated, "notices": receipt.notices}
        return Response(answer, status.HTTP_201_CREATED if receipt.added else status.HTTP_200_OK)


class NewReplanSerializer(SecondsSerializer):
    as_of = MomentField(required=False, help_text="By default now.")
    objective = serializers.CharField(required=False, allow_blank=True, help_text="May name `changes`.")
    freeze_hours = serializers.FloatField(required=False, min_value=0, max_value=MOST_FROZEN_HOURS)
    steady = serializers.BooleanField(
        required=False, allow_null=True, help_text="Recommend a steady variant unless moving pays. By default true."
    )
    presume = serializers.BooleanField(
        required=False,
        allow_null=True,
        help_text="Take unreported work as done. By default true, unless `as_of` is given and work is reported.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in attrs.items() if value is not None}

    def validate_objective(self, text: str) -> str:
        try:
            parse_objective(text, replanning=True)
        except ObjectiveError as error:
            raise serializers.ValidationError(str(error)) from None
        return text

    def validate_freeze_hours(self, hours: float) -> float:
        if math.isnan(hours):
            raise serializers.ValidationError("A valid number is required.")
        return hours


class Replans(Collection):
    """The runs that are replans, the newest first. Follow one at `runs/ID/`."""

    queryset = Run.objects.of_the_shop_as_it_is().exclude(present_at=None).select_related("snapshot")
    serializer_class = RunSummarySerializer

    @extend_schema(request=NewReplanSerializer, responses={202: RunSummarySerializer})
    def create(self, request: Request) -> Response:
        """Queue the run for the next plan, from the present."""
        return summary(replanning.replan(acting_user(request), **self.valid(NewReplanSerializer)))


router = SimpleRouter()
router.register("events", Events, "api-event")
router.register("replans", Replans, "api-replan")
urlpatterns = router.urls
