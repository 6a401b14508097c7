"""Walk folders and archives to the plain files inside, unpacking nothing to disk."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from pricefiles import limits
from pricefiles.errors import PriceFileError, printable

DATA_SUFFIXES = {".csv", ".tsv", ".json", ".xlsx", ".xls", ".ods", ".parquet", ".gz", ".zip"}
_KINDS = {
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\x1f\x8b": "gzip",
    b"PAR1": "parquet",
    b"\xd0\xcf\x11\xe0": "workbook",
}
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"<stata_dta>": "a Stata file",
    b"\x80\x04\x95": "a Python pickle",
}
_DAMAGE = (OSError, EOFError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, NotImplementedError)


@dataclass(frozen=True)
class InputFile:
    name: str
    opener: Callable[[], IO[bytes]]
    packed_size: int
    depth: int = 0  # how many archives it lies inside
    optional: bool = False  # a README or the like in a folder or archive: may be passed over

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with self.opener() as stream:
                yield stream
        except _DAMAGE as error:
            raise self.damaged(error) from error

    def damaged(self, error: BaseException) -> PriceFileError:
        cause = getattr(error, "strerror", None) or str(error).partition("\n")[0]
        return PriceFileError(f"{self.name} is damaged, cut short or unreadable ({cause}).")

    @cached_property
    def kind(self) -> str:
        """By content: zip, gzip, parquet, workbook, text, or a description of something else."""
        with self.open() as stream:
            start = stream.read(16)
        return next(
            (k for mark, k in (_KINDS | _FOREIGN).items() if start.startswith(mark)), "text"
        )

    def blocks(self, size: int) -> Iterator[bytes]:
        total = 0
        with self.open() as stream:
            while block := stream.read(size):
                total += len(block)
                _check_unpacked(self.name, total, self.packed_size)
                yield block

    def whole(self) -> bytes:
        data = bytearray()
        for block in self.blocks(16 * limits.MEGABYTE):
            data += block
            if len(data) > limits.IN_MEMORY_BYTES:
                raise PriceFileError(
                    f"{self.name} is over {limits.IN_MEMORY_BYTES // limits.MEGABYTE} MB, the "
                    "limit for a workbook or for a packed file in an archive. Unpack or split it."
                )
        return bytes(data)

    def seekable(self) -> IO[bytes]:
        return io.BytesIO(self.whole()) if self.depth else self.opener()


def listed(paths: Iterable[str | Path]) -> list[InputFile]:
    """The files at these paths, folders opened, archives still closed."""
    files = []
    for path in map(Path, paths):
        if path.is_dir():
            inside = {p.relative_to(path).as_posix(): p for p in path.rglob("*") if p.is_file()}
            files += [
                _on_disk(inside[name], f"{path.name}/{name}", optional=_optional(name))
                for name in sorted(inside)
                if not _hidden(name)
            ]
        elif path.is_file():
            files.append(_on_disk(path, path.name, optional=False))
        else:
            raise PriceFileError(f"There is no file or folder {path}.")
    _check_count("The import", len(files))
    return files


def unpacked(files: list[InputFile]) -> Iterator[tuple[InputFile, float]]:
    """Each plain file, with the share of all the input that comes before it."""
    for count, (file, before) in enumerate(_walk(files, 0, 1), start=1):
        _check_count("The import", count)
        yield file, before


def _walk(files: list[InputFile], start: float, share: float) -> Iterator[tuple[InputFile, float]]:
    total = sum(file.packed_size for file in files) or 1
    for file in files:
        own = share * file.packed_size / total
        if file.kind in ("zip", "gzip"):
            if file.depth >= limits.ARCHIVE_DEPTH + (file.kind == "zip"):
                raise PriceFileError(f"{file.name} lies too deep in other archives. Unpack it.")
            with ExitStack() as stack:
                inside = _inside(file, stack)
                yield from [(file, start)] if inside is None else _walk(inside, start, own)
        else:
            yield file, start
        start += own


def _inside(file: InputFile, stack: ExitStack) -> list[InputFile] | None:
    """What an archive holds, or None if it is a workbook, which is a zip file too."""
    if file.kind == "gzip":
        return [replace(file, opener=partial(_gunzip, file, stack), depth=file.depth + 1)]
    try:
        archive = stack.enter_context(zipfile.ZipFile(stack.enter_context(file.seekable())))
    except _DAMAGE as error:
        raise file.damaged(error) from error
    entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
    _check_count(file.name, len(entries))
    _check_unpacked(file.name, sum(entry.file_size for entry in entries), file.packed_size)
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        return None
    if any(entry.flag_bits & 1 for entry in entries):
        raise PriceFileError(f"{file.name} has a password. Unpack it and give the files inside.")
    return [
        InputFile(
            name=printable(f"{file.name}/{entry.filename}"),
            opener=partial(archive.open, entry),
            packed_size=entry.compress_size,
            depth=file.depth + 1,
            optional=_optional(entry.filename),
        )
        for entry in entries
        if not entry.is_dir() and not _hidden(entry.filename)
    ]


def _gunzip(file: InputFile, stack: ExitStack) -> IO[bytes]:
    return cast(IO[bytes], gzip.GzipFile(fileobj=stack.enter_context(file.opener())))


def _on_disk(path: Path, name: str, *, optional: bool) -> InputFile:
    return InputFile(
        printable(name), lambda: path.open("rb"), path.stat().st_size, optional=optional
    )


def _hidden(name: str) -> bool:
    return any(part.startswith((".", "__MACOSX", "~$")) for part in PurePosixPath(name).parts)


def _optional(name: str) -> bool:
    return PurePosixPath(name).suffix.lower() not in DATA_SUFFIXES


def _check_count(name: str, count: int) -> None:
    if count > limits.FILES:
        raise PriceFileError(f"{name} has more than {limits.FILES:,} files. Import it in parts.")


def _check_unpacked(name: str, size: int, packed_size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        most = limits.UNPACKED_BYTES // limits.GIGABYTE
        raise PriceFileError(f"{name} unpacks to more than {most} GB. Import it in parts.")
    if size > max(limits.PACKING_EXEMPT_BYTES, limits.PACKING_RATIO * packed_size):
        raise PriceFileError(
            f"{name} unpacks to more than {limits.PACKING_RATIO} times its size, which price "
            "files do not. If it is sound, unpack it first."
        )
