"""Upkeep of the embedded broker, a SQLite file that Celery writes to and never tidies."""

import sqlite3
from contextlib import closing, suppress

from django.conf import settings

from edgeworth.celery import app
from jobs.models.job import Job, Queue


def reset() -> None:
    """Make the broker's tables before several processes race to, and have waiting jobs resent."""
    if not settings.REDIS_URL:
        with app.connection_for_write() as connection:
            for queue in Queue.values:
                connection.default_channel.queue_declare(queue)
                connection.default_channel.queue_purge(queue)
    Job.objects.filter(state=Job.State.QUEUED).update(dispatched_at=None)


def tidy() -> None:
    if not settings.REDIS_URL:
        path = settings.EDGEWORTH_HOME / "broker.sqlite3"
        with suppress(sqlite3.OperationalError), closing(sqlite3.connect(path)) as db, db:
            db.execute("DELETE FROM kombu_message WHERE NOT visible")
