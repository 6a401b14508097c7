"""Running results jobs inside a command, whether or not a worker is running too."""

import time
from collections.abc import Callable

from jobs import runner, scheduler
from jobs.detectors import triggers as training
from jobs.models.job import Job
from jobs.results import classifications, triggers
from labeling import dataset
from labeling.errors import Refused
from labeling.models import Study

Watch = Callable[[float, str], None]


def finish(job: Job, watch: Watch) -> Job:
    """Run the job here, or wait for the worker that took it. Refuses unless it ends well."""
    while True:
        runner.run(job.pk, watch=watch)
        job.refresh_from_db()
        if not job.is_active:
            break
        watch(job.progress, job.message or "Waiting for another job")
        scheduler.recover()  # in case its worker died, and no scheduler is running
        time.sleep(1)
    if job.state != Job.State.DONE:
        raise Refused(job.error or f"The job “{job}” was cancelled.")
    return job


def ensure_detector(study: Study, watch: Watch) -> None:
    """With no scheduler running, nothing has trained on the study's labels yet."""
    if triggers.has_detector(study):
        return
    if missing := training.shortfall(*training.count_targets(dataset.with_targets(study))):
        raise Refused(f"{classifications.NO_DETECTOR} {missing}")
    finish(training.retrain_now(study, by=None), watch)
