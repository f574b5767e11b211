from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from planner.core.access import acting_user
from scheduling.api.base import Collection
from scheduling.api.runs import summary
from scheduling.api.serializers import EffortSerializer, RunSummarySerializer, ScenarioSerializer
from scheduling.models import Scenario
from scheduling.services import scenarios


class Scenarios(Collection):
    """Scenarios, the newest first."""

    queryset = Scenario.objects.all()
    serializer_class = ScenarioSerializer

    def create(self, request: Request) -> Response:
        """Store a scenario. Nothing is computed yet."""
        given = self.valid(ScenarioSerializer)
        scenario = scenarios.create_scenario(
            acting_user(request), given["name"], given.get("snapshot"), given["change_list"]
        )
        return Response(ScenarioSerializer(scenario).data, status.HTTP_201_CREATED)

    @extend_schema(request=EffortSerializer, responses={202: RunSummarySerializer})
    @action(methods=["post"], detail=True)
    def compute(self, request: Request, pk: str) -> Response:
        """Queue a run with the changes, and as its `base` one without them."""
        return summary(
            scenarios.compute_scenario(acting_user(request), self.get_object(), **self.valid(EffortSerializer))
        )
