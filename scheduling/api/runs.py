from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from planner.core.access import acting_user
from scheduling.api.base import Collection
from scheduling.api.serializers import NewRunSerializer, RunSerializer, RunSummarySerializer, SecondsSerializer
from scheduling.models import Run
from scheduling.services import runs


def summary(run: Run, code: int = status.HTTP_202_ACCEPTED) -> Response:
    run.refresh_from_db()
    return Response(RunSummarySerializer(run).data, code)


class Runs(Collection):
    """Runs, the newest first."""

    queryset = Run.objects.select_related("snapshot")

    def get_serializer_class(self) -> type[Serializer]:
        return RunSerializer if self.action == "retrieve" else RunSummarySerializer

    @extend_schema(request=NewRunSerializer, responses={202: RunSummarySerializer})
    def create(self, request: Request) -> Response:
        """Queue a run."""
        return summary(runs.start_run(acting_user(request), **self.valid(NewRunSerializer)))

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """End a run. The variants that are finished stay."""
        runs.cancel(acting_user(request), run := self.get_object())
        return summary(run, status.HTTP_200_OK)

    @extend_schema(request=None)
    @action(methods=["post"], detail=True)
    def stop(self, request: Request, pk: str) -> Response:
        """End a run's improvement now, and keep the best so far."""
        runs.stop_and_keep(acting_user(request), run := self.get_object())
        return summary(run, status.HTTP_200_OK)

    @extend_schema(request=SecondsSerializer, responses={202: RunSummarySerializer})
    @action(methods=["post"], detail=True, url_path="continue")
    def keep_going(self, request: Request, pk: str) -> Response:
        """Improve a finished run further."""
        runs.keep_going(acting_user(request), run := self.get_object(), **self.valid(SecondsSerializer))
        return summary(run)

    @extend_schema(request=None, responses={202: RunSummarySerializer})
    @action(methods=["post"], detail=True)
    def again(self, request: Request, pk: str) -> Response:
        """Queue a new run with the same choices."""
        return summary(runs.start_again(acting_user(request), self.get_object()))
