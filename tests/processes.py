"""Fixtures that run the product as real processes, each on a database and broker of its own."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import psycopg2
import pytest
import requests

ROOT = Path(__file__).parent.parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, *, seconds=120):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(requests.ConnectionError):
            if value := condition():
                return value
        time.sleep(0.2)
    raise TimeoutError(f"Not true within {seconds} s")


def end(process):
    """Kill a process that we started, and its descendants."""
    if process.poll() is None:
        for member in [*psutil.Process(process.pid).children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


class Site:
    """One installation: its environment, its commands and its long-running processes."""

    def __init__(self, folder, **environment):
        self.folder, self.port, self.processes = folder, free_port(), []
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = folder / "log.txt"
        self.env = os.environ | {
            "DJANGO_SETTINGS_MODULE": "edgeworth.settings",
            "EDGEWORTH_HOME": str(folder / "home"),
            "DATABASE_URL": "",
            "PYTHONPATH": str(ROOT),
            **environment,
        }
        self.env.pop("DJANGO_ALLOW_ASYNC_UNSAFE", None)  # set for Playwright's sake

    def run(self, *arguments, check=True):
        done = subprocess.run(
            self._command(arguments), env=self.env, cwd=self.folder, capture_output=True, text=True
        )
        assert not (check and done.returncode), done.stderr
        return done

    def start(self, *arguments):
        with self.log.open("a") as log:
            process = subprocess.Popen(
                self._command(arguments), env=self.env, cwd=self.folder, stdout=log, stderr=log
            )
        self.processes.append(process)
        return process

    def serve(self, *arguments):
        process = self.start("serve", "--port", self.port, *arguments)
        self.wait_until_up()
        return process

    def wait_until_up(self):
        wait_for(lambda: requests.get(f"{self.url}/health", timeout=60).ok)

    def close(self):
        for process in self.processes:
            end(process)
        if self.log.exists():
            print(self.log.read_text())  # pytest shows it if the test failed

    def _command(self, arguments):
        return [sys.executable, "-m", "edgeworth", *map(str, arguments)]


@pytest.fixture
def postgres_url():
    """A new, empty database on the server that EDGEWORTH_TEST_POSTGRES_URL names."""
    server = os.environ.get("EDGEWORTH_TEST_POSTGRES_URL")
    if not server:
        pytest.skip("EDGEWORTH_TEST_POSTGRES_URL does not name a PostgreSQL server")
    name = f"edgeworth_test_{secrets.token_hex(4)}"
    with closing(psycopg2.connect(server)) as connection:
        connection.autocommit = True
        connection.cursor().execute(f"CREATE DATABASE {name}")
        yield urlsplit(server)._replace(path=f"/{name}").geturl()
        connection.cursor().execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def redis_url(tmp_path):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not on PATH")
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    process = subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL)
    yield f"redis://127.0.0.1:{port}/0"
    end(process)


@pytest.fixture
def embedded_site(tmp_path):
    with closing(Site(tmp_path)) as site:
        yield site


@pytest.fixture
def team_site(tmp_path, postgres_url, redis_url):
    with closing(Site(tmp_path, DATABASE_URL=postgres_url, REDIS_URL=redis_url)) as site:
        yield site
