"""What the `http` URL serves: metrics, health checks and the live page."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http import HTTPStatus
from importlib import metadata, resources
from typing import Final, NamedTuple

import msgspec

from cluster.connection import Connection
from ops.monitor import live, metrics
from ops.monitor.watcher import Reading, Watcher
from ops.monitor.web import Response, listen, plain
from ops.report.page import stylesheet
from shards.errors import InputError

_PAGE_TYPES: Final = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_STARTING: Final = Reading(0.0, None, "the cluster is starting or stopping")


class _Watched(NamedTuple):
    watcher: Watcher
    thread: threading.Thread
    books: live.Books


def _page_files() -> dict[str, Response]:
    texts = {
        file.name: file.read_text("utf-8")
        for file in resources.files(__package__).joinpath("page").iterdir()
    }
    texts["style.css"] = stylesheet()
    return {
        "/" + name.removesuffix("index.html"): Response(text.encode(), f"{kind}; charset=utf-8")
        for name, text in texts.items()
        if (kind := _PAGE_TYPES.get(name.rpartition(".")[2]))
    }


def _version() -> str:
    try:
        return metadata.version("curb-exchange")
    except metadata.PackageNotFoundError:
        return "source"


def _json(answer: live.Answer) -> Response:
    return Response(msgspec.json.encode(answer), "application/json")


def _number(query: dict[str, str], name: str) -> float:
    text = query.get(name, "0")
    if not text.replace(".", "", 1).isdecimal() or len(text) > 30:
        raise InputError(f"{name} must be a number")
    return float(text)


class Monitor:
    def __init__(self, max_symbols: int) -> None:
        self.url = ""
        self._max_symbols = max_symbols
        self._version = _version()
        self._files = _page_files()
        self._watched: _Watched | None = None

    @contextmanager
    def watching(self, connection: Connection) -> Iterator[None]:
        """Report on this cluster until the block ends. It need not be up yet."""
        watcher, stopping = Watcher(connection), threading.Event()
        thread = threading.Thread(target=watcher.run, args=(stopping,), name="watch", daemon=True)
        thread.start()
        with closing(live.Books(connection)) as books:
            self._watched = _Watched(watcher, thread, books)
            try:
                yield
            finally:
                self._watched = None
                stopping.set()

    def respond(self, path: str, query: dict[str, str]) -> Response:
        watched = self._watched
        match path:
            case "/metrics":
                return self._metrics(watched)
            case "/healthz":
                # Only what a restart of this process would mend: it rides out Redis's and Ray's.
                if watched and not watched.thread.is_alive() and watched is self._watched:
                    return plain(HTTPStatus.SERVICE_UNAVAILABLE, "the watch has stopped")
                return plain(HTTPStatus.OK, "ok")
            case "/readyz":
                if problems := (watched.watcher.read() if watched else _STARTING).problems():
                    return plain(HTTPStatus.SERVICE_UNAVAILABLE, *problems)
                return plain(HTTPStatus.OK, "ok")
            case "/live/overview" | "/live/symbol" if watched is None:
                return plain(HTTPStatus.SERVICE_UNAVAILABLE, _STARTING.failure)
            case "/live/overview" if watched:
                return _json(live.overview(watched.watcher, _number(query, "since")))
            case "/live/symbol" if watched:
                reading, seen = watched.watcher.read(symbols=True), int(_number(query, "trades"))
                return _json(watched.books.describe(reading, query.get("sym", ""), seen))
        return self._files.get(path) or plain(HTTPStatus.NOT_FOUND, "no such page")

    def _metrics(self, watched: _Watched | None) -> Response:
        reading = watched.watcher.read(symbols=True) if watched else _STARTING
        last = watched.watcher.last_status if watched else None
        text = metrics.exposition(reading, last, self._version, self._max_symbols)
        return Response(text, metrics.CONTENT_TYPE)


@contextmanager
def serve(port: int, host: str = "127.0.0.1", max_symbols: int = 0) -> Iterator[Monitor]:
    """Bind at once, so that a port in use is reported before a cluster is started for it.

    `max_symbols` keeps only so many of the busiest symbols in the metrics; 0 keeps all.
    """
    monitor = Monitor(max_symbols)
    with listen(host, port, monitor.respond) as monitor.url:
        yield monitor
