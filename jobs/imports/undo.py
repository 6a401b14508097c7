"""Undoing a study's latest import. It is one transaction, so a crash changes nothing."""

from functools import partial
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from jobs.engine import dispatch, files
from jobs.imports import LANE, history, outcome, start
from jobs.models.detectors import Choice
from jobs.models.imports import PriceImport
from labeling import audit
from labeling.errors import Refused
from labeling.models import Study
from labeling.windows.reversal import GRID, Reversal, Trace

KIND = "undo-import"


def latest(study: Study) -> PriceImport | None:
    return study.imports.exclude(imported_at=None).order_by("-imported_at", "-pk").first()


def foresee(found: PriceImport) -> dict[str, Any]:
    """What undoing it would do now. Raises Refused if it cannot be undone."""
    return outcome.of_undo(_reversal(found).foresee())


@transaction.atomic
def ask(found: PriceImport, *, by: User) -> PriceImport:
    found = PriceImport.objects.select_for_update().get(pk=found.pk)
    if found.is_busy:
        raise Refused("A job is working on this import. Wait for it to end.")
    foresee(found)
    found.job = dispatch.enqueue(
        found.study, KIND, title=f"Undo {found}", params={"import": found.pk}, lane=LANE, by=by
    )
    found.save(update_fields=["job"])
    return found


def undo_here(study: Study, watch: start.Watch) -> PriceImport:
    """Undo the latest import in this process."""
    found = latest(study)
    start.wait_for_lane(study, watch)
    if latest(study) != found:  # such as by an undo that was killed, which a worker has finished
        raise Refused(
            "Another job has just changed which import is the latest. Nothing was undone."
        )
    if found is None:
        raise Refused(f"{study} has no import to undo.")
    start.run_here(KIND, f"Undo {found}", [found], watch)
    if found.imported_at:
        raise Refused(found.problem or start.STOPPED)
    return found


def carry_out(found: PriceImport, *, by: User | None) -> None:
    """Call in a transaction, in the imports' lane."""
    study = found.study
    found.undo_report = outcome.of_undo(_reversal(found).carry_out())
    earlier = history.restored(found.earlier_manifest, found.manifest)
    found.imported_at, found.undone_at = None, timezone.now()
    found.report = found.manifest = found.earlier_manifest = found.trace = None
    found.save()
    if before := latest(study):
        before.manifest = earlier
        before.save(update_fields=["manifest"])
    if not study.window_count:
        _forget_results(study)
    if found.undo_report["labels"] and not study.assignments.counted().exists():
        # No training could replace it, and it would go on to classify the right files.
        Choice.objects.filter(study=study).update(best=None)
    audit.record(study, f"Undid the import of {found}. {found.undo_report['summary']}", by=by)


def _reversal(found: PriceImport) -> Reversal:
    study, last = found.study, latest(found.study)
    if not found.imported_at:
        raise Refused("These files are not in the study, so there is nothing to undo.")
    if last != found:
        raise Refused(f"Imports are undone latest first. Undo {last} before this one.")
    if found.trace is not None:
        return Reversal(study, found.pk, Trace(**found.trace))
    is_only = study.imports.exclude(imported_at=None).count() == 1
    if not is_only or (found.report or {})["added"] != study.window_count:
        raise Refused(
            "Edgeworth 1.0.0 made this import, and did not keep what it replaced, so it cannot be "
            "undone. Keep this study, and import the right files into a new one. There, add the "
            "labels of this study's windows export: they are taken where the prices are the same."
        )
    names = [*GRID, *["raters_per_window", "raters_from_files"] * study.raters_from_files]
    settings = {name: [getattr(Study(), name), getattr(study, name)] for name in names}
    return Reversal(study, None, Trace(settings=settings))


def _forget_results(study: Study) -> None:
    """Results of other windows are marked out of date, but these could never be updated."""
    for folder in study.classifications.exclude(folder="").values_list("folder", flat=True):
        transaction.on_commit(partial(files.delete_folder, folder))
    study.classifications.all().delete()
    study.findings.all().delete()
