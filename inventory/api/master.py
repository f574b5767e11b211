"""A collection for each table of master data."""

from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import mixins, viewsets
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.api.refusals import ListsFaults
from inventory.api.serializers import RecordSerializer, record_serializer, saved_serializer
from inventory.models import MasterRow
from inventory.searching import search_rows
from inventory.services.master_edits import Edit, apply_edits
from inventory.tables.model.differences import describe
from planner.core.access import Access, Role, acting_user

SEARCH = OpenApiParameter("q", description="Words to find in any name.")


class MasterRows(ListsFaults, mixins.RetrieveModelMixin, viewsets.GenericViewSet[Any]):
    """Rows of master data. A change sends back the row's `version`, and gets 409 if the row has changed since."""

    access = Access(Role.VIEWER, write=Role.PLANNER)

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return search_rows(queryset, self.request.query_params.get("q", ""))

    @extend_schema(parameters=[SEARCH])
    def list(self, request: Request) -> Response:
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset()))
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    def create(self, request: Request) -> Response:
        sent: Any = self.get_serializer(data=request.data)
        return Response(self._saved(self._apply(None, [sent.record()], None)[0], sent), 201)

    def update(self, request: Request, pk: int, partial: bool = False) -> Response:
        row = self.get_object()
        sent: Any = self.get_serializer(data=request.data, partial=partial)
        record = sent.record(row.record)
        if "version" not in sent.validated_data:
            raise ValidationError({"version": "Send the version that you read, so as not to undo another's change."})
        return Response(self._saved(self._apply(row, [record], sent.validated_data["version"])[0], sent))

    def partial_update(self, request: Request, pk: int) -> Response:
        return self.update(request, pk, partial=True)

    @extend_schema(parameters=[OpenApiParameter("version", description="Delete only if the row is still as read.")])
    def destroy(self, request: Request, pk: int) -> Response:
        self._apply(self.get_object(), [], request.query_params.get("version"))
        return Response(status=204)

    def _saved(self, row: MasterRow, sent: RecordSerializer) -> dict[str, Any]:
        data, warnings = dict(self.get_serializer(row).data), sent.ignored()
        return data | {"warnings": warnings} if warnings else data

    def _apply(self, row: MasterRow | None, records: Any, version: str | None) -> Any:
        table = self.get_queryset().model.table.name
        subject = describe(table, row.record if row else records[0], timezone.get_current_timezone_name())
        edit = Edit(table, {"pk": row.pk} if row else None, records)
        return apply_edits(acting_user(self.request), subject, [edit], version)


def rows_of(model: type[MasterRow]) -> type[MasterRows]:
    members = {"queryset": model.objects.all(), "serializer_class": record_serializer(model.table, stored=True)}
    rows = type(f"{model.__name__}Rows", (MasterRows,), members | {"__doc__": MasterRows.__doc__})
    saved = saved_serializer(model.table)
    changed = extend_schema(responses=saved)
    return extend_schema_view(create=extend_schema(responses={201: saved}), update=changed, partial_update=changed)(
        rows
    )
