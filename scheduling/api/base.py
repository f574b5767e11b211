from typing import Any

from rest_framework import exceptions, serializers, status
from rest_framework.response import Response
from rest_framework.viewsets import ReadOnlyModelViewSet

from inventory.tables import InputError
from planner.core.access import Access, Role
from scheduling.services import Refused
from scheduling.what_if.hand_edits import Impossible


class Conflict(exceptions.APIException):
    status_code = status.HTTP_409_CONFLICT


class Collection(ReadOnlyModelViewSet):
    """Viewers read and planners act. What a service refuses is a 409, and what does not fit the shop a 400."""

    access = Access(Role.VIEWER, write=Role.PLANNER)
    lookup_value_regex = "[0-9]+"

    def valid(self, serializer: type[serializers.Serializer], data: Any = None) -> dict[str, Any]:
        checked = serializer(data=self.request.data if data is None else data)
        checked.is_valid(raise_exception=True)
        return checked.validated_data

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, Refused | Impossible):
            exc = Conflict(str(exc))
        elif isinstance(exc, InputError):
            exc = exceptions.ValidationError({"detail": str(exc)})
        return super().handle_exception(exc)
