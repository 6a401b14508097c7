"""Making a backup of one instant, while people go on labeling."""

import os
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, is_zipfile

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.utils import timezone

from edgeworth import __version__, database
from edgeworth.backup import archive, tables
from edgeworth.backup.archive import BackupError, Manifest, Report, Table
from edgeworth.whole_files import replacing
from jobs import system
from jobs.engine import files

ATTEMPTS = 5
WRITING_SECONDS = 120  # for the largest upload to be stored
REPORT_EVERY = 1000  # rows


class FileVanished(Exception):
    """A file was deleted before we copied it, and our snapshot may hold a row that names it."""


def write(path: Path, report: Report) -> Manifest:
    """Back up the database as it is, even if it has yet to be upgraded."""
    if path.is_file() and path.stat().st_size and not _is_backup(path):
        raise BackupError(f"{path} exists and is not a backup. Choose another name.")
    for _ in range(ATTEMPTS):
        with suppress(FileVanished), database.explained(), replacing(path) as scratch:
            return _write(scratch, report)
    raise BackupError("Stored files kept being deleted. Try again when the jobs have finished.")


def _is_backup(path: Path) -> bool:
    if not is_zipfile(path):
        return False
    with ZipFile(path) as packed:
        return archive.MANIFEST in packed.namelist()


def _write(path: Path, report: Report) -> Manifest:
    # Private, since it holds password hashes.
    with open(path, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as packed:
            manifest = _pack(packed, report)
        if path.is_file():
            system.sync(file)
    return manifest


def _pack(packed: ZipFile, report: Report) -> Manifest:
    earlier = set(files.under(files.ROOT))
    with _snapshot():
        loader = database.current_schema().loader  # the first read fixes the snapshot
        migrations = sorted(loader.applied_migrations)
        models = tables.at(migrations, loader)
        if "labeling_study" not in models:
            raise BackupError(
                f"There is nothing to back up in {connection.settings_dict['NAME']}. "
                "Are EDGEWORTH_HOME and DATABASE_URL as the site has them?"
            )
        manifest = Manifest(__version__, timezone.now().isoformat(), migrations)
        # A file is written before the row that names it, so these are all that the rows need.
        for name in sorted(earlier.union(files.under(files.ROOT))):
            report(0, "Copying files")
            manifest.files[name] = _add_file(packed, name)
        manifest.tables = _add_tables(packed, models, report)
    archive.seal(packed, manifest)
    return manifest


@contextmanager
def _snapshot() -> Iterator[None]:
    """A transaction that sees no later write and holds none up."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("BEGIN DEFERRED")  # `atomic` would take the write lock
            try:
                yield
            finally:
                connection.rollback()
        else:
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                yield


def _add_file(packed: ZipFile, name: str) -> str:
    try:
        file = system.patiently(lambda: _readable(name), WRITING_SECONDS)
    except FileNotFoundError as error:
        raise FileVanished from error
    with file:
        return archive.add(packed, archive.file_entry(name), file.chunks())


def _readable(name: str) -> "File[bytes]":
    """Django locks a file while it writes it, which on Windows stops readers too."""
    with ExitStack() as on_failure:
        file = on_failure.enter_context(default_storage.open(name))
        file.read(1)  # `chunks` starts from the beginning
        on_failure.pop_all()
    return file


def _add_tables(
    packed: ZipFile, models: dict[str, tables.Model], report: Report
) -> dict[str, Table]:
    counts = {name: model._base_manager.count() for name, model in models.items()}
    total, last_ids = sum(counts.values()), tables.last_ids(models)

    def lines(model: tables.Model, done: int) -> Generator[bytes, None, None]:
        for row, line in enumerate(tables.dump(model), start=done):
            if row % REPORT_EVERY == 0:
                report(row / total, "Copying the database")
            yield line

    added: dict[str, Table] = {}
    for name, model in models.items():
        done = sum(table.rows for table in added.values())
        with closing(lines(model, done)) as rows:  # its cursor must not outlive the snapshot
            sha256 = archive.add(packed, archive.table_entry(name), rows)
        added[name] = Table(list(tables.fields(model)), counts[name], last_ids.get(name, 0), sha256)
    return added
