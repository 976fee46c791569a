"""A small read-only HTTP server: sockets, limits and headers. What it answers is its caller's."""

import gzip
import socket
import socketserver
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any, Final, NamedTuple
from urllib.parse import parse_qsl

from cluster.logs import log
from shards.errors import CurbError, InputError

MAX_CONNECTIONS: Final = 128
IDLE_SECONDS: Final = 20
COMPRESS_FROM_BYTES: Final = 8192

_HEADERS: Final = {
    "Cache-Control": "no-store",
    # The browser itself holds the page to its promise that nothing comes from outside.
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
}


class Response(NamedTuple):
    body: bytes
    content_type: str = "text/plain; charset=utf-8"
    status: HTTPStatus = HTTPStatus.OK


Responder = Callable[[str, dict[str, str]], Response]


def plain(status: HTTPStatus, *lines: str) -> Response:
    return Response("".join(f"{line}\n" for line in lines).encode(), status=status)


class _Handler(BaseHTTPRequestHandler):
    server: "_Server"
    protocol_version = "HTTP/1.1"
    timeout = IDLE_SECONDS
    disable_nagle_algorithm = True
    error_content_type = "text/plain; charset=utf-8"
    error_message_format = "%(message)s\n"

    def do_GET(self) -> None:
        self.wfile.write(self._answer())

    def do_HEAD(self) -> None:
        self._answer()

    def _answer(self) -> bytes:
        """Send the headers, and return the body that they describe."""
        path, _, query = self.path.partition("?")
        try:
            body, content_type, status = self.server.respond(path, dict(parse_qsl(query)))
        except InputError as error:
            body, content_type, status = plain(HTTPStatus.BAD_REQUEST, str(error))
        self.send_response(status)
        if len(body) >= COMPRESS_FROM_BYTES and "gzip" in self.headers.get("Accept-Encoding", ""):
            body = gzip.compress(body, compresslevel=1)
            self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Type", content_type)
        self.send_header("Content-Length", str(len(body)))
        for name, value in _HEADERS.items():
            self.send_header(name, value)
        self.end_headers()
        return body

    def version_string(self) -> str:
        return "curb"

    def log_message(self, format: str, *args: Any) -> None:
        """Scrapes and probes would drown the log."""


class _Server(socketserver.ThreadingTCPServer):
    """Not http.server's own class, which asks DNS for this host's name as it binds."""

    allow_reuse_address = True
    daemon_threads = True
    request_queue_size = MAX_CONNECTIONS

    def __init__(self, host: str, port: int, respond: Responder) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.respond = respond
        self._places = threading.Semaphore(MAX_CONNECTIONS)
        super().__init__((host, port), _Handler)

    def verify_request(self, request: Any, client_address: Any) -> bool:
        return self._places.acquire(blocking=False)

    def process_request_thread(self, request: Any, client_address: Any) -> None:
        try:
            super().process_request_thread(request, client_address)
        finally:
            self._places.release()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # a reader that left is no fault of ours
            log("error", "an HTTP request failed", reason=repr(sys.exception()))


@contextmanager
def listen(host: str, port: int, respond: Responder) -> Iterator[str]:
    """Serve on threads until the block ends, and give the URL. Port 0 picks a free port."""
    if not 0 <= port <= 65535:
        raise InputError(f"the HTTP port must be from 0 to 65535, not {port}")
    shown = f"[{host}]" if ":" in host else host
    try:
        server = _Server(host, port, respond)
    except OSError as error:
        raise CurbError(
            f"cannot serve HTTP on {shown}:{port}: {error.strerror}"
            " (--http-port 0 picks a free port)"
        ) from None
    with server:
        threading.Thread(target=server.serve_forever, args=(0.1,), name="http", daemon=True).start()
        try:
            yield f"http://{shown}:{server.server_address[1]}"
        finally:
            server.shutdown()
