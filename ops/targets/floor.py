"""The floor under any latency: a message into a Redis stream, through a process, and back out."""

import statistics
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import redis

from cluster.processes import Child, private_folder

_IN, _OUT = "floor:in", "floor:out"
_KEPT = 100
_GAP_S = 0.001


def _messages(server: Any, stream: str, last: bytes) -> Iterator[dict[bytes, bytes]]:
    while True:
        for _, entries in server.xread({stream: last}, block=1000):
            last = entries[-1][0]
            yield from (fields for _, fields in entries)


def _echo(url: str) -> None:
    server = redis.Redis.from_url(url)
    for message in _messages(server, _IN, b"0"):
        server.xadd(_OUT, message, maxlen=_KEPT)  # type: ignore[arg-type]


class Floor:
    def __init__(self, server: Any) -> None:
        self._server = server
        self._answers = _messages(server, _OUT, b"0")

    def median_ms(self, trips: int) -> float:
        """One small message at a time, on a server that has nothing else to do."""
        times = []
        for _ in range(trips):
            time.sleep(_GAP_S)
            began = time.perf_counter()
            self._server.xadd(_IN, {"d": bytes(40)}, maxlen=_KEPT)
            next(self._answers)
            times.append(time.perf_counter() - began)
        return statistics.median(times) * 1000


@contextmanager
def floor_of(url: str) -> Iterator[Floor]:
    with private_folder() as runtime, redis.Redis.from_url(url) as server:
        echo = Child.calling(runtime, "echo", _echo, url)
        try:
            yield Floor(server)
        finally:
            echo.stop()
