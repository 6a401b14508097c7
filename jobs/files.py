"""Where a study's files are kept in Django's storage."""

from contextlib import suppress

from django.core.files.storage import default_storage

from labeling.models import Study


def folder(study: Study) -> str:
    return f"studies/{study.pk}"


def delete_folder(path: str) -> None:
    with suppress(FileNotFoundError):
        folders, names = default_storage.listdir(path)
        for name in folders:
            delete_folder(f"{path}/{name}")
        for name in names:
            default_storage.delete(f"{path}/{name}")
        default_storage.delete(path)
