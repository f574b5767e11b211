from celery import shared_task

from inventory.services import uploads


@shared_task(name="inventory.read_upload")
def read_upload(pk: int) -> None:
    uploads.read_upload(pk)
