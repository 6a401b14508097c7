"""A Redis and a PostgreSQL of a test's own, on loopback, which it is free to stop."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import closing, suppress
from pathlib import Path

import psycopg2
import pytest
import redis

from tests.waiting import end, free_port, wait_for


class Redis:
    def __init__(self, folder):
        if not shutil.which("redis-server"):
            pytest.skip("redis-server is not on PATH")
        self.folder, self.port = folder, free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url)
        self.start()

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL)
        wait_for(self._answers)

    def close(self):
        end(self.process)

    def _answers(self):
        with suppress(redis.ConnectionError):
            return self.client.ping()


class Postgres:
    def __init__(self, user="edgeworth", password="secret", name="edgeworth"):
        self.programs, self.port = _postgres_programs(), free_port()
        self.folder = Path(tempfile.mkdtemp(prefix="edgeworth-postgres-"))
        self._server = f"postgresql://{user}:{password}@127.0.0.1:{self.port}"
        self.url = f"{self._server}/{name}"
        (self.folder / "password").write_text(password)
        self._as_owner = {"cwd": self.folder, "stdout": subprocess.DEVNULL}
        if os.getuid() == 0:  # as whom PostgreSQL refuses to run
            shutil.chown(self.folder, "postgres")
            self._as_owner["user"] = "postgres"
        options = ["-U", user, "--pwfile=password", "--auth=scram-sha-256", "--no-sync", "-EUTF8"]
        subprocess.run([self.programs / "initdb", "data", *options], check=True, **self._as_owner)
        self.start()
        with closing(self._connect()) as connection:
            connection.autocommit = True
            connection.cursor().execute(f"CREATE DATABASE {name}")

    def start(self):
        options = ["-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        self.process = subprocess.Popen(
            [self.programs / "postgres", *options], stderr=subprocess.STDOUT, **self._as_owner
        )
        wait_for(self._connect).close()

    def crash(self):
        """Stop with no checkpoint, so that the next start must recover."""
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()

    def close(self):
        self.crash()
        shutil.rmtree(self.folder)

    def _connect(self):
        with suppress(psycopg2.OperationalError):
            return psycopg2.connect(f"{self._server}/postgres")


def _postgres_programs():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    if not found[-1]:
        pytest.skip("PostgreSQL's initdb is not on PATH")
    return Path(found[-1]).resolve().parent
