"""Following events, from now or from a `seq`."""

import math
import time
from collections import deque
from typing import Self

from cluster.client.events import Event, typed
from cluster.client.transport import Tail
from shards import events
from shards.errors import CurbError

_LONGEST_READ_S = 0.5
_PLENTY = 1000


class EventStream:
    """Each symbol's events in order, once each. Iterate over it, or `poll` it, in one thread."""

    def __init__(self, tail: Tail, sym: str | None, after: int, timeout: float | None) -> None:
        self._tail: Tail | None = tail
        self._sym, self._after = sym, after
        self._ready: deque[Event] = deque()
        self.timeout = math.inf if timeout is None else timeout

    def poll(self, timeout: float = 0) -> list[Event]:
        """The next events that have come, after waiting up to `timeout` seconds for the first."""
        self._fill(timeout)
        ready, self._ready = self._ready, deque()
        return list(ready)

    def _fill(self, timeout: float) -> None:
        if self._tail is None:
            raise CurbError("this event stream is closed")
        deadline = time.monotonic() + timeout
        while not self._ready and (left := deadline - time.monotonic()) > 0:
            self._keep(self._tail.read(min(left, _LONGEST_READ_S)))
        if not self._ready:
            # Time is up, but what was stored before the call must not be missed.
            for piece in self._tail.stored():
                self._keep(piece)
                if len(self._ready) >= _PLENTY:
                    break

    def _keep(self, piece: list[events.Event]) -> None:
        wanted = (one for one in piece if one[2] > self._after and self._sym in (None, one[1]))
        self._ready.extend(map(typed, wanted))

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Event:
        self._fill(self.timeout)
        if not self._ready:
            raise StopIteration
        return self._ready.popleft()

    def close(self) -> None:
        if self._tail is not None:
            self._tail.close()
            self._tail = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
