"""Receiving any number of files with one open at a time. macOS lets a process open 256."""

import os
import tempfile
import weakref
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler


class RestingFile(UploadedFile):
    """A temporary file that can be let go of, and opens again when it is read."""

    def __init__(self, **details: Any) -> None:
        handle, self._path = tempfile.mkstemp(".upload", dir=settings.FILE_UPLOAD_TEMP_DIR)
        self._delete = weakref.finalize(self, _discard, Path(self._path))
        super().__init__(os.fdopen(handle, "w+b"), **details)

    @cached_property
    def file(self) -> IO[bytes]:  # type: ignore[override]
        return Path(self._path).open("rb")

    def temporary_file_path(self) -> str:
        """With this, a storage on the same disk moves the file and need not copy it."""
        return self._path

    def rest(self) -> None:
        if opened := self.__dict__.pop("file", None):
            opened.close()

    def close(self) -> None:
        try:
            self.rest()  # first, since Windows deletes no open file
        finally:
            self._delete()


def _discard(path: Path) -> None:
    with suppress(OSError):  # it was moved, or on Windows a virus scanner holds it
        path.unlink()


class RestingFileHandler(FileUploadHandler):
    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self.file = RestingFile(
            name=self.file_name,
            content_type=self.content_type,
            charset=self.charset,
            content_type_extra=self.content_type_extra,
        )

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self.file.write(raw_data)

    def file_complete(self, file_size: int) -> RestingFile:
        self.file.size = file_size
        self.file.rest()
        return self.file

    def upload_interrupted(self) -> None:
        if hasattr(self, "file"):
            self.file.close()
