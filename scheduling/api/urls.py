from django.urls import path, re_path
from rest_framework.routers import SimpleRouter

from scheduling.api import exports
from scheduling.api.decisions import Decisions
from scheduling.api.plans import Plans, Variants
from scheduling.api.present import Shop
from scheduling.api.runs import Runs
from scheduling.api.scenarios import Scenarios

router = SimpleRouter()
router.register("runs", Runs, "api-run")
router.register("variants", Variants, "api-variant")
router.register("plans", Plans, "api-plan")
router.register("scenarios", Scenarios, "api-scenario")
router.register("decisions", Decisions, "api-decision")

EXPORT = r"export\.(?P<extension>csv|xlsx|pdf)$"

urlpatterns = [
    re_path(rf"^variants/(?P<pk>[0-9]+)/{EXPORT}", exports.VariantExport.as_view(), name="variant-export"),
    re_path(rf"^plans/current/{EXPORT}", exports.CurrentPlanExport.as_view(), name="current-plan-export"),
    re_path(rf"^plans/(?P<pk>[0-9]+)/{EXPORT}", exports.PlanExport.as_view(), name="plan-export"),
    path("variants/<int:pk>/stints.csv", exports.VariantStints.as_view(), name="variant-stints"),
    path("plans/current/stints.csv", exports.CurrentPlanStints.as_view(), name="current-plan-stints"),
    path("plans/<int:pk>/stints.csv", exports.PlanStints.as_view(), name="plan-stints"),
    path("delivery-date/", Plans.as_view({"get": "delivery_date"}), name="api-delivery-date"),
    path("present/", Shop.as_view({"get": "present"}), name="api-present"),
    path("present/lots/", Shop.as_view({"get": "lots"}), name="api-present-lots"),
    path("present/orders/", Shop.as_view({"get": "orders"}), name="api-present-orders"),
    path("objective/", Shop.as_view({"get": "objective", "put": "choose_objective"}), name="api-objective"),
    path("sample/", Shop.as_view({"delete": "remove_sample"}), name="api-sample"),
    *router.urls,
]
