"""What the `http` URL serves."""

from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus

from ops.monitor.web import Response, listen, plain


class Monitor:
    def __init__(self, max_symbols: int) -> None:
        self.url = ""
        self._max_symbols = max_symbols
        self._cluster: object = None

    @contextmanager
    def watching(self, cluster: object) -> Iterator[None]:
        """Report on this cluster until the block ends."""
        self._cluster = cluster
        try:
            yield
        finally:
            self._cluster = None

    def respond(self, path: str, query: dict[str, str]) -> Response:
        if path == "/healthz":
            return plain(HTTPStatus.OK, "ok")
        return plain(HTTPStatus.NOT_FOUND, "no such page")


@contextmanager
def serve(port: int, host: str = "127.0.0.1", max_symbols: int = 0) -> Iterator[Monitor]:
    """Bind at once, so that a port in use is reported before a cluster is started for it."""
    monitor = Monitor(max_symbols)
    with listen(host, port, monitor.respond) as monitor.url:
        yield monitor
