from typing import Any

from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone

from jobs.models.job import Job
from labeling.models import Study


class PriceImport(models.Model):
    """Some files on their way into a study, and afterwards the report of what they gave."""

    class State(models.TextChoices):
        PREVIEWING = "previewing", "Looking at the files"
        READY = "ready", "Waiting for you"
        IMPORTING = "importing"
        DONE = "done", "Imported"
        FAILED = "failed"
        UNDOING = "undoing"
        UNDONE = "undone"

    study = models.ForeignKey(Study, models.CASCADE, related_name="imports")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    files = models.JSONField(default=list)  # see `jobs.imports.uploads`
    files_kept = models.BooleanField(default=True)  # 1.0.0 deleted them once imported
    # The arguments of pricefiles.Options, or else `add_labels` and perhaps a `rater`.
    options = models.JSONField(default=dict)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")  # the latest
    preview = models.JSONField(null=True)

    imported_at = models.DateTimeField(null=True)
    report = models.JSONField(null=True)
    # Names the study's kept reports. Only the latest import has one.
    manifest = models.JSONField(null=True)

    # For an undo: the manifest that it replaced, `history.shortened`, and a `reversal.Trace`.
    earlier_manifest = models.JSONField(null=True)
    trace = models.JSONField(null=True)
    # An undone import is again some files on their way, with the report of its undoing.
    undone_at = models.DateTimeField(null=True)
    undo_report = models.JSONField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        if not self.files and (joins := self.options.get("join")):
            many = f"Joining {len(joins):,} pairs of stations"
            return many if len(joins) > 1 else f"Joining the ids of {self._station(joins[0])}"
        if not self.files and (parted := self.options.get("part")):
            return f"Parting {self._station(parted)}"
        names = [file["name"] for file in self.files] or ["no files"]
        return names[0] + (f" and {len(names) - 1:,} more" if len(names) > 1 else "")

    @property
    def state(self) -> "PriceImport.State":
        doing = self.job.kind if self.job and self.job.is_active else None
        if doing == "undo-import":
            return self.State.UNDOING
        if self.imported_at:
            return self.State.DONE
        if doing:
            return self.State.PREVIEWING if doing == "preview-import" else self.State.IMPORTING
        if self.undo_report:
            return self.State.UNDONE
        return self.State.FAILED if self.problem else self.State.READY

    @property
    def adds_labels(self) -> bool:
        return bool(self.options.get("add_labels"))

    @property
    def problem(self) -> str:
        if self.job and self.job.state == Job.State.FAILED:
            return self.job.error
        return (self.preview or {}).get("problem", "")

    @property
    def is_busy(self) -> bool:
        return self.state in (self.State.PREVIEWING, self.State.IMPORTING, self.State.UNDOING)

    def _station(self, ids: list[str]) -> str:
        station = self.study.stations.filter(uuid__in=ids).order_by("pk").first()
        return station.title if station and station.description else " and ".join(ids)

    def files_for(self, role: str) -> list[dict[str, Any]]:
        return [file for file in self.files if file["role"] == role]
