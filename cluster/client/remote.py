"""The client's line to a running cluster."""

import threading
import time
from collections.abc import Iterator, Sequence
from operator import itemgetter
from pathlib import Path

from cluster.client.transport import Tail
from cluster.connection import connect
from cluster.follower import Follower, Gatherer, Receipt
from cluster.sender import Sender
from shards.commands import Command
from shards.errors import CurbError
from shards.events import Event
from shards.times import DEFAULT_START

# After so long a silence, skipping to the end is quicker than reading what others were told.
_STALE_S = 0.25


class Remote:
    def __init__(self, data: str | Path | None, redis: str | Sequence[str], timeout: float) -> None:
        self._connection = connect(data, redis, timeout)
        self._clock = self._connection.layout().clock
        self._sender = Sender(self._connection, direct=True)
        self._answers: Follower | None = None
        self._answered_at = 0.0
        self._closed = False
        self._lock = threading.Lock()

    def id_prefix(self) -> str:
        return f"{self._sender.name}-"

    def now(self) -> int:
        return self._sender.now or DEFAULT_START

    def keeps_own_time(self) -> bool:
        return self._clock != "commands"

    def send(self, commands: list[Command]) -> list[Event]:
        with self._lock:
            if self._closed:
                raise CurbError("this client is closed")
            if self._answers is None or time.monotonic() - self._answered_at > _STALE_S:
                self._stop_following()
                self._answers = Follower(self._connection)
            receipts = self._await(self._answers, self._sender.send(commands))
            self._answered_at = time.monotonic()
        events = [event for receipt in sorted(receipts) for event in receipt.events()]
        return sorted(events, key=itemgetter(3))

    def _await(self, answers: Follower, number: int) -> list[Receipt]:
        gatherer, timeout = Gatherer(self._sender.name), self._connection.timeout
        deadline = time.monotonic() + timeout
        while (left := deadline - time.monotonic()) > 0:
            if receipts := dict(gatherer.add(answers.read(left))).get(number):
                return receipts
        raise CurbError(
            f"no answer in {timeout:g} s: the command is stored, and takes effect once, "
            "when its shard is back"
        )

    def tail(self, sym: str | None, from_start: bool) -> Tail:
        return _ClusterTail(Follower(self._connection, "start" if from_start else "end"), sym)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._stop_following()
            self._sender.close()

    def _stop_following(self) -> None:
        if self._answers is not None:
            self._answers.close()
            self._answers = None


class _ClusterTail:
    def __init__(self, follower: Follower, sym: str | None) -> None:
        self._follower = follower
        self._sym = (sym or "").encode()

    def read(self, timeout: float) -> list[Event]:
        return [event for one in self._follower.read(timeout) for event in self._unpack(one)]

    def stored(self) -> Iterator[list[Event]]:
        return map(self._unpack, self._follower.stored())

    def _unpack(self, receipt: Receipt) -> list[Event]:
        """Looking for the symbol's bytes is far quicker than unpacking every other's events."""
        return receipt.events() if self._sym in receipt.payload else []

    def close(self) -> None:
        self._follower.close()
