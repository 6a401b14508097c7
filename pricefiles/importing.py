"""An import from start to end: files in; windows, a report and kept reports out."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from pricefiles import periods
from pricefiles.archive import Archive, Kept
from pricefiles.errors import PriceFileError
from pricefiles.intake import Intake
from pricefiles.options import Options
from pricefiles.reading.contents import JsonText, each_content
from pricefiles.reading.table import Table
from pricefiles.replication.reading import WindowReader, holds_windows
from pricefiles.report import ImportReport, runs
from pricefiles.wholesale.aip import is_aip
from pricefiles.wholesale.tables import WholesaleReader
from pricefiles.windowing import WindowMaker
from pricefiles.windows import Windows

Progress = Callable[[float, str], None]  # the share done, and what is being done
_READING, _FILING = 0.6, 0.75  # the shares done when those stages end


class Import:
    """Use as a context manager: its working files last until it closes.

    `windows()` yields every window that the files hold or affect. After that, `report` is final,
    and a caller who keeps reports stores `new_files` and gives `manifest` to the next import.
    """

    def __init__(
        self,
        files: Iterable[str | Path],
        *,
        wholesale: Iterable[str | Path] = (),
        options: Options | None = None,
        kept: Kept | None = None,
        progress: Progress = lambda share, doing: None,
        guess: bool = False,
    ) -> None:
        options = (options or Options()).continuing(kept.manifest["settings"] if kept else {})
        self._files, self._wholesale, self._progress = list(files), list(wholesale), progress
        self._scratch = TemporaryDirectory(prefix="edgeworth-")
        self._archive = Archive(Path(self._scratch.name), kept)
        self._report = ImportReport()
        self._intake = Intake(self._archive, options, self._report, guess=guess)
        self._changed: set[date] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.cleanup()

    @property
    def report(self) -> dict[str, Any]:
        return self._report.as_json()

    @property
    def manifest(self) -> dict[str, Any]:
        return self._archive.manifest

    @property
    def new_files(self) -> dict[str, Path]:
        return self._archive.written

    def windows(self) -> Iterator[Windows]:
        report = self._report
        for chunk in self._all_windows():
            if report.kind not in ("", chunk.kind):
                raise PriceFileError(f"The files mix {report.kind} and {chunk.kind}.")
            report.kind = chunk.kind
            report.windows += len(chunk)
            yield chunk
        if report.kind.endswith("without margins"):
            report.note("", "There is no wholesale price, so the windows hold retail prices.")

    def _all_windows(self) -> Iterator[Windows]:
        yield from filter(None, self._take_files())
        if not (self._covered() or self._wholesale):
            return
        maker, covered = self._window_maker(), self._covered()
        touched = periods.touched(self._changed, covered, maker.options)
        for done, period in enumerate(touched):
            share = _FILING + (1 - _FILING) * done / len(touched)
            self._progress(share, f"Making the windows from {period.start}")
            yield from maker.windows(period, covered)

    def _take_files(self) -> Iterator[Windows | None]:
        """Yields the windows of window files, and None after each batch of any other file."""
        report, intake = self._report, self._intake
        ready_made = WindowReader(report)
        self._workbooks: list[list[Table]] = []
        for content, before in each_content(self._files, intake.options.encoding, report.note):
            name = content.name if isinstance(content, JsonText) else content[0].name
            self._progress(_READING * before, f"Reading {name}")
            if isinstance(content, JsonText) or any(map(holds_windows, content)):
                yield from ready_made.read(content)
            elif any(map(is_aip, content)):
                self._workbooks.append(content)  # its sheet depends on the fuel, not yet settled
            else:
                for _ in intake.take(content):
                    self._progress(_READING * before, f"Reading {name}: {report.rows_read:,} rows")
                    yield None
        self._check_taken(ready_made.count)

    def _check_taken(self, ready_made: int) -> None:
        report, intake = self._report, self._intake
        intake.fuel.check_found()
        self._wholesale_given = bool(self._wholesale or self._workbooks)
        if ready_made and self._wholesale_given and not report.rows_read:
            raise PriceFileError("Files of windows hold their own margins. Leave out --wholesale.")
        adds_to_earlier = self._archive.kept and (intake.listed or self._wholesale_given)
        if not (ready_made or intake.weeks.waiting or adds_to_earlier):
            dropped = [f"{e.count:,} ({reason})" for reason, e in report.rows_dropped.items()]
            why = f" Rows dropped: {'; '.join(dropped)}." if dropped else ""
            names = ", ".join(Path(file).name for file in (self._files or self._wholesale)[:3])
            raise PriceFileError(f"There are no retail prices in {names or 'no files'}.{why}")

    def _covered(self) -> set[date]:
        spans = self._archive.manifest["covered"]
        earlier = periods.days_of((date.fromisoformat(a), date.fromisoformat(b)) for a, b in spans)
        return self._intake.days.union(earlier)

    def _window_maker(self) -> WindowMaker:
        """Finish the archive, and settle the options that all later imports will share."""
        intake, manifest, covered = self._intake, self._archive.manifest, self._covered()
        for share in intake.weeks.merge():
            self._progress(_READING + (_FILING - _READING) * share, "Sorting the reports")
        wholesale = WholesaleReader(self._archive, intake.options, self._report)
        given = each_content(self._wholesale, intake.options.encoding, self._report.note)
        for content in [*self._workbooks, *(content for content, _ in given)]:
            if isinstance(content, JsonText):
                raise PriceFileError(f"{content.name}: give wholesale prices as a table, not JSON.")
            wholesale.read(content)
        everything = intake.listed or wholesale.areas_changed
        self._changed = covered if everything else intake.days | wholesale.days
        options = self._settled(min(covered))
        manifest["covered"] = [[str(first), str(last)] for first, last in runs(covered)]
        manifest["settings"] = options.lasting()
        zones = {file["timezone"] for file in self._report.files if "timezone" in file}
        self._report.settings = options.lasting() | {
            "timezone": zones.pop() if len(zones) == 1 else options.timezone
        }
        maker = WindowMaker(self._archive, intake.weeks, options, self._report)
        self._report.settings["wholesale"] = maker.costs.source
        return maker

    def _settled(self, first_day: date) -> Options:
        options, manifest = self._intake.options, self._archive.manifest
        if options.days and not options.start:
            options = replace(options, start=str(first_day))
        usual = {*manifest.get("usual_terminals", []), *self._intake.usual_terminals}
        manifest["usual_terminals"] = sorted(usual, key=str)
        prices = self._archive.get("wholesale")
        if prices is None:
            return replace(options, terminal=None)
        if (
            options.terminal is None
            and len(usual) == 1
            and usual <= set(prices["terminal"].unique())
        ):
            return replace(options, terminal=usual.pop())
        return options
