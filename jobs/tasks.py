"""All of Celery's tasks. Messages carry an id at most."""

from celery import shared_task

from jobs import runner, scheduler


@shared_task(name="jobs.run")
def run(job_id: int) -> None:
    runner.run(job_id)


@shared_task(name="jobs.tick")
def tick() -> None:
    scheduler.tick()
