"""Snapshots, their lots, corrections and differences."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.api import serializers
from inventory.api.master import SEARCH
from inventory.api.refusals import ListsFaults
from inventory.models import Snapshot
from inventory.searching import search_snapshot
from inventory.services.snapshots import compare_snapshots, correct_lot, routing_of_added
from inventory.tables.model import limits, schema
from planner.core.access import Access, Role, acting_user

LotSerializer = serializers.record_serializer(schema.LOTS, stored=False)
_CORRECTED = {
    201: serializers.CorrectedSerializer,
    400: serializers.FaultsSerializer,
    409: serializers.FaultsSerializer,
}


class Snapshots(ListsFaults, viewsets.ReadOnlyModelViewSet[Snapshot]):
    access = Access(Role.VIEWER, write=Role.PLANNER)
    queryset = Snapshot.objects.select_related("created_by")
    serializer_class = serializers.SnapshotSerializer

    @extend_schema(parameters=[SEARCH], responses=LotSerializer(many=True))
    @action(detail=True)
    def lots(self, request: Request, pk: int) -> Response:
        lots: Any = search_snapshot(self.get_object(), schema.LOTS, request.query_params.get("q", ""))
        return self.get_paginated_response(LotSerializer(self.paginate_queryset(lots), many=True).data)

    @extend_schema(request=LotSerializer(partial=True), responses=_CORRECTED)
    @lots.mapping.post
    def correct(self, request: Request, pk: int) -> Response:
        """Makes a new snapshot with this lot added, or with the columns sent changed in the lot of that name."""
        snapshot, name = self.get_object(), request.data.get("lot") if hasattr(request.data, "get") else None
        old = next(iter(snapshot.records_of_lot("lots", str(name))), None)
        lot = LotSerializer(data=request.data, partial=old is not None).record(old)
        child = correct_lot(acting_user(request), snapshot, old.name if old else "", lot)
        routing = {} if old else {"routing": str(routing_of_added(snapshot, lot))}
        return Response({"snapshot": child.pk, **routing}, 201)

    @extend_schema(parameters=[OpenApiParameter("lot", required=True)], responses=_CORRECTED)
    @lots.mapping.delete
    def remove(self, request: Request, pk: int) -> Response:
        """Makes a new snapshot without this lot."""
        snapshot, name = self.get_object(), request.query_params.get("lot", "")
        if not snapshot.records_of_lot("lots", name):
            raise NotFound("The snapshot has no such lot.")
        return Response({"snapshot": correct_lot(acting_user(request), snapshot, name, None).pk}, 201)

    @extend_schema(
        parameters=[OpenApiParameter("since", int, description="The other snapshot. The default is the parent.")],
        responses=serializers.TableDifferenceSerializer(many=True),
    )
    @action(detail=True)
    def differences(self, request: Request, pk: int) -> Response:
        new = self.get_object()
        old = get_object_or_404(Snapshot, pk=request.query_params.get("since", new.parent_id))
        found: Any = compare_snapshots(old, new, limits.ROWS)
        page = self.paginate_queryset(found)
        return self.get_paginated_response(serializers.TableDifferenceSerializer(page, many=True).data)
