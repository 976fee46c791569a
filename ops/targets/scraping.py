"""How long a scrape of 5,000 symbols takes, and what it costs matching."""

import statistics
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from typing import Any, Final

from cluster.launch import Cluster
from cluster.settings import Settings
from ops.monitor.server import serve
from ops.targets.rows import CURB, Row, Setup, interleaved, json_of

_SYMBOLS: Final = 5000
_RATE: Final = 10_000
_SECONDS: Final = 10
_EVERY_S: Final = 2.0


def _scrape_until(done: threading.Event, url: str) -> list[float]:
    seconds: list[float] = []
    with closing(HTTPConnection(url.removeprefix("http://"))) as link:
        while not seconds or not done.wait(_EVERY_S):
            began = time.perf_counter()
            link.request("GET", "/metrics", headers={"Accept-Encoding": "gzip"})
            link.getresponse().read()
            seconds.append(time.perf_counter() - began)
    return seconds


def scrape(setup: Setup) -> Iterator[Row]:
    symbols, rate = setup.sized(_SYMBOLS), setup.sized(_RATE)
    sizes = ("--symbols", symbols, "--rate", rate, "--seconds", max(0.5, _SECONDS * setup.scale))
    scrapes: list[float] = []

    def unwatched() -> dict[str, Any]:
        return json_of(*CURB, "load", *sizes, "--redis", cluster.connection.urls()[0])

    def watched() -> dict[str, Any]:
        done = threading.Event()
        with (
            serve(0) as monitor,
            monitor.watching(cluster.connection),
            ThreadPoolExecutor(1) as thread,
        ):
            scraping = thread.submit(_scrape_until, done, monitor.url)
            try:
                return unwatched()
            finally:
                done.set()
                scrapes.extend(scraping.result())

    with Cluster(Settings(shards=2)) as cluster:
        runs = interleaved(min(setup.rounds, 3), unwatched, watched)
    yield Row(
        f"a scrape of {symbols:,} symbols at {rate:,} commands a second",
        statistics.median(scrapes),
        "s",
        at_most=1,
        detail=f"the slowest of {len(scrapes)} took {max(scrapes):.2f} s",
    )
    for name, figure, bound in (("median", "p50_ms", 1.25), ("p99", "p99_ms", None)):
        alone, scraped = (min(load[figure] for load in loads) for loads in runs)
        yield Row(
            f"{name} latency when scraped every {_EVERY_S:g} s, over not at all",
            scraped / alone,
            at_most=bound,
            detail=f"{scraped:.2f} and {alone:.2f} ms",
        )
