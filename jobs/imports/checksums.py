"""The SHA-256 of each input file that a study keeps. Each is read for it once."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from jobs.engine import files
from labeling.models import Study


def of_study(study: Study, watch: Callable[[str], object]) -> dict[str, str]:
    """By stored name. A file that is gone has none."""
    record = f"{files.folder(study)}/checksums.json"
    known: dict[str, str] = {}
    # Another process may be writing it. Then the files are only read again.
    with suppress(OSError, ValueError), default_storage.open(record) as file:
        known = json.load(file)
    found = {}
    for listed in study.imports.exclude(imported_at=None).values_list("files", flat=True):
        for each in listed:
            for member, name in (each.get("members") or {"": each.get("stored")}).items():
                if name in known:
                    found[name] = known[name]
                elif name:
                    watch(f"Taking the checksum of {member or each['name']}")
                    with suppress(FileNotFoundError):
                        found[name] = _checksum(name)
    if found != known:
        files.discard(record)
        default_storage.save(record, ContentFile(json.dumps(found).encode()))
    return found


def _checksum(name: str) -> str:
    digest = hashlib.sha256()
    with default_storage.open(name) as file:
        for chunk in file.chunks(2**20):
            digest.update(chunk)
    return digest.hexdigest()
