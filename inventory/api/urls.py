from django.urls import path
from rest_framework.routers import SimpleRouter

from inventory.api import imports, master, snapshots
from inventory.models import MASTER_MODELS

router = SimpleRouter()
for name, model in MASTER_MODELS.items():
    router.register(name, master.rows_of(model), basename=f"api-{name}")
router.register("snapshots", snapshots.Snapshots, basename="api-snapshots")
router.register("profiles", imports.Profiles, basename="api-profiles")

urlpatterns = [
    path("imports/", imports.Imports.as_view()),
    path("tables/<slug:name>.<slug:extension>", imports.Tables.as_view()),
    *router.urls,
]
