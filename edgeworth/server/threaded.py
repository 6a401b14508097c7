"""Cheroot, the web server where Gunicorn cannot fork.

Like Gunicorn, and unlike Waitress, it lets the site refuse a request before its body is read.
"""

from typing import Any

from cheroot import server, wsgi
from django.core.handlers.wsgi import WSGIHandler
from django.core.management.base import CommandError

from jobs import system

THREADS = 32  # a connection that a browser opens in advance takes one
OPEN_FILES = 4096  # waiting connections, and each thread's database
MEGABYTE = 2**20
MOST_DISCARDED = 64 * MEGABYTE


class Request(server.HTTPRequest):
    def read_request_headers(self) -> bool:
        sound = super().read_request_headers()
        # WSGI would take a client's X_Forwarded_For for our proxy's X-Forwarded-For. Cheroot's
        # own reader for this fails on every request.
        self.inheaders = {name: text for name, text in self.inheaders.items() if b"_" not in name}
        return sound

    def send_headers(self) -> None:
        # A body that the site left unread, which Cheroot would take into memory whole. Hanging up
        # on a client that is still sending hides the answer, so only a very long one is cut off.
        body: Any = self.rfile
        if self.chunked_read or body.remaining > MOST_DISCARDED:
            self.close_connection = True
        else:
            while body.read(MEGABYTE):
                pass
        super().send_headers()

    def write(self, chunk: bytes) -> None:
        if self.method != b"HEAD":
            super().write(chunk)


class Connection(server.HTTPConnection):
    RequestHandlerClass = Request


class Server(wsgi.Server):
    ConnectionClass = Connection
    keep_alive_conn_limit = 200  # Windows can wait on 512 sockets
    max_request_header_size = 2**16


def run(bind: str) -> None:
    host, _, port = bind.rpartition(":")
    if not (host and port.isdecimal() and int(port) < 2**16):
        raise CommandError(f"--bind must be like 127.0.0.1:8000, not {bind}.")
    system.allow_open_files(OPEN_FILES)
    address = (host.strip("[]"), int(port))
    site = Server(address, WSGIHandler(), THREADS, "Edgeworth", request_queue_size=1024, timeout=60)
    site.safe_start()
