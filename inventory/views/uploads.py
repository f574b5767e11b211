"""The upload page, and the import page on which an upload is looked over."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from inventory.downloads import attachment
from inventory.forms import uploads as forms
from inventory.forms.records import label
from inventory.models import ImportProfile, Upload
from inventory.services import imports, uploads
from inventory.services.master import ConflictError
from inventory.services.snapshots import sample_uploads
from inventory.tables import InputError, Profile, blank_workbook, sample_shop, shop_workbook, write_csv
from inventory.tables.cells.text import read_text
from inventory.tables.checks.shop import NO_MACHINE
from inventory.tables.model import limits
from inventory.tables.model.faults import QUESTION, count
from planner.core.access import Role, acting_user, allow

FAULTS_SHOWN = 50  # of one kind; the download has them all
_FAULT_COLUMNS = ("kind", "file", "row", "column", "value", "message")


@allow(Role.PLANNER)
def upload(request: HttpRequest) -> HttpResponse:
    data = request.POST if request.method == "POST" else None
    form = forms.UploadForm(data, initial={"time_zone": timezone.get_current_timezone_name()})
    if form.is_valid():
        try:
            if files := imports.received(request.FILES.getlist("files")):
                started = uploads.start_upload(acting_user(request), files, **form.cleaned_data)
                return redirect("inventory:review", started.pk)
            form.add_error(None, "Choose at least one file.")
        except InputError as error:
            form.add_error(None, str(error))
    context = {"form": form, "profiles": ImportProfile.objects.all(), "most_bytes": limits.UPLOAD_BYTES}
    context["sample"] = sample_uploads().exists()
    return render(request, "inventory/upload.html", context, status=400 if form.errors else 200)


@allow(Role.PLANNER)
def review(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Upload.objects.defer("shop"), pk=pk)
    if found.status == Upload.Status.IMPORTED:
        if found.snapshot_id:
            return redirect("inventory:snapshot", found.snapshot_id)
        about_people = {"people", "skills", "absences"}.intersection(dict(found.review["counts"]))
        return redirect("inventory:team" if about_people else "inventory:machines")
    if found.status != Upload.Status.READ:
        uploads.revive(found)
        return render(request, "inventory/reading.html", {"upload": found})
    if request.htmx:  # type: ignore[attr-defined]
        return HttpResponse(headers={"HX-Refresh": "true"})
    if request.method == "POST":
        _act(request, found)
        return redirect("inventory:review", pk)
    return render(request, "inventory/review.html", _review_context(found))


def _act(request: HttpRequest, found: Upload) -> None:
    user, old = acting_user(request), Profile.from_dict(found.choices or {})
    if request.POST.get("turn") != str(found.turn):
        messages.warning(request, "The files were read again meanwhile. Look them over once more.")
        return
    choices, as_of = (
        forms.chosen(request.POST, found.review, old),
        read_text(request.POST.get("as_of", found.as_of))[:100],
    )
    if request.POST.get("action") == "import" and (choices, as_of) == (old, found.as_of):
        try:
            uploads.import_upload(
                user, found, found.turn, read_text(request.POST.get("profile_name", ""))[:100], _answers(request)
            )
        except ConflictError as error:
            messages.warning(request, str(error))
        else:
            tables = ", ".join(f"{label(name).lower()} {rows:,}" for name, rows in found.review["counts"] if rows)
            messages.success(request, f"Imported {found.label}. Rows: {tables or 'none'}.")
            return
    uploads.read_again(user, found, choices, as_of)


def _answers(request: HttpRequest) -> dict[str, str]:
    """To the disputes between the list and the planner's decisions."""
    posted = request.POST.dict().items()
    return {name.removeprefix("dispute-"): str(answer) for name, answer in posted if name.startswith("dispute-")}


def _review_context(found: Upload) -> dict[str, Any]:
    review, choices = found.review, Profile.from_dict(found.choices or {})
    offers = review.get("offers", [])
    unanswered = any(offer["choice"] is None for offer in offers)
    groups = defaultdict(list)
    for fault in review["faults"]:
        if fault["kind"] != QUESTION and not (fault["kind"] == NO_MACHINE and unanswered):
            groups[fault["kind"]].append(fault | {"message": forms.in_page_words(fault["message"])})
    notices = [it | {"message": forms.in_page_words(it["message"])} for it in review.get("notices", ())]
    return {
        "upload": found,
        "sample": sample_uploads().exists(),
        "review": review,
        "ready": not review["faults"],
        "as_of": datetime.fromisoformat(review["as_of"]) if "as_of" in review else None,
        "fault_count": count(sum(map(len, groups.values())), "fault"),
        "groups": [(kind, len(faults), faults[:FAULTS_SHOWN]) for kind, faults in groups.items()],
        "warnings": [notice for notice in notices if notice["warning"]],
        "notices": [notice for notice in notices if not notice["warning"]],
        "counts": [(label(name), rows) for name, rows in review.get("counts", ()) if rows or name == "lots"],
        "previews": [it | {"options": forms.column_options(it["table"])} for it in review.get("previews", ())],
        "tables": forms.TABLE_CHOICES,
        "units": forms.UNITS,
        "unanswered": unanswered,
        "calendars": forms.calendar_options(review.get("calendars", [])),
        "settings": forms.setting_fields(review, choices),
        "has_choices": choices != Profile() or bool(review.get("priorities")),
        "profile_name": found.profile_name or _new_profile_name(found.label),
    }


def _new_profile_name(label: str) -> str:
    """Not that of another profile, which it would replace: every list from one ERP system has the same file name."""
    stem = label.split(",")[0].rpartition(".")[0][:90] or "Daily upload"
    taken = set(ImportProfile.objects.values_list("name", flat=True))
    return next(name for name in (stem, *(f"{stem} {n}" for n in range(2, len(taken) + 2))) if name not in taken)


@allow(Role.PLANNER)
def faults(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Upload.objects.defer("shop"), pk=pk).review.get("faults", ())
    return attachment("faults.csv", write_csv(_FAULT_COLUMNS, ([it[name] for name in _FAULT_COLUMNS] for it in found)))


@allow(Role.VIEWER)
def template(request: HttpRequest, name: str) -> HttpResponse:
    zone = timezone.get_current_timezone_name()
    if name == "blank":
        return attachment("blank.xlsx", blank_workbook(zone))
    if name == "sample":
        return attachment("sample.xlsx", shop_workbook(sample_shop(timezone.localdate(), zone, team=True)))
    raise Http404


@allow(Role.VIEWER)
def profile(request: HttpRequest, pk: int) -> HttpResponse:
    return attachment(
        "profile.json", Profile.from_dict(get_object_or_404(ImportProfile, pk=pk).content).to_json().encode()
    )


@allow(Role.PLANNER)
@require_POST
def delete_profile(request: HttpRequest, pk: int) -> HttpResponse:
    imports.delete_profile(acting_user(request), get_object_or_404(ImportProfile, pk=pk))
    return redirect("inventory:upload")
