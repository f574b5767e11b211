"""A variant or a plan as a file."""

from datetime import date
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.views import APIView

from inventory.tables import EUROPEAN, STANDARD, Dialect
from inventory.tables.model.limits import FIRST_YEAR, LAST_YEAR
from planner.core.access import Access, Role
from scheduling.api.plans import require_current_plan
from scheduling.exports import schedule_csv, schedule_workbook, stints_csv
from scheduling.exports.pdf import Extent, delivery_dates, dispatch_lists, printed_gantt, work_lists
from scheduling.models import Plan, Variant
from scheduling.stored import case_of, schedule_of
from scheduling.wording import did_you_mean

DIALECTS = {"standard": STANDARD, "european": EUROPEAN}
DOCUMENTS = {"dispatch": dispatch_lists, "gantt": printed_gantt, "deliveries": delivery_dates, "people": work_lists}
TYPES = {
    "csv": "text/csv; charset=utf-8",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

_DIALECT = OpenApiParameter("dialect", enum=list(DIALECTS), description="`european`: semicolons and decimal commas.")
documented = extend_schema(
    parameters=[
        OpenApiParameter("extension", location="path", enum=list(TYPES)),
        _DIALECT,
        OpenApiParameter("document", enum=list(DOCUMENTS), description="Which PDF. By default the dispatch lists."),
        OpenApiParameter("first", date, description="The first day in a PDF. By default that of the first work."),
        OpenApiParameter("days", int, description="Only so many days, in a PDF."),
        OpenApiParameter("machine", str, description="Only this machine, in a PDF."),
        OpenApiParameter("person", str, description="Only this person, in the people's lists."),
    ],
    responses={(200, content_type.split(";")[0]): OpenApiTypes.BINARY for content_type in TYPES.values()},
)
documented_stints = extend_schema(
    parameters=[_DIALECT], responses={(200, TYPES["csv"].split(";")[0]): OpenApiTypes.BINARY}
)


class Printing(serializers.Serializer):
    document = serializers.ChoiceField(list(DOCUMENTS), default="dispatch")
    days = serializers.IntegerField(min_value=1, max_value=10_000, default=None)
    machine = serializers.CharField(default="")
    person = serializers.CharField(default="")
    first = serializers.DateField(
        default=None, validators=[MinValueValidator(date(FIRST_YEAR, 1, 1)), MaxValueValidator(date(LAST_YEAR, 12, 31))]
    )


class Export(APIView):
    access = Access(Role.VIEWER)

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # the path names the form, not `Accept`

    def file(self, variant: Variant, extension: str, stem: str, title: str) -> HttpResponse:
        case, schedule = case_of(variant.run_id), schedule_of(variant.pk)
        dialect = self.dialect()
        if extension == "csv":
            content = schedule_csv(case, schedule, dialect)
        elif extension == "pdf":
            asked = Printing(data=self.request.query_params)
            asked.is_valid(raise_exception=True)
            document, extent = asked.validated_data.pop("document"), Extent(**asked.validated_data)
            if extent.machine and extent.machine not in case.machine_index:
                raise ValidationError({"machine": f"There is no machine {extent.machine}."})
            if extent.person and extent.person not in case.person_index:
                hint = did_you_mean(extent.person, case.people)
                raise ValidationError({"person": f"There is no person {extent.person}.{hint}"})
            content, stem = DOCUMENTS[document](case, schedule, title, extent), f"{stem}-{document}"
        else:
            content = schedule_workbook(case, schedule, title)
        return _download(content, stem, extension)

    def stints_file(self, variant: Variant, stem: str) -> HttpResponse:
        content = stints_csv(case_of(variant.run_id), schedule_of(variant.pk), self.dialect())
        return _download(content, f"{stem}-stints", "csv")

    def dialect(self) -> Dialect:
        name = self.request.query_params.get("dialect", "standard")
        if name not in DIALECTS:
            raise ValidationError({"dialect": f"Choose one of {', '.join(DIALECTS)}."})
        return DIALECTS[name]

    def plan_file(self, plan: Plan, extension: str) -> HttpResponse:
        published = plan.published_at.astimezone(case_of(plan.variant.run_id).zone)
        return self.file(
            plan.variant, extension, f"plan-{plan.pk}", f"Plan {plan.pk}, published {published:%Y-%m-%d %H:%M}"
        )


class VariantExport(Export):
    @documented
    def get(self, request: Request, pk: int, extension: str) -> HttpResponse:
        """A variant's schedule."""
        variant = get_object_or_404(Variant, pk=pk)
        title = f"Variant {pk}, not a published plan" if extension == "pdf" else f"{variant.title} ({variant.name})"
        return self.file(variant, extension, f"variant-{variant.pk}", title)


class PlanExport(Export):
    @documented
    def get(self, request: Request, pk: int, extension: str) -> HttpResponse:
        """A plan's schedule, whether or not it is still current."""
        return self.plan_file(get_object_or_404(Plan, pk=pk), extension)


class CurrentPlanExport(Export):
    @documented
    def get(self, request: Request, extension: str) -> HttpResponse:
        """The current plan's schedule."""
        return self.plan_file(require_current_plan(), extension)


class VariantStints(Export):
    @documented_stints
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Who works on what and when, in a variant."""
        return self.stints_file(get_object_or_404(Variant, pk=pk), f"variant-{pk}")


class PlanStints(Export):
    @documented_stints
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Who works on what and when, in a plan."""
        return self.stints_file(get_object_or_404(Plan, pk=pk).variant, f"plan-{pk}")


class CurrentPlanStints(Export):
    @documented_stints
    def get(self, request: Request) -> HttpResponse:
        """Who works on what and when, in the current plan."""
        plan = require_current_plan()
        return self.stints_file(plan.variant, f"plan-{plan.pk}")


def _download(content: bytes, stem: str, extension: str) -> HttpResponse:
    disposition = content_disposition_header(True, f"{stem}.{extension}")
    return HttpResponse(content, TYPES[extension], headers={"Content-Disposition": disposition})
