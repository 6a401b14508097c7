"""The one transaction in which an import takes effect, and the fences before it."""

from dataclasses import asdict
from datetime import timedelta
from typing import Any

from django.utils import timezone

from jobs.engine.runner import Run, Stopped
from jobs.imports import LANE, history
from jobs.models.imports import PriceImport
from jobs.models.job import Job
from labeling import audit
from labeling.windows.reversal import Trace

REVISING = {"revising": True}  # a job's result while it changes windows on show, or labels


def record(
    run: Run,
    found: PriceImport,
    report: dict[str, Any],
    trace: Trace,
    manifest: dict[str, Any] | None,
) -> None:
    """Make `found` the study's latest import. Call in the transaction that shows its work."""
    study = run.study
    earlier = study.imports.exclude(imported_at=None).order_by("-imported_at")
    if found.adds_labels or not found.files:
        # Results quote the latest paragraph, which must still say how the windows were made.
        paragraph = earlier.values_list("report__appendix", flat=True).first() or ""
        report["appendix"] = f"{paragraph} {report['appendix']}".strip()
    found.earlier_manifest = history.shortened(history.manifest(study), manifest)
    found.trace = asdict(trace)
    study.imports.update(manifest=None)
    found.manifest, found.report, found.preview = manifest, report, None
    found.imported_at, found.undone_at = timezone.now(), None
    if last := earlier.values_list("imported_at", flat=True).first():
        # The clock may have been put back, and an undo out of order would lose reports.
        found.imported_at = max(found.imported_at, last + timedelta(milliseconds=1))
    found.save()
    Job.objects.filter(pk=run.job.pk).update(result={})  # nothing is left to take back
    action = f"Imported {found}" if found.files else str(found)
    audit.record(study, f"{action}. {report['summary']}", by=run.job.created_by)


def still_ours(run: Run) -> None:
    run.update(heartbeat_at=timezone.now())


def alone(run: Run) -> None:
    """Like `still_ours`, but a job that was cancelled may go on until another has begun."""
    running = run.study.jobs.filter(lane=LANE, state=Job.State.RUNNING)
    if running.exclude(pk=run.job.pk, attempt=run.job.attempt).exists():
        raise Stopped
