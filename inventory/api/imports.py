"""Files in and out, and the profiles that help to read them."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, mixins, parsers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from inventory.api import serializers
from inventory.api.refusals import ListsFaults, notices_by_kind
from inventory.downloads import table_download
from inventory.models import ImportProfile, Snapshot
from inventory.services.imports import delete_profile, import_files, received, save_profile
from inventory.tables import SETTINGS, Profile
from planner.core.access import Access, Role, acting_user


class Imports(ListsFaults, generics.ListAPIView[Snapshot]):
    access = Access(Role.VIEWER, write=Role.PLANNER)
    parser_classes = [parsers.MultiPartParser, parsers.FormParser]
    queryset = Snapshot.objects.filter(parent=None).select_related("created_by")
    serializer_class = serializers.SnapshotSerializer

    @extend_schema(
        request=serializers.ImportSerializer,
        responses={201: serializers.ImportedSerializer, 400: serializers.FaultsSerializer},
    )
    def post(self, request: Request) -> Response:
        """Reads the files and stores them at once: all, or nothing."""
        form = serializers.ImportSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        sent = form.validated_data
        snapshot, reading = import_files(
            acting_user(request),
            received(sent["files"]),
            disputes=sent.get("disputes", ""),
            as_of=sent.get("as_of"),
            time_zone=sent.get("time_zone"),
            profile=Profile.from_dict(sent["profile"].content) if sent.get("profile") else None,
            settings={name: sent[name] for name in SETTINGS if name in sent},
        )
        answer = {
            "snapshot": snapshot.pk if snapshot else None,
            **notices_by_kind(reading.notices),
            "summary": reading.summary.lines() if reading.summary else [],
        }
        return Response(answer, 201)


class Tables(APIView):
    access = Access(Role.VIEWER)

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # a client may well accept only text/csv

    @extend_schema(
        parameters=[
            OpenApiParameter("snapshot", int, description="The default is the latest."),
            OpenApiParameter("dialect", enum=["standard", "european"]),
        ],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, name: str, extension: str) -> HttpResponse:
        """A table as `.csv` or `.xlsx`; `master`, `team`, `snapshot` or `shop` as `.zip` or `.xlsx`."""
        query, private = request.query_params, acting_user(request).can_plan
        return table_download(name, extension, query.get("snapshot", ""), query.get("dialect", ""), private=private)


class Profiles(
    ListsFaults,
    mixins.CreateModelMixin,
    mixins.DestroyModelMixin,
    viewsets.ReadOnlyModelViewSet[ImportProfile],
):
    access = Access(Role.VIEWER, write=Role.PLANNER)
    queryset = ImportProfile.objects.all()
    serializer_class = serializers.ProfileSerializer

    def perform_create(self, serializer: Any) -> None:
        name, profile = serializer.validated_data["name"], serializer.validated_data["content"]
        serializer.instance = save_profile(acting_user(self.request), name, profile, profile.sheets)

    def perform_destroy(self, instance: ImportProfile) -> None:
        delete_profile(acting_user(self.request), instance)
