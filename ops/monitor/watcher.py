"""Reading what a cluster publishes. Readers share readings, so many cost it no more than one."""

import threading
import time
from typing import Final, NamedTuple

from cluster.connection import Connection
from cluster.observer import Observer, Status
from ops.monitor.activity import Activity, follow
from ops.monitor.history import History
from shards.errors import CurbError, InputError

# Twice as often as symbols are reported, so that no report's worst latency goes unseen.
POLL_S: Final = 0.5
_FRESH_S: Final = 0.2
# Symbols are followed only while somebody asks for them, at least this often.
_INTEREST_S: Final = 300.0


class Reading(NamedTuple):
    at: float  # on the steady clock
    status: Status | None  # None if Redis does not answer
    failure: str = ""
    symbols: list[list[Activity]] | None = None  # by shard

    def problems(self) -> list[str]:
        """Why the cluster is not ready to trade every symbol. Empty if it is."""
        status = self.status
        if status is None:
            return [self.failure]
        found = [f"Redis at {server.url} is down" for server in status.redis if not server.up]
        if status.refusal:
            found.append(f"commands are refused: {status.refusal}")
        for kind, actors in (("shard", status.shards), ("feed handler", status.feed)):
            found += [
                f"{kind} {number} is {'replaying' if actor.recovering else 'down'}"
                for number, actor in enumerate(actors)
                if not actor.up
            ]
        if not status.supervised:
            found.append("nothing supervises the shards: Ray is starting, or its head is down")
        return found


class Watcher:
    def __init__(self, connection: Connection) -> None:
        self.history = History()
        self.last_status: Status | None = None  # it still names the shards when Redis is down
        self._observer = Observer(connection)
        self._lock = threading.Lock()
        self._activity: dict[str, Activity] = {}
        self._began = time.monotonic()
        self._wanted_until = 0.0
        self._reading = Reading(float("-inf"), None)

    def run(self, stopping: threading.Event) -> None:
        while not stopping.wait(POLL_S):
            self.read()
        with self._lock:
            self._observer.close()

    def read(self, symbols: bool = False) -> Reading:
        with self._lock:
            now = time.monotonic()
            is_first_call = symbols and now >= self._wanted_until
            if symbols:
                self._wanted_until = now + _INTEREST_S
            if is_first_call or now - self._reading.at > _FRESH_S:
                self._reading = self._take(with_symbols=now < self._wanted_until)
            return self._reading

    def _take(self, with_symbols: bool) -> Reading:
        try:
            status = self._observer.status()
            tables = self._observer.symbols() if with_symbols else None
        except (CurbError, InputError) as error:
            return Reading(time.monotonic(), None, str(error))
        now = time.monotonic()
        for actor in (*status.shards, *status.feed):
            if actor.snapshot_age_s is None:  # one that never manages a snapshot must show too
                actor.snapshot_age_s = now - self._began
        self.last_status = status
        self.history.add(status.shards, time.time())
        if tables is None:
            self._activity.clear()
            return Reading(now, status)
        return Reading(now, status, "", [follow(self._activity, rows, now) for rows in tables])
