"""Upgrade the database to this version. An embedded one is copied first."""

from typing import Any

from django.core.management.commands import migrate

from edgeworth import database


class Command(migrate.Command):
    def execute(self, *args: Any, **options: Any) -> Any:
        with database.explained():  # Django's checks connect before `handle` does
            return super().execute(*args, **options)

    def handle(self, *args: Any, **options: Any) -> None:
        only_looks = options["plan"] or options["check_unapplied"]
        with database.schema_lock() as executor:
            if not only_looks and (options["migration_name"] or database.is_behind(executor)):
                database.keep_copy(executor, say=self.stdout.write)
            super().handle(*args, **options)
