"""One connection to one Redis server. It never retries: only its caller knows what is safe.

redis-py opens the socket and logs in. Requests then go through hiredis alone, because at low rates
a client library's layers are a good part of an order's latency.
"""

import hashlib
import os
import select
import ssl
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Final, NoReturn, TypeVar
from urllib.parse import quote, urlsplit

import hiredis
from redis import exceptions
from redis.connection import Connection, parse_url

from shards.errors import CurbError, InputError

REPLY_TIMEOUT_S: Final = 10.0
# A blocking read ends well inside the time-out, so silence always means a dead server.
BLOCK_MS: Final = 1000
RETRY_PAUSE_S: Final = 0.05

_RECEIVE_BYTES: Final = 64 << 10  # more than a TLS record, so none is left half read
_PASSING_REFUSALS: Final = (
    *("MISCONF", "BUSY", "LOADING", "MASTERDOWN", "UNBLOCKED", "max number of clients"),
    *("maxmemory", "No matching script", "read only"),
)

Request = tuple[Any, ...]  # of text, bytes and integers
T = TypeVar("T")


class Unreachable(CurbError):
    """The cluster does not answer just now. What was asked of it may or may not have been done."""


class Script:
    """Lua that the server runs without interruption. It has no rollback: check, then write."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.digest = hashlib.sha1(source.encode(), usedforsecurity=False).hexdigest()


class Link:
    def __init__(self, url: str | Callable[[], str], timeout: float = REPLY_TIMEOUT_S) -> None:
        """A function for `url` is asked again at each reconnection, since a server can move."""
        self._url = url
        self._timeout = timeout
        self._connection: Any = None
        self._socket: Any = None
        self._replies = hiredis.Reader()
        self._scripts: set[Script] = set()
        self._sent_at = 0.0
        self.name = "Redis"

    def send(self, *requests: Request) -> None:
        """Each request's answer must then be taken, in order, with `reply`."""
        try:
            socket = self._socket or self._open()
            socket.settimeout(self._timeout)
            socket.sendall(b"".join(map(hiredis.pack_command, requests)))
        except BaseException as error:
            self._fail(error)
        self._sent_at = time.monotonic()

    def reply(self) -> Any:
        try:
            while (reply := self._replies.gets()) is False:
                if not self._receive(self._timeout):
                    raise TimeoutError("no answer")
            if isinstance(reply, hiredis.ReplyError):
                raise reply
        except BaseException as error:
            self._fail(error)
        return reply

    def call(self, *request: str | bytes | int) -> Any:
        self.send(request)
        return self.reply()

    def call_all(self, requests: Sequence[Request]) -> list[Any]:
        self.send(*requests)
        return [self.reply() for _ in requests]

    def script(self, script: Script, *arguments: Any) -> Request:
        """The request that runs a script. A restarted server has forgotten it, so send it whole."""
        if script in self._scripts:
            return ("EVALSHA", script.digest, 0, *arguments)
        self._scripts.add(script)
        return ("EVAL", script.source, 0, *arguments)

    def run(self, script: Script, *arguments: str | bytes | int) -> Any:
        return self.call(*self.script(script, *arguments))

    def ready(self, timeout: float) -> bool:
        """Wait for the answer to a blocking read, and notice a server that has gone silent."""
        try:
            if self._replies.has_data() or self._receive(timeout):
                return True
            if time.monotonic() - self._sent_at > self._timeout + BLOCK_MS / 1000:
                raise TimeoutError("no answer")
        except BaseException as error:
            self._fail(error)
        return False

    def _receive(self, timeout: float) -> bool:
        self._socket.settimeout(timeout)
        try:
            data = self._socket.recv(_RECEIVE_BYTES)
        except (TimeoutError, BlockingIOError, ssl.SSLWantReadError):
            return False
        if not data:
            raise ConnectionError("it closed the connection")
        self._replies.feed(data)
        return True

    def fileno(self) -> int:
        return int(self._socket.fileno())

    def close(self) -> None:
        connection, self._connection, self._socket = self._connection, None, None
        self._scripts.clear()
        if connection is not None:
            connection.disconnect()

    def _open(self) -> Any:
        url = self._url if isinstance(self._url, str) else self._url()
        self.name = f"Redis at {public_url(url)}"
        kind, options = _parse(url)
        options |= {"socket_timeout": self._timeout, "socket_connect_timeout": self._timeout}
        try:
            self._connection = kind(**options, driver_info=None)  # a bare one never retries
        except TypeError as error:
            raise InputError(f"{self.name}: {error}") from None
        self._connection.connect()
        self._socket, self._replies = self._connection._sock, hiredis.Reader()
        return self._socket

    def _fail(self, error: BaseException) -> NoReturn:
        """Whatever cut it short, even Ctrl-C, requests and answers may now be out of step."""
        self.close()
        if not isinstance(error, exceptions.RedisError | hiredis.HiredisError | OSError):
            raise error
        if isinstance(error, exceptions.AuthenticationError) or str(error).startswith("NOAUTH"):
            raise CurbError(
                f"{self.name} wants another password: set CURB_REDIS_PASSWORD"
            ) from None
        if isinstance(error.__context__, ssl.SSLCertVerificationError):
            raise CurbError(f"{self.name}: {error.__context__.verify_message}") from None
        if isinstance(error, exceptions.ResponseError | hiredis.ReplyError) and not any(
            words in str(error) for words in _PASSING_REFUSALS
        ):
            raise CurbError(f"{self.name}: {error}") from None
        raise Unreachable(f"{self.name} is not serving: {error}") from None


def first_ready(links: Sequence[Link], timeout: float) -> None:
    """Wait until one of several blocking reads may have its answer."""
    poll = select.poll()
    for link in links:
        poll.register(link.fileno(), select.POLLIN)
    poll.poll(timeout * 1000)


def patiently(attempt: Callable[[], T], timeout: float) -> T:
    """Repeat something that is safe to repeat, until the cluster answers."""
    deadline = time.monotonic() + timeout
    while True:
        try:
            return attempt()
        except Unreachable as error:
            if time.monotonic() >= deadline:
                waited = f" (gave up after {timeout:g} s)" if timeout else ""
                raise type(error)(f"{error}{waited}") from None
        time.sleep(RETRY_PAUSE_S)


def _parse(url: str) -> tuple[Any, dict[str, Any]]:
    try:
        options: dict[str, Any] = parse_url(url)  # type: ignore[no-untyped-call]
    except ValueError:
        # The cause may quote the URL, password and all.
        raise InputError("a Redis URL is redis://HOST:PORT, rediss://… or unix://PATH") from None
    return options.pop("connection_class", Connection), options | {"protocol": 2}


def public_url(url: str) -> str:
    """The URL without its password and options, fit for a log."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def with_access_of(model: str, url: str) -> str:
    """A public URL, given the password and options of another."""
    parts = urlsplit(model)
    login, at, _ = parts.netloc.rpartition("@")
    return url.replace("://", f"://{login}{at}", 1) + (f"?{parts.query}" if parts.query else "")


def password_from_environment() -> str:
    if path := os.environ.get("CURB_REDIS_PASSWORD_FILE"):
        try:
            return Path(path).read_text().rstrip("\r\n")
        except OSError as error:
            raise InputError(f"CURB_REDIS_PASSWORD_FILE: {path}: {error.strerror}") from None
    return os.environ.get("CURB_REDIS_PASSWORD", "")


def with_password(url: str) -> str:
    """Check a user's URL, and give it the environment's password if it has none."""
    _, options = _parse(url)
    password = password_from_environment()
    if "password" in options or not password:
        return url
    login = f"{quote(options.get('username', ''), safe='')}:{quote(password, safe='')}"
    query = urlsplit(url).query
    return with_access_of(f"redis://{login}@?{query}", public_url(url))
