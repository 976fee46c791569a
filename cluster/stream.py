"""Running a stream of batches through a cluster, as if through one process."""

import threading
import time
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import Final

from cluster.connection import Connection
from cluster.follower import Follower, Gatherer, Receipt
from cluster.sender import MAX_BATCH, Sender
from shards.commands import Command
from shards.errors import CurbError
from shards.events import Event

_BATCHES_IN_FLIGHT: Final = 16
_POLL_S: Final = 0.05


class _Pump(threading.Thread):
    """Sends from its own thread, so that a source that waits holds no answer back."""

    def __init__(self, sender: Sender, batches: Iterable[list[Command]]) -> None:
        super().__init__(name="sender", daemon=True)
        self._sender = sender
        self._batches = batches
        self.room = threading.Semaphore(_BATCHES_IN_FLIGHT)
        self.unfinished: set[int] = set()  # numbers whose batch was too long, and goes on
        self.sent = 0
        self.done = self.abandoned = False
        self.error: BaseException | None = None

    def run(self) -> None:
        try:
            for batch in self._batches:
                for start in range(0, len(batch) or 1, MAX_BATCH):
                    self.room.acquire()
                    if self.abandoned:
                        return
                    if start + MAX_BATCH < len(batch):
                        self.unfinished.add(self.sent + 1)
                    self.sent = self._sender.send(batch[start : start + MAX_BATCH])
        except BaseException as error:
            self.error = error
        finally:
            self._sender.close()
            self.done = True


def run_batches(connection: Connection, batches: Iterable[list[Command]]) -> Iterator[list[Event]]:
    """Yield the events that each batch causes, in the order sent, and by time within a batch."""
    with Follower(connection) as follower:
        sender = Sender(connection)
        pump = _Pump(sender, batches)
        pump.start()
        try:
            events: list[Event] = []
            for number, receipts in _in_order(follower, Gatherer(sender.name), pump):
                pump.room.release()
                for receipt in sorted(receipts):
                    events += receipt.events()
                if number not in pump.unfinished:
                    events.sort(key=itemgetter(3))
                    yield events
                    events = []
                pump.unfinished.discard(number)
        finally:
            pump.abandoned = True
            pump.room.release()


def _in_order(
    follower: Follower, gatherer: Gatherer, pump: _Pump
) -> Iterator[tuple[int, list[Receipt]]]:
    complete: dict[int, list[Receipt]] = {}
    answered = 0
    progress_at = time.monotonic()
    while not (pump.done and answered >= pump.sent):
        complete.update(gatherer.add(follower.read(_POLL_S)))
        while answered + 1 in complete:
            answered += 1
            yield answered, complete.pop(answered)
            progress_at = time.monotonic()
        if answered >= pump.sent:
            progress_at = time.monotonic()
        elif time.monotonic() - progress_at > follower.timeout:
            raise CurbError(
                f"no progress for {follower.timeout:g} s: the commands that were sent are stored, "
                "and take effect when their shard is back"
            )
    if pump.error is not None:
        raise pump.error
