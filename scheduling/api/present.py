"""How the shop stands now, what it aims for, and the removal of the sample."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from planner.core.access import acting_user
from scheduling.analysis.lot_time import lot_dates
from scheduling.api.base import Collection
from scheduling.api.serializers import ObjectiveField, OrderDateSerializer
from scheduling.engine.figures import parse_objective
from scheduling.floor.news import news_since
from scheduling.floor.present import the_present
from scheduling.floor.replanning.outlook import Outlook
from scheduling.floor.services.sample import remove_sample
from scheduling.models import Plan
from scheduling.services import Refused
from scheduling.services.objective import set_objective, shop_objective


class PresentSerializer(serializers.Serializer):
    as_of = serializers.DateTimeField()
    snapshot = serializers.IntegerField(allow_null=True)
    plan = serializers.IntegerField(allow_null=True)
    figures = serializers.DictField(
        child=serializers.JSONField(), allow_null=True, help_text="If the plan is carried on."
    )
    in_danger = serializers.ListField(child=serializers.CharField(), help_text="Promises that the plan had on time.")
    news = serializers.ListField(child=serializers.CharField(), help_text="What has happened since the plan.")


class ExpectedLotSerializer(serializers.Serializer):
    lot = serializers.CharField(source="lot.name")
    order = serializers.CharField(source="lot.order")
    due = serializers.DateTimeField(allow_null=True)
    complete = serializers.DateTimeField()
    late_seconds = serializers.IntegerField(source="late")


class ObjectiveSerializer(serializers.Serializer):
    objective = ObjectiveField(help_text="Figures in order of precedence, with commas.")


class Shop(Collection):
    queryset = Plan.objects.none()

    @extend_schema(operation_id="present_retrieve", responses=PresentSerializer)
    def present(self, request: Request) -> Response:
        """The latest snapshot, the events since, the standing decisions and the clock."""
        present = the_present()
        plan, outlook = present.plan, present.outlook
        answer = {
            "as_of": outlook.now if outlook else present.now,
            "snapshot": present.snapshot and present.snapshot.pk,
            "plan": plan and plan.pk,
            "figures": outlook and outlook.all_figures,
            "in_danger": _in_danger(outlook) if outlook else [],
            "news": news_since(plan.variant.run, present).lines if plan else [],
        }
        return Response(PresentSerializer(answer).data)

    @extend_schema(responses={200: ExpectedLotSerializer(many=True), 409: None})
    def lots(self, request: Request) -> Response:
        """When each open lot is expected to be complete."""
        timeline = _outlook().timeline
        page = self.paginate_queryset(range(len(timeline.case.lots))) or []
        return self.get_paginated_response(
            ExpectedLotSerializer([lot_dates(timeline, lot) for lot in page], many=True).data
        )

    @extend_schema(responses={200: OrderDateSerializer(many=True), 409: None})
    def orders(self, request: Request) -> Response:
        """Promised against expected dates, by order."""
        page = self.paginate_queryset(_outlook().timeline.orders)
        return self.get_paginated_response(OrderDateSerializer(page, many=True).data)

    @extend_schema(operation_id="objective_retrieve", responses=ObjectiveSerializer)
    def objective(self, request: Request) -> Response:
        """What the shop's plans aim for."""
        return Response({"objective": ",".join(shop_objective())})

    @extend_schema(operation_id="objective_update", request=ObjectiveSerializer, responses=ObjectiveSerializer)
    def choose_objective(self, request: Request) -> Response:
        set_objective(acting_user(request), parse_objective(self.valid(ObjectiveSerializer)["objective"]))
        return self.objective(request)

    @extend_schema(operation_id="sample_destroy", responses={204: None, 409: None})
    def remove_sample(self, request: Request) -> Response:
        """Remove the sample shop and all that came of it."""
        remove_sample(acting_user(request))
        return Response(status=status.HTTP_204_NO_CONTENT)


def _in_danger(outlook: Outlook) -> list[str]:
    lost = (lot.order or f"Lot {lot.name}" for lot in outlook.impossible)
    return list(dict.fromkeys((*(promise.name for promise in outlook.in_danger()), *lost)))


def _outlook() -> Outlook:
    if outlook := the_present().outlook:
        return outlook
    raise Refused("There is no current plan to expect dates from.")
