"""Running one job: claim it, beat its heart, and end it exactly once."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.db import DatabaseError, IntegrityError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from jobs import dispatch, kinds
from jobs.models.job import HEARTBEAT, Job

log = logging.getLogger(__name__)

REPORT_EVERY = 0.5  # seconds


class Stopped(Exception):
    """The job was cancelled, or given to another worker, so this attempt must store nothing."""


class Run:
    """What a job's handler is given."""

    def __init__(self, job: Job, watch: Callable[[float, str], None] | None = None) -> None:
        self.job = job
        self.study = job.study
        self.params = job.params
        self._watch = watch
        self._reported = 0.0

    def progress(self, fraction: float, message: str = "") -> None:
        """Say how far the job is. Cheap to call often; raises Stopped when it should stop."""
        if self._watch:
            self._watch(fraction, message)
        if time.monotonic() - self._reported >= REPORT_EVERY:
            self._reported = time.monotonic()
            self.update(progress=fraction, message=message, heartbeat_at=timezone.now())

    @contextmanager
    def finishing(self) -> Iterator[dict[str, Any]]:
        """A transaction that also ends the job, so what it stores is stored exactly once.

        Keep it short: on SQLite labels wait for it. The dict that it yields is the job's result.
        """
        result: dict[str, Any] = {}
        with transaction.atomic():
            self.update(heartbeat_at=timezone.now())  # locks the row against a cancel
            yield result
            message = result.pop("message", "")
            self.update(
                state=Job.State.DONE,
                progress=1.0,
                message=message,
                result=result,
                finished_at=timezone.now(),
            )

    def update(self, **fields: Any) -> None:
        """Change the job's row, or raise Stopped if this attempt no longer owns it."""
        # The attempt number fences off a worker that was taken for dead and came back.
        mine = Job.objects.filter(pk=self.job.pk, state=Job.State.RUNNING, attempt=self.job.attempt)
        if not mine.update(**fields):
            raise Stopped


def run(job_id: int, *, watch: Callable[[float, str], None] | None = None) -> None:
    """Run a job here and now, unless it is taken, over, or its lane is busy."""
    job = _claim(job_id)
    if job is None:
        return
    attempt = Run(job, watch)
    with suppress(Stopped), _heartbeat(attempt):
        try:
            kinds.handler(job.kind)(attempt)
            with attempt.finishing():  # raises Stopped if the handler finished it
                pass
        except Stopped:
            raise
        except KeyboardInterrupt:
            dispatch.cancel(Job.objects.filter(pk=job.pk))
            raise
        except Exception as error:
            _fail(attempt, error)
    if job.lane and (following := _lane(job).filter(state=Job.State.QUEUED).last()):
        dispatch.wake(following)


def _lane(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(study=job.study_id, lane=job.lane).exclude(lane="")


def _claim(job_id: int) -> Job | None:
    job = Job.objects.select_related("study").filter(pk=job_id, state=Job.State.QUEUED).first()
    if job is None:
        return None
    now = timezone.now()
    # Conditional, so that a message delivered twice starts one run.
    waiting = Job.objects.filter(pk=job_id, state=Job.State.QUEUED, attempt=job.attempt)
    try:
        with transaction.atomic():
            claimed = waiting.update(
                state=Job.State.RUNNING, attempt=F("attempt") + 1, started_at=now, heartbeat_at=now
            )
    except IntegrityError:
        return None  # its lane is busy; that job wakes this one when it ends
    job.state, job.attempt = Job.State.RUNNING, job.attempt + 1
    return job if claimed else None


def _fail(attempt: Run, error: Exception) -> None:
    if isinstance(error, ValueError):  # bad input, in a message written for the user
        reason = str(error)
    else:
        log.exception("Job %s failed", attempt.job.pk)
        reason = f"{type(error).__name__}: {error}"
    attempt.update(state=Job.State.FAILED, error=reason, finished_at=timezone.now())


@contextmanager
def _heartbeat(attempt: Run) -> Iterator[None]:
    ended = threading.Event()

    def beat() -> None:
        while not ended.wait(HEARTBEAT.total_seconds()):
            with suppress(Stopped, DatabaseError):
                attempt.update(heartbeat_at=timezone.now())
            connection.close()

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
