"""Whether workers and the scheduler are alive."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.utils import timezone

from jobs.models.job import SILENCE, Job, Queue, Worker

SCHEDULER = "scheduler"


@dataclass(frozen=True)
class Status:
    workers: int
    unserved: list[str]  # queues that no worker listens to
    scheduler: bool

    @property
    def is_well(self) -> bool:
        return self.scheduler and not self.unserved


def beat(name: str, queues: Iterable[str]) -> None:
    rows = [Worker(name=name, queue=queue, seen_at=timezone.now()) for queue in queues]
    Worker.objects.bulk_create(
        rows, update_conflicts=True, unique_fields=["name", "queue"], update_fields=["seen_at"]
    )


def retire(name: str) -> None:
    Worker.objects.filter(name=name).delete()


def status() -> Status:
    alive = list(Worker.objects.filter(seen_at__gt=timezone.now() - SILENCE))
    workers = [worker for worker in alive if worker.name != SCHEDULER]
    # Ticks run on the quick queue, so while that is busy their silence proves nothing.
    busy = Job.objects.filter(state=Job.State.RUNNING, queue=Queue.QUICK)
    return Status(
        workers=len({worker.name for worker in workers}),
        unserved=sorted(set(Queue.values) - {worker.queue for worker in workers}),
        scheduler=len(alive) > len(workers) or busy.exists(),
    )
