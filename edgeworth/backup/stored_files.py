"""Putting a backup's files into storage, in a way that can be undone."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO
from zipfile import ZipFile

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage

from edgeworth.backup import archive
from edgeworth.backup.archive import Manifest
from jobs.engine import files


class StoredFiles:
    """How the files in storage differ from a backup's."""

    def __init__(self, packed: ZipFile, manifest: Manifest) -> None:
        self._packed = packed
        wanted, present = manifest.files, set(files.under(files.ROOT))
        self.missing = sorted(wanted.keys() - present)
        self.surplus = sorted(present - wanted.keys())
        self.changed = sorted(
            name for name in present & wanted.keys() if _checksum(name) != wanted[name]
        )

    @contextmanager
    def replacing(self) -> Iterator[None]:
        """Write the backup's files, and put back what was there unless the block ends well."""
        scratch = TemporaryDirectory(dir=settings.EDGEWORTH_HOME, ignore_cleanup_errors=True)
        with scratch as spare, ExitStack() as undo:
            for name in self.missing:
                undo.callback(default_storage.delete, name)
                self._unpack(name)
            for number, name in enumerate(self.changed):
                kept = Path(spare, str(number))
                with default_storage.open(name) as old, kept.open("wb") as copy:
                    shutil.copyfileobj(old, copy)
                undo.callback(_put_back, name, kept)
                self._unpack(name)
            yield
            undo.pop_all()
        for name in self.surplus:
            files.discard(name)

    def _unpack(self, name: str) -> None:
        with self._packed.open(archive.file_entry(name)) as content:
            _put(name, content)


def _checksum(name: str) -> str:
    with default_storage.open(name) as file:
        return archive.checksum(file)


def _put_back(name: str, kept: Path) -> None:
    with kept.open("rb") as content:
        _put(name, content)


def _put(name: str, content: IO[bytes]) -> None:
    default_storage.delete(name)  # or the storage would choose another name
    default_storage.save(name, File(content))
