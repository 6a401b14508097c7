from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.db.models import Q
from django.utils import timezone

from labeling.models import Study

# Without a heartbeat for this long, a worker or job is dead.
SILENCE = timedelta(seconds=settings.EDGEWORTH_SILENCE_SECONDS)
HEARTBEAT = SILENCE / 6
TICK = min(SILENCE / 10, timedelta(seconds=3))  # the scheduler's


class Queue(models.TextChoices):
    QUICK = "quick"
    LONG = "long"


class JobQuerySet(models.QuerySet["Job"]):
    def active(self) -> "JobQuerySet":
        return self.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])


class Job(models.Model):
    """One piece of work for a worker. This row is the truth; the broker only wakes workers up."""

    class State(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    study = models.ForeignKey(Study, models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=40)
    title = models.CharField(max_length=200)
    params = models.JSONField(default=dict)
    queue = models.CharField(max_length=5, choices=Queue)
    # A study's jobs in one lane run one at a time.
    lane = models.CharField(max_length=40, blank=True)
    # Asking for a job that is already waiting under this key adds nothing.
    key = models.CharField(max_length=80, blank=True)
    listed = models.BooleanField(default=True)  # False for the many parts of a larger job
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    state = models.CharField(max_length=9, choices=State, default=State.QUEUED)
    attempt = models.PositiveSmallIntegerField(default=0)
    setbacks = models.PositiveSmallIntegerField(default=0)  # attempts that were lost
    worker = models.CharField(max_length=255, blank=True)  # of the latest attempt
    progress = models.FloatField(default=0.0)
    message = models.TextField(blank=True)
    error = models.TextField(blank=True)
    result = models.JSONField(default=dict)

    created_at = models.DateTimeField(default=timezone.now)
    dispatched_at = models.DateTimeField(null=True)
    started_at = models.DateTimeField(null=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["state"], name="job_state")]
        constraints = [
            models.UniqueConstraint(
                fields=["study", "lane"],
                condition=Q(state="running") & ~Q(lane=""),
                name="one_running_a_lane",
            ),
            models.UniqueConstraint(
                fields=["study", "key"],
                condition=Q(state="queued", attempt=0) & ~Q(key=""),
                name="one_waiting_a_key",
            ),
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def is_active(self) -> bool:
        return self.state in (self.State.QUEUED, self.State.RUNNING)


class Worker(models.Model):
    """A Celery worker's last sign of life on one queue."""

    name = models.CharField(max_length=255)
    queue = models.CharField(max_length=5, choices=Queue)
    seen_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["name", "queue"], name="one_worker_row")]

    def __str__(self) -> str:
        return self.name
