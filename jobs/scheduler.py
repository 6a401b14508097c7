"""What the scheduler repeats: recover lost jobs, and start the ones that have come due."""

import logging
from datetime import timedelta

from django.db.models import Q
from django.utils import timezone
from django.utils.module_loading import import_string

from jobs import dispatch, kinds, workers
from jobs.models.job import SILENCE, Job, Queue
from labeling import tally
from labeling.models import Study

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
REMIND_AFTER = timedelta(seconds=20)
REMIND_AT_MOST = 8  # a queue, so that a long backlog does not flood the broker


def tick() -> None:
    workers.beat(workers.SCHEDULER, [Queue.QUICK])
    recover()
    for study in Study.objects.all():
        if study.recount_due:
            tally.recount(study)
        for check in kinds.CHECKS:
            try:
                import_string(check)(study)
            except Exception:  # one study's trouble must not stop the others' jobs
                log.exception("%s failed for the study %s", check, study.slug)


def recover() -> None:
    """Queue again the jobs whose worker died, and wake workers whose message was lost."""
    now = timezone.now()
    dead = Job.objects.filter(state=Job.State.RUNNING, heartbeat_at__lt=now - SILENCE)
    dead.filter(attempt__gte=MOST_ATTEMPTS).update(
        state=Job.State.FAILED,
        finished_at=now,
        error=f"Its worker died {MOST_ATTEMPTS} times. The machine may be short of memory.",
    )
    dead.update(state=Job.State.QUEUED, dispatched_at=None, message="Restarting: its worker died")
    unheard = Q(dispatched_at=None) | Q(dispatched_at__lt=now - REMIND_AFTER)
    for queue in Queue:
        waiting = Job.objects.filter(unheard, state=Job.State.QUEUED, queue=queue)
        for job in waiting.order_by("pk")[:REMIND_AT_MOST]:
            if not dispatch.wake(job):
                return
