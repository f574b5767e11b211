"""Reading files against the stored master data, and importing them at once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone

from inventory.models import ImportProfile, Snapshot
from inventory.services.consequences import consequences_of
from inventory.services.master import load_master, locked
from inventory.services.public_holidays import with_public_holidays_kept
from inventory.services.snapshots import sample_uploads, store_checked, with_snapshot
from inventory.tables import InputError, Notice, Profile, Reading, Shop
from inventory.tables.cells.text import read_text
from inventory.tables.checks.shop import find_problems
from inventory.tables.files.containers import File
from inventory.tables.files.writing import plain_text
from inventory.tables.model.faults import listing
from inventory.tables.model.limits import check_upload_size
from inventory.tables.reading.pipeline import Options, examine
from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User

_SAMPLE_STAYS = "The sample shop is still there, and its machines and downtime count. DELETE sample/ removes it."


def received(uploaded: Sequence[UploadedFile]) -> list[File]:
    check_upload_size(label_of(str(file.name) for file in uploaded), sum(file.size or 0 for file in uploaded))
    return [File(read_text(str(file.name)), file.read()) for file in uploaded]


def label_of(names: Iterable[str]) -> str:
    return listing(names, 3)[:300]


def read_against(master: Shop, files: Sequence[File], **options: Any) -> Reading:
    options.setdefault("now", timezone.now())
    reading = examine(files, Options(base=master, **options))
    if reading.faults:
        return reading
    reading = with_public_holidays_kept(reading, master)
    warnings = (Notice("", message, warning=True) for message in _doubts(reading, master))
    return replace(reading, notices=(*reading.notices, *warnings))


def _doubts(reading: Reading, master: Shop) -> Iterator[str]:
    shop, last = reading.shop, Snapshot.objects.first()
    if shop.time_zone != master.time_zone and (last or master.machines):
        yield f"The shop's time zone changes from {master.time_zone} to {shop.time_zone}."
    if last and reading.has_snapshot and shop.as_of < last.as_of:
        new, old = (plain_text(it.as_of, ZoneInfo(shop.time_zone)) for it in (shop, last))
        yield f"This snapshot ({new}) is older than the last one ({old})."
    if last and not reading.has_snapshot and (problem := next(find_problems(with_snapshot(shop, last)), None)):
        yield f"The latest snapshot cannot be planned with this master data. {problem.message}"


def import_files(
    user: User | None, files: Sequence[File], *, disputes: str = "", **options: Any
) -> tuple[Snapshot | None, Reading]:
    """Stores all that the files hold, or raises `InputError` and stores nothing. Master data makes no snapshot.

    `disputes` is the answer to every dispute. With none, the decisions stay and are marked as disputed.
    """
    require(user, Role.PLANNER)
    label, master = label_of(file.name for file in files), load_master()
    reading = read_against(master, files, **options)
    consequences = consequences_of(reading)
    answers = {dispute.key: disputes for dispute in consequences.disputes if disputes}
    with locked(write=True):
        # Reading takes too long to hold the lock, so it is repeated in the rare case of an edit meanwhile.
        if replace(current := load_master(), as_of=master.as_of) != master:
            reading = read_against(current, files, **options)
        if reading.faults:
            raise InputError(reading.faults, reading.notices)
        snapshot = store_checked(user, reading.shop, label, has_snapshot=reading.has_snapshot, answers=answers)
    if sample_uploads().exists():
        consequences.remarks.append(Notice("", _SAMPLE_STAYS, warning=True))
    return snapshot, replace(reading, notices=(*reading.notices, *consequences.as_notices(disputes)))


def save_profile(user: User | None, name: str, profile: Profile, shapes: Iterable[str]) -> ImportProfile:
    require(user, Role.PLANNER)
    with locked(write=True):
        values = {"content": profile.to_dict(), "shapes": sorted({it[:16] for it in shapes})}
        saved, _ = ImportProfile.objects.update_or_create(name=name, defaults=values)
        audit.record(user, "saved", saved)
    return saved


def delete_profile(user: User | None, profile: ImportProfile) -> None:
    require(user, Role.PLANNER)
    with locked(write=True):
        audit.record(user, "deleted", profile)
        profile.delete()
