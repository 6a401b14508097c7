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

    study = models.ForeignKey(Study, models.CASCADE, related_name="imports")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    # Each has a name and a role (prices or wholesale), and is `stored` or else at a local `path`.
    files = models.JSONField(default=list)
    options = models.JSONField(default=dict)  # the arguments of pricefiles.Options
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")  # the latest
    preview = models.JSONField(null=True)

    imported_at = models.DateTimeField(null=True)
    report = models.JSONField(null=True)
    # Names the study's kept reports. Only the latest import has one.
    manifest = models.JSONField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        names = [file["name"] for file in self.files] or ["no files"]
        return names[0] + (f" and {len(names) - 1:,} more" if len(names) > 1 else "")

    @property
    def state(self) -> "PriceImport.State":
        if self.imported_at:
            return self.State.DONE
        if self.job and self.job.is_active:
            return self.State.IMPORTING if self.job.kind == "import" else self.State.PREVIEWING
        return self.State.FAILED if self.problem else self.State.READY

    @property
    def problem(self) -> str:
        if self.job and self.job.state == Job.State.FAILED:
            return self.job.error
        return (self.preview or {}).get("problem", "")

    @property
    def is_busy(self) -> bool:
        return self.state in (self.State.PREVIEWING, self.State.IMPORTING)

    def files_for(self, role: str) -> list[dict[str, Any]]:
        return [file for file in self.files if file["role"] == role]
