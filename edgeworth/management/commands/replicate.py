"""Run the paper's accuracy tables on the authors' label files, beside the published figures."""

import shutil
import tempfile
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any

from django.core.management.base import CommandError, CommandParser

from edgeworth.terminal import method_options
from edgeworth.terminal.command import FileCommand

FILES = {"wa": "wa_label_db.json", "nsw": "nsw_label_db.json", "germany": "german_label_db.json"}
Rows = dict[str, dict[str, Any]]


class Command(FileCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "source",
            type=Path,
            metavar="ZIP_OR_FOLDER",
            help=f"holding any of {', '.join(FILES.values())}",
        )
        method_options.add_protocol(parser, default_methods="all")
        method_options.add_fitting(parser, changes="retail")  # as the authors' package does

    def handle(self, *, source: Path, **options: Any) -> None:
        from detection.fitted.presets import MARKETS
        from detection.formats.accuracy import accuracy_table
        from detection.protocol.published import TABLES

        methods = method_options.chosen_methods(options["methods"])
        if not any(method in table.accuracy for table in TABLES.values() for method in methods):
            raise CommandError("None of those methods is in the paper's tables.")
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            folder = source if source.is_dir() else _unpack(source, Path(scratch))
            found = {m: folder / name for m, name in FILES.items() if (folder / name).is_file()}
            if not found:
                raise CommandError(f"{source} holds none of {', '.join(FILES.values())}.")
            results = {m: self._market(m, path, methods, options) for m, path in found.items()}
        if options["json"]:
            self.print_json(results)
            return
        for market, tables in results.items():
            for name, table in tables.items():
                title = (
                    f"{MARKETS[market]}. {TABLES[name].title}: {table['windows']:,} windows "
                    f"(published: {table['published_windows']:,})"
                )
                self.stdout.write(accuracy_table(title, table["methods"]).to_text() + "\n\n")

    def _market(self, market: str, path: Path, methods: list[str], options: dict[str, Any]) -> Rows:
        import detection
        from detection.fitted.presets import MARKETS
        from detection.protocol.published import TABLES
        from detection.protocol.summary import ranked
        from edgeworth.terminal.labelled import read_labelled

        column = list(MARKETS).index(market)
        by_rule: dict[str, Rows] = {}
        results = {}
        for name, table in TABLES.items():
            wanted = [method for method in table.accuracy if method in methods]
            if not wanted:
                continue
            data = read_labelled([path], rule=table.rule, warn=self.stderr.write)
            rows = by_rule.setdefault(table.rule, {})
            if missing := [method for method in wanted if method not in rows]:
                with self.progress(f"{MARKETS[market]}, {name} table") as report:
                    rows |= detection.evaluate(
                        data.inputs(options["changes"]),
                        data.cycling,
                        kind=data.kind,
                        progress=lambda done, total: report(done / total),
                        **method_options.protocol_arguments(missing, options),
                    )
            results[name] = {
                "windows": len(data.cycling),
                "published_windows": table.windows[column],
                "methods": ranked({m: _beside(rows[m], table.accuracy[m][column]) for m in wanted}),
            }
        return results


def _beside(row: dict[str, Any], published: float) -> dict[str, Any]:
    return row | {"published": published, "difference": row["accuracy"] - published}


def _unpack(source: Path, folder: Path) -> Path:
    try:
        with zipfile.ZipFile(source) as archive:
            for entry in archive.namelist():
                if (name := PurePosixPath(entry).name) in FILES.values():
                    with archive.open(entry) as packed, (folder / name).open("wb") as file:
                        shutil.copyfileobj(packed, file)
    except zipfile.BadZipFile as error:
        raise CommandError(f"{source} is neither a folder nor a sound zip: {error}.") from error
    return folder
