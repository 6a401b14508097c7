"""The Celery app: `celery -A edgeworth worker` serves both queues unless -Q names one."""

import os
from contextlib import suppress
from typing import Any

from celery import Celery, bootsteps
from kombu import Queue

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "edgeworth.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # they would load every page into each worker

TICK_SECONDS = 3

app = Celery("edgeworth", include=["jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.conf.update(
    task_default_queue="quick",
    task_queues=[Queue(name, routing_key=name) for name in ("quick", "long")],
    beat_schedule={
        "tick": {"task": "jobs.tick", "schedule": TICK_SECONDS, "options": {"expires": 30}}
    },
    beat_scheduler="celery.beat:Scheduler",  # keeps no file
)
app.set_default()  # for the web server's threads


class SignOfLife(bootsteps.StartStopStep):
    """Beats from the worker's main process, so that a busy worker still shows as alive."""

    requires = {"celery.worker.components:Timer"}

    def start(self, worker: Any) -> None:
        from jobs.models.job import HEARTBEAT

        self._beat(worker)
        worker.timer.call_repeatedly(HEARTBEAT.total_seconds(), self._beat, (worker,))

    def stop(self, worker: Any) -> None:
        from django.db import DatabaseError

        from jobs import workers

        with suppress(DatabaseError):
            workers.retire(worker.hostname)

    def _beat(self, worker: Any) -> None:
        from django.db import DatabaseError, connection

        from jobs import workers

        with suppress(DatabaseError):
            workers.beat(worker.hostname, worker.app.amqp.queues.consume_from)
        connection.close()  # this process forks, and a child must not share its connection


app.steps["worker"].add(SignOfLife)
