"""A throwaway installation on loopback, for the benchmarks that need a database or a server."""

import argparse
import http.client
import json
import multiprocessing
import os
import secrets
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from typing import Any
from urllib.parse import urlsplit

import django
import psycopg2
from django.utils.module_loading import import_string

HOST = "127.0.0.1"


def add_database_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--postgres",
        metavar="URL",
        default=os.environ.get("EDGEWORTH_TEST_POSTGRES_URL"),
        help="a server on which to make scratch databases (default: EDGEWORTH_TEST_POSTGRES_URL)",
    )
    parser.add_argument("--only", choices=["SQLite", "PostgreSQL"])


def servers(options: argparse.Namespace) -> dict[str, str]:
    """Each database to measure, with its server's URL."""
    found = {"SQLite": ""} | ({"PostgreSQL": options.postgres} if options.postgres else {})
    return {name: url for name, url in found.items() if options.only in (None, name)}


class Installation(ExitStack):
    def __init__(self, server: str) -> None:
        super().__init__()
        self.folder = self.enter_context(tempfile.TemporaryDirectory(prefix="edgeworth-"))
        self.env = {
            "DJANGO_SETTINGS_MODULE": "edgeworth.settings",
            "EDGEWORTH_HOME": self.folder,
            "DATABASE_URL": server and self.enter_context(_scratch_database(server)),
            **dict.fromkeys(["REDIS_URL", "EDGEWORTH_URL", "EDGEWORTH_S3_BUCKET"], ""),
        }
        spawn = multiprocessing.get_context("spawn")
        self._inside = self.enter_context(ProcessPoolExecutor(1, spawn, _enter, (self.env,)))
        with socket.create_server((HOST, 0)) as listener:
            self.port = listener.getsockname()[1]

    def call(self, function: str, *arguments: Any) -> Any:
        """Call a function, of `benchmarks.studies` or by its full path, on this database."""
        return self._inside.submit(_call, function, *arguments).result()

    def start(self, *arguments: str) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-m", "edgeworth", *arguments]
        process = subprocess.Popen(command, env=os.environ | self.env, stdout=subprocess.PIPE)
        self.enter_context(process)
        self.callback(process.terminate)
        return process

    def serve(self) -> None:
        output = self.start("serve", "--port", str(self.port)).stdout
        if not any(b"Ctrl-C" in line for line in output or ()):
            raise RuntimeError("The server did not start.")


class Client:
    """An RA's browser: one kept-alive connection, with a session."""

    def __init__(self, port: int, headers: dict[str, str]) -> None:
        self._connection = http.client.HTTPConnection(HOST, port, timeout=120)
        self._headers = headers | {"Content-Type": "application/json"}

    def ask(self, method: str, path: str, body: Any = None) -> tuple[http.client.HTTPResponse, Any]:
        request = (method, f"/api/v1/{path}", json.dumps(body).encode() if body else None)
        try:
            response = self._send(*request)
        except ConnectionError:  # the server closed an idle connection; a browser also asks again
            self._connection.close()
            response = self._send(*request)
        content = response.read()
        return response, json.loads(content) if response.status == 200 else None

    def next(self, study: str) -> tuple[http.client.HTTPResponse, Any]:
        return self.ask("POST", f"studies/{study}/next/", {"holding": []})

    def answer(self, turn: dict[str, Any]) -> http.client.HTTPResponse:
        label = {"label": "cycling", "seconds": 1, "key": secrets.token_hex(8)}
        return self.ask("PUT", f"assignments/{turn['assignment']}/", label)[0]

    def _send(self, method: str, path: str, body: bytes | None) -> http.client.HTTPResponse:
        self._connection.request(method, path, body, self._headers)
        return self._connection.getresponse()


@contextmanager
def _scratch_database(server: str) -> Iterator[str]:
    name = f"edgeworth_benchmark_{secrets.token_hex(4)}"
    with closing(psycopg2.connect(server)) as connection:
        connection.autocommit = True
        connection.cursor().execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            connection.cursor().execute(f"DROP DATABASE {name} WITH (FORCE)")


def _enter(environment: dict[str, str]) -> None:
    os.environ.update(environment)
    django.setup()
    import_string("edgeworth.database.make_ready")(say=print)


def _call(function: str, *arguments: Any) -> Any:
    return import_string(function if "." in function else f"benchmarks.studies.{function}")(
        *arguments
    )
