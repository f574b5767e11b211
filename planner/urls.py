from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.renderers import JSONRenderer
from rest_framework.response import Response
from rest_framework.settings import api_settings

from planner.core.access import Access, Role
from planner.health import healthz
from planner.status import status


class Schema(SpectacularAPIView):
    """This API's OpenAPI schema: YAML, or JSON with `?format=json`."""

    access = Access(Role.VIEWER)
    permission_classes = api_settings.DEFAULT_PERMISSION_CLASSES

    def handle_exception(self, exc: Exception) -> Response:
        """A refusal is JSON, as on every route."""
        self.request.accepted_renderer, self.request.accepted_media_type = JSONRenderer(), JSONRenderer.media_type
        return super().handle_exception(exc)


handler400 = "planner.core.failures.bad_request"
handler404 = "planner.core.failures.not_found"
handler500 = "planner.core.failures.server_error"

urlpatterns = [
    path("status/", status, name="status"),
    path("healthz", healthz, name="healthz"),
    path("api/v1/schema/", Schema.as_view(), name="schema"),
    path("api/v1/", include("inventory.api.urls")),
    path("api/v1/", include("scheduling.api.urls")),
    path("api/v1/", include("scheduling.floor.api")),
    path("floor/", include("scheduling.floor.urls")),
    path("", include("planner.core.urls")),
    path("", include("inventory.urls")),
    path("", include("scheduling.urls")),
]
