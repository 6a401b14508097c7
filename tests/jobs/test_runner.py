from datetime import timedelta

import pytest
from django.utils import timezone

from jobs import dispatch, kinds, runner, scheduler, workers
from jobs.models.job import Job
from labeling import audit


@pytest.fixture
def job_that(study, monkeypatch):
    """`job_that(handler)`: a waiting job that runs `handler`."""

    def enqueue(handler, **options):
        monkeypatch.setattr(kinds, "handler", lambda kind: handler)
        return dispatch.enqueue(study, "test", title="Test", **options)

    return enqueue


def store(run):
    with run.finishing() as result:
        audit.record(run.study, "stored", by=None)
        result["answer"] = 1


def stored(study):
    return study.audit_log.filter(action="stored").count()


def fall_silent(job):
    Job.objects.filter(pk=job.pk).update(heartbeat_at=timezone.now() - timedelta(minutes=5))


def test_a_job_delivered_twice_gives_one_result(study, job_that):
    job = job_that(store)
    runner.run(job.pk)
    runner.run(job.pk)
    job.refresh_from_db()
    assert (job.state, job.result, stored(study)) == ("done", {"answer": 1}, 1)


def test_a_worker_taken_for_dead_stores_nothing(study, job_that):
    def slow(run):
        if run.job.attempt == 1:
            fall_silent(run.job)
            scheduler.recover()
            runner.run(run.job.pk)
        store(run)

    runner.run(job_that(slow).pk)
    assert (Job.objects.get().attempt, stored(study)) == (2, 1)


def test_a_cancelled_job_stores_nothing(study, job_that):
    def cancelled(run):
        dispatch.cancel(study.jobs.all())
        store(run)

    runner.run(job_that(cancelled).pk)
    assert (Job.objects.get().state, stored(study)) == ("cancelled", 0)


def test_a_failure_is_shown_and_rolls_back(study, job_that):
    def failing(run):
        with run.finishing():
            audit.record(study, "stored", by=None)
            raise ValueError("prices.csv has no prices")

    runner.run(job_that(failing).pk)
    job = Job.objects.get()
    assert (job.state, job.error, stored(study)) == ("failed", "prices.csv has no prices", 0)


def test_a_job_that_keeps_killing_its_worker_fails_visibly(job_that):
    def die(run):
        raise SystemExit

    job = job_that(die)
    for state in ("queued", "queued", "failed"):
        with pytest.raises(SystemExit):
            runner.run(job.pk)
        fall_silent(job)
        scheduler.recover()
        assert Job.objects.get().state == state


def test_a_burst_of_requests_makes_one_job(job_that):
    assert len({job_that(store, key="retrain").pk for _ in range(5)}) == 1
    runner.run(Job.objects.get().pk)
    job_that(store, key="retrain")
    assert Job.objects.count() == 2


def test_jobs_in_a_lane_do_not_overlap(job_that):
    def first(run):
        runner.run(second.pk)

    second = job_that(store, lane="import")
    runner.run(job_that(first, lane="import").pk)
    second.refresh_from_db()
    assert (second.state, second.attempt) == ("queued", 0)
    assert second.dispatched_at


def test_status_names_the_queues_that_nobody_serves(db):
    assert workers.status().unserved == ["long", "quick"]
    workers.beat("one", ["quick"])
    assert (workers.status().workers, workers.status().unserved) == (1, ["long"])
