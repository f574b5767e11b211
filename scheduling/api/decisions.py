"""The planners' decisions over HTTP."""

from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.tables.model import limits
from planner.core.access import acting_user
from scheduling.api.base import Collection
from scheduling.api.serializers import MomentField
from scheduling.decisions.terms import FIELDS, Kind, Terms, describe
from scheduling.floor.services import deciding
from scheduling.forms.decisions import LONGEST_TEXT
from scheduling.models import Decision

KINDS = [kind.value for kind in Kind]


def _name() -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, max_length=2 * limits.NAME_LENGTH)


def _number(text: str) -> serializers.DecimalField:
    return serializers.DecimalField(19, 6, required=False, allow_null=True, normalize_output=True, help_text=text)


class TermsSerializer(serializers.Serializer):
    """`kind` decides which of the other fields are needed."""

    kind = serializers.ChoiceField(KINDS)
    lot, machine, like, part = _name(), _name(), _name(), _name()
    person, skill, calendar, tool = _name(), _name(), _name(), _name()
    step = serializers.IntegerField(required=False, allow_null=True, min_value=0, max_value=limits.STEP)
    start = MomentField(required=False, allow_null=True)
    end = MomentField(required=False, allow_null=True)
    due = MomentField(required=False, allow_null=True)
    quantity = _number("The pieces that are split off, those of a rush order, or how many there are of a tool.")
    penalty = _number("For a day late.")
    text = serializers.CharField(required=False, allow_blank=True, max_length=LONGEST_TEXT)

    def to_representation(self, instance: Terms) -> dict[str, Any]:
        fields = super().to_representation(instance)
        return {name: fields[name] for name in ("kind", *FIELDS[instance.kind])}


class NewDecisionSerializer(TermsSerializer):
    reason = serializers.CharField(required=False, allow_blank=True, max_length=LONGEST_TEXT)


class DecisionSerializer(serializers.ModelSerializer):
    terms = TermsSerializer()
    listed = TermsSerializer(allow_null=True, help_text="What the last list said instead.")
    words = serializers.SerializerMethodField()
    made_by: serializers.StringRelatedField = serializers.StringRelatedField(allow_null=True)
    ended_by: serializers.StringRelatedField = serializers.StringRelatedField(allow_null=True)

    class Meta:
        model = Decision
        fields = [
            *("id", "words", "terms", "listed", "disputed", "reason", "made_by", "made_at", "plan"),
            *("ended_by", "ended_at", "ending"),
        ]

    def get_words(self, decision: Decision) -> str:
        return describe(decision.terms, timezone.get_current_timezone())


class Decisions(Collection):
    """The planners' decisions, the oldest first."""

    queryset = Decision.objects.select_related("made_by", "ended_by")
    serializer_class = DecisionSerializer

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if self.action != "list":
            return queryset
        return queryset.filter(ended_at__isnull=self.request.query_params.get("ended", "").lower() != "true")

    @extend_schema(parameters=[OpenApiParameter("ended", bool, description="Those that have ended, instead.")])
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Those that stand."""
        return super().list(request, *args, **kwargs)

    @extend_schema(request=NewDecisionSerializer, responses={201: DecisionSerializer, 204: None})
    def create(self, request: Request) -> Response:
        """Decide something. It replaces what stands on its subject. 204: it says what the list says, so none stands."""
        given = dict(self.valid(NewDecisionSerializer))
        reason, kind = given.pop("reason", ""), Kind(given.pop("kind"))
        made = deciding.decide(acting_user(request), Terms(kind, **given), reason)
        if made is None:
            return Response(status=status.HTTP_204_NO_CONTENT)
        return Response(DecisionSerializer(made).data, status.HTTP_201_CREATED)

    def destroy(self, request: Request, pk: str) -> Response:
        """Lift a decision. It stays on record."""
        deciding.lift(acting_user(request), self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def uphold(self, request: Request, pk: str) -> Response:
        """Settle a dispute with the list in favour of the decision."""
        deciding.uphold(acting_user(request), self.get_object())
        return Response(DecisionSerializer(self.get_object()).data)
