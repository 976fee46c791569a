"""A cluster together with its HTTP server."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from cluster.launch import Cluster
from cluster.settings import Settings
from ops.monitor.server import serve


class Hosted(NamedTuple):
    cluster: Cluster
    http: str


@contextmanager
def hosted(
    settings: Settings, http_port: int = 0, http_host: str = "127.0.0.1", max_symbols: int = 0
) -> Iterator[Hosted]:
    """The port is bound first, so that one in use is reported before anything has started."""
    with (
        serve(http_port, http_host, max_symbols) as monitor,
        Cluster(settings) as cluster,
        monitor.watching(cluster.connection),
    ):
        yield Hosted(cluster, monitor.url)
