"""Import price files or windows into a study, which is created if it is new."""

from typing import Any

from django.core.management.base import CommandParser

from edgeworth.command import DatabaseCommand
from edgeworth.import_flags import add_import_flags, import_options


class Command(DatabaseCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("study")
        add_import_flags(parser)

    def handle(self, *args: Any, **flags: Any) -> None:
        from jobs.imports import outcome, start
        from labeling import studies
        from labeling.models import Study

        existing = Study.objects.filter(slug=flags["study"]).first()
        study = existing or studies.create(slug=flags["study"])
        try:
            with self.progress("Importing") as progress:
                report = start.import_here(
                    study,
                    prices=flags["files"],
                    wholesale=flags["wholesale"],
                    options=import_options(flags),
                    watch=progress,
                )
        except BaseException:
            if not existing and not study.imports.exists():
                studies.delete(study)
            raise
        if flags["json"]:
            self.print_json(report)
        else:
            self.stdout.write(outcome.as_text(report))
