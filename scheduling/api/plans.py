from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from planner.core.access import acting_user
from scheduling.api import serializers
from scheduling.api.base import Collection
from scheduling.api.runs import summary
from scheduling.floor.news import what_overtook
from scheduling.forms.by_hand import edit_from
from scheduling.models import Plan, Variant
from scheduling.services import Refused, by_hand, publishing, quoting
from scheduling.stored import case_of, orders_of, schedule_of, shop_of


def require_current_plan() -> Plan:
    if plan := publishing.current_plan():
        return plan
    raise NotFound("No plan has been published yet.")


class Variants(Collection):
    """The variants of all runs, the newest first."""

    queryset = Variant.objects.order_by("-id")
    serializer_class = serializers.VariantSerializer

    @extend_schema(request=serializers.PublishSerializer, responses={201: serializers.PublishedSerializer, 409: None})
    @action(methods=["post"], detail=True)
    def publish(self, request: Request, pk: str) -> Response:
        """Make this variant the current plan. With `replaces`, only if that plan is still the current one."""
        plan = publishing.publish(acting_user(request), self.get_object(), **self.valid(serializers.PublishSerializer))
        plan.overtaken_by = what_overtook(plan.variant.run)  # type: ignore[attr-defined]
        return Response(serializers.PublishedSerializer(plan).data, status.HTTP_201_CREATED)

    @extend_schema(request=serializers.EditSerializer, responses={201: serializers.EditedSerializer, 409: None})
    @action(methods=["post"], detail=True)
    def edit(self, request: Request, pk: str) -> Response:
        """Move, pin or unpin a step, give it to a person, or expedite or unpin a lot. The result is a new variant."""
        origin, asked = self.get_object(), self.valid(serializers.EditSerializer)
        case, shop = case_of(origin.run_id), shop_of(origin.run_id)
        change = edit_from(case, schedule_of(origin.pk), second=None, shop=shop, **asked)
        variant = by_hand.store_edit(acting_user(request), origin, change)
        return Response(serializers.EditedSerializer(variant).data, status.HTTP_201_CREATED)

    @extend_schema(request=serializers.SecondsSerializer, responses={202: serializers.RunSummarySerializer})
    @action(methods=["post"], detail=True)
    def improve(self, request: Request, pk: str) -> Response:
        """Queue a run that searches from this variant, and keeps its pins."""
        effort = self.valid(serializers.SecondsSerializer)
        return summary(by_hand.improve_the_rest(acting_user(request), self.get_object(), **effort))

    @extend_schema(responses=serializers.OrderDateSerializer(many=True))
    @action(detail=True)
    def orders(self, request: Request, pk: str) -> Response:
        """Promised against planned dates, by order."""
        variant = self.get_object()
        page = self.paginate_queryset(orders_of(variant))
        return self.get_paginated_response(serializers.OrderDateSerializer(page, many=True).data)

    @extend_schema(responses=serializers.UnplannedSerializer)
    @action(detail=True)
    def unplanned(self, request: Request, pk: str) -> Response:
        """The lots on hold and the pins that cannot be kept, each with its reason."""
        return Response(serializers.UnplannedSerializer(case_of(self.get_object().run_id)).data)


class Plans(Collection):
    """Published plans, the newest first."""

    queryset = Plan.objects.select_related("variant", "published_by").defer("variant__packed")
    serializer_class = serializers.PlanSerializer

    @extend_schema(request=None, responses={204: None, 409: None})
    @action(methods=["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Leave the shop with no current plan, if this one is still current."""
        publishing.withdraw(acting_user(request), self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @action(detail=False)
    def current(self, request: Request) -> Response:
        """The plan that the shop works to."""
        return Response(serializers.PlanSerializer(require_current_plan()).data)

    @extend_schema(parameters=[serializers.QuestionSerializer], responses={200: serializers.QuoteSerializer, 409: None})
    def delivery_date(self, request: Request) -> Response:
        """When a new lot could be delivered, from now, round the current plan or else the last finished run."""
        question = self.valid(serializers.QuestionSerializer, request.query_params)
        if (variant := quoting.basis()) is None:
            raise Refused("There is no plan and no finished run to answer from.")
        return Response(serializers.QuoteSerializer(quoting.quote_now(variant, **question)).data)
