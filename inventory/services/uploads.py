"""An upload's way through the import page: read, looked over, read again with the planner's choices, imported."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from inventory.models import MASTER_MODELS, ImportProfile, Upload, UploadFile
from inventory.services.consequences import consequences_of
from inventory.services.imports import label_of, read_against, save_profile
from inventory.services.master import ConflictError, load_master, locked, master_version
from inventory.services.snapshots import open_steps, store_checked
from inventory.tables import Fault, Profile, Reading, Shop, pack_shop, unpack_shop
from inventory.tables.files.containers import File
from inventory.tables.model import schema
from inventory.tables.model.differences import compare
from inventory.tables.reading.priorities import with_penalties
from planner.core.access import Role, require
from planner.core.failures import disk_is_full
from planner.core.leases import WorkQueue
from planner.core.models import User

READ_AT_ONCE = 400_000  # bytes; a larger upload goes to a worker
KEPT_FOR = timedelta(days=1)
_DISK_FULL = "The server's disk is full. Ask the administrator to make room, and upload the files again."
_STOPPED = "Reading these files stopped three times. They may be too large for this machine."
_UNEXPECTED = "Reading these files failed unexpectedly. The server's log has the details."

logger = logging.getLogger(__name__)


def _give_up(upload: QuerySet[Upload], message: str) -> None:
    upload.update(status=Upload.Status.READ, claim=None, review={"faults": [asdict(Fault("", None, "", "", message))]})


QUEUE = WorkQueue(
    "inventory.read_upload",
    Upload,
    unfinished=Q(status__in=[Upload.Status.QUEUED, Upload.Status.READING]),
    give_up=lambda upload: _give_up(Upload.objects.filter(pk=upload.pk), _STOPPED),
    waiting={"status": Upload.Status.QUEUED},
    held={"status": Upload.Status.READING},
)


def start_upload(
    user: User, files: Sequence[File], as_of: str, time_zone: str, profile: ImportProfile | None
) -> Upload:
    require(user, Role.PLANNER)
    with transaction.atomic():
        Upload.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).defer("shop", "review").delete()
        upload = Upload.objects.create(
            user=user,
            label=label_of(file.name for file in files),
            size=sum(len(file.data) for file in files),
            as_of=as_of,
            time_zone=time_zone,
            choices=profile.content if profile else None,
            profile_name=profile.name if profile else "",
        )
        for file in files:
            UploadFile.objects.create(upload=upload, name=file.name, data=file.data)
    _dispatch(upload)
    return upload


def read_again(user: User, upload: Upload, choices: Profile, as_of: str) -> None:
    require(user, Role.PLANNER)
    waiting = Upload.objects.filter(pk=upload.pk).exclude(status=Upload.Status.IMPORTED)
    changes = {"choices": choices.to_dict(), "as_of": as_of, "shop": None, "tries": 0, "progress": 0, "doing": ""}
    if waiting.update(status=Upload.Status.QUEUED, turn=F("turn") + 1, claim=None, heard_at=timezone.now(), **changes):
        _dispatch(upload)


def _dispatch(upload: Upload) -> None:
    if upload.size <= READ_AT_ONCE:
        read_upload(upload.pk)
    else:
        QUEUE.send(upload.pk)


def revive(upload: Upload) -> None:
    """For the page that waits for a reading, which need not wait for the next sweep."""
    QUEUE.sweep(only=upload.pk)


def read_upload(pk: int) -> None:
    lease = QUEUE.take(pk)
    if lease is None or (upload := lease.row.first()) is None:
        return
    mine = lease.row
    try:
        with lease.beating():
            master = load_master()
            reading = _read(upload, master, lambda share, doing: mine.update(progress=share, doing=doing))
            review, shop = _review(reading, master), None if reading.faults else pack_shop(reading.shop)
        mine.update(
            status=Upload.Status.READ,
            claim=None,
            review=review,
            shop=shop,
            choices=upload.choices or Profile().to_dict(),
            profile_name=upload.profile_name,
        )
    except Exception as error:
        logger.exception("Reading upload %s failed.", pk)
        _give_up(mine, _DISK_FULL if disk_is_full(error) else _UNEXPECTED)


def _read(upload: Upload, master: Shop, progress: Any) -> Reading:
    files = [File(name, bytes(data)) for name, data in upload.files.values_list("name", "data")]

    def read() -> Reading:
        profile = Profile.from_dict(upload.choices or {})
        encoding = {"encoding": profile.settings.get("encoding", "")}  # the preview overrules the file
        moment = {"as_of": upload.as_of, "time_zone": upload.time_zone, "now": upload.created_at}
        return read_against(master, files, profile=profile, settings=encoding, progress=progress, **moment)

    reading = read()
    if upload.choices is None and (shapes := [preview.shape for preview in reading.previews]):
        saved = ImportProfile.objects.filter(shapes__len__gt=0)
        if (
            fitting := saved.filter(shapes__contained_by=shapes).first()
            or saved.filter(shapes__contains=shapes).first()
        ):
            upload.choices, upload.profile_name = fitting.content, fitting.name
            return read()
    return reading


def _review(reading: Reading, master: Shop) -> dict[str, Any]:
    shop = reading.shop
    review: dict[str, Any] = {
        part: [asdict(item) for item in getattr(reading, part)]
        for part in ("faults", "notices", "questions", "offers", "previews", "priorities")
    }
    review["calendars"] = sorted({shift.calendar for shift in (*master.shifts, *shop.shifts)})
    if reading.faults:
        return review
    differences = (compare(name, getattr(master, name), getattr(shop, name), shop.time_zone) for name in MASTER_MODELS)
    return review | {
        "differences": [asdict(difference) for difference in differences if difference],
        "counts": [(name, len(getattr(shop, name))) for name in schema.STORED if name in reading.tables],
        "summary": reading.summary and asdict(reading.summary),
        "open_steps": open_steps(shop),
        "as_of": shop.as_of.isoformat(),
        "time_zone": shop.time_zone,
        "has_snapshot": reading.has_snapshot,
        "master_version": master_version(master),
        "consequences": asdict(consequences_of(reading)),
    }


def import_upload(
    user: User, upload: Upload, turn: int, profile_name: str, answers: Mapping[str, str] | None = None
) -> Upload:
    """Stores what the planner saw in reading number `turn`. Raises `ConflictError` if that is no longer so."""
    require(user, Role.PLANNER)
    with locked(write=True):
        upload = Upload.objects.select_for_update().get(pk=upload.pk)
        if upload.status == Upload.Status.IMPORTED:
            return upload
        review = upload.review
        if upload.shop is None or upload.turn != turn or review["master_version"] != master_version(load_master()):
            raise ConflictError("The master data changed while you looked. Check the changes again, then import.")
        upload.snapshot = store_checked(
            user, unpack_shop(upload.shop), upload.label, has_snapshot=review["has_snapshot"], answers=answers
        )
        shown = [(it["label"], it["penalty"]) for it in review.get("priorities", ())]
        if profile_name and (choices := with_penalties(Profile.from_dict(upload.choices), shown)) != Profile():
            save_profile(user, profile_name, choices, (it["shape"] for it in review["previews"] if it["table"]))
        upload.status, upload.shop = Upload.Status.IMPORTED, None
        upload.save()
        upload.files.all().delete()
    return upload
