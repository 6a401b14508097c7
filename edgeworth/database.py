"""Bring the database up to this version's schema."""

import fcntl
import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from edgeworth.home import make_home


def make_ready(*, say: Callable[[str], object]) -> None:
    """Migrate as needed, copying an embedded database first.

    A team's database is only ever set up from empty here: upgrading it under running servers
    is its operator's decision.
    """
    home = make_home(settings.EDGEWORTH_HOME)
    with (home / "migrate.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # two commands may start together
        executor = MigrationExecutor(connection)
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return
        if executor.loader.applied_migrations:
            if connection.vendor != "sqlite":
                raise CommandError(
                    "The database is from an earlier version. Back it up, "
                    "then run `edgeworth migrate`."
                )
            say(f"Upgrading the database. The old one is kept as {_copy_database(home)}")
        call_command("migrate", verbosity=0, interactive=False)


def _copy_database(home: Path) -> Path:
    path = home / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.sqlite3"
    connection.ensure_connection()
    with closing(sqlite3.connect(path)) as copy:
        connection.connection.backup(copy)
    return path
