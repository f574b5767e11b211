"""How the inventory's API says no: always as a list of errors with file, row, column, value and message."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rest_framework.exceptions import ParseError, ValidationError
from rest_framework.response import Response
from rest_framework.views import APIView

from inventory.api.serializers import FaultSerializer
from inventory.services.master import ConflictError
from inventory.services.master_edits import IN_USE
from inventory.tables import Fault, InputError, Notice


class ListsFaults(APIView):
    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, InputError):
            if all(fault.kind == IN_USE for fault in exc.faults):
                return _refusal(exc.faults, 409, detail=exc.faults[0].message)
            return _refusal(exc.faults, 400, **(notices_by_kind(exc.notices) if exc.notices else {}))
        if isinstance(exc, ConflictError):
            return _refusal([Fault("", None, "version", "", str(exc))], 409, detail=str(exc))
        if isinstance(exc, ValidationError):
            return _refusal(_flattened(exc.detail, ""), 400)
        if isinstance(exc, ParseError):
            return _refusal(_flattened(exc.detail, ""), 400, detail=str(exc))
        return super().handle_exception(exc)


def _flattened(detail: Any, column: str) -> Iterator[Fault]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _flattened(inner, column or name)
    elif isinstance(detail, list):
        for inner in detail:
            yield from _flattened(inner, column)
    else:
        yield Fault("", None, column, "", str(detail))


def _refusal(faults: Iterable[Fault], status: int, **more: object) -> Response:
    return Response({"errors": FaultSerializer(list(faults), many=True).data, **more}, status)


def notices_by_kind(notices: Sequence[Notice]) -> dict[str, list[str]]:
    return {
        "notices": [str(notice) for notice in notices if not notice.warning],
        "warnings": [str(notice) for notice in notices if notice.warning],
    }
