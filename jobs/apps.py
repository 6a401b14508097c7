from typing import Any

from django.apps import AppConfig
from django.db import transaction
from django.db.models.signals import pre_delete

from jobs import system


class JobsConfig(AppConfig):
    name = "jobs"

    def ready(self) -> None:
        system.limit_heaps()
        pre_delete.connect(_delete_files, sender="labeling.Study")


def _delete_files(instance: Any, **kwargs: Any) -> None:
    from jobs.engine import files

    folder = files.folder(instance)
    transaction.on_commit(lambda: files.delete_folder(folder))
