"""A cluster of the drill's own, and the things that can be done to it."""

import os
import random
import signal
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Final

import psutil

from cluster.connection import Connection
from cluster.entries import entries_of, open_entry
from cluster.history import History
from cluster.launch import Cluster
from cluster.layout import FEED, JOURNAL, Stream
from cluster.link import Unreachable
from cluster.observer import Observer, Status
from cluster.processes import Child
from cluster.settings import Settings
from shards.errors import CurbError

FAULTS: Final = (
    *("kill shard", "freeze shard", "kill feed", "freeze feed", "kill redis", "freeze redis"),
    *("kill ray", "kill up", "freeze up", "reshard"),
)
_RECOVERY_S: Final = 180.0
_WOKEN_S: Final = 30.0  # for a replaced actor to find that out, and end


def _serve(settings: Settings, serving: Path) -> None:
    """What `curb up` does, less the HTTP server."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    os.environ["CURB_LOG_LEVEL"] = "error"  # the drill reports each fault itself
    with suppress(KeyboardInterrupt), Cluster(settings) as cluster:
        serving.touch()
        cluster.wait()


def _is_alive(pid: int) -> bool:
    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


class Victim:
    def __init__(self, runtime: Path, settings: Settings, chance: random.Random) -> None:
        self._runtime = runtime
        self._settings = settings
        self._chance = chance
        self.connection = Connection(settings.data, timeout=_RECOVERY_S)
        self._observer = Observer(self.connection)
        self.unfenced = 0  # times that a replaced actor went on living, or wrote
        self._start()

    def stop(self) -> None:
        self._observer.close()
        self._up.stop(grace_s=30.0)

    def suffer(self, fault: str) -> None:
        """Return once the cluster is whole again."""
        status = self.wait_until_whole()
        action, _, part = fault.partition(" ")
        if part in ("shard", "feed"):
            self._strike_actor(status, part, action)
        elif fault == "freeze up":
            self._freeze(self._up.pid, status.services["conductor"]["pid"])
        elif fault == "freeze redis":
            self._freeze(status.services["redis"]["pid"])
        elif fault == "kill redis":
            os.kill(status.services["redis"]["pid"], signal.SIGKILL)
            self._wait("a new server", lambda now: now.redis_pid != status.redis_pid)
        elif fault == "kill ray":
            self._kill_ray(status)
        else:
            if fault == "reshard":
                others = [count for count in range(1, 4) if count != len(status.shards)]
                self._settings = replace(self._settings, shards=self._chance.choice(others))
            self._up.stop()  # by SIGKILL
            self._start()
        self.wait_until_whole()

    def wait_until_whole(self) -> Status:
        def is_whole(status: Status) -> bool:
            pids = [service["pid"] for service in status.services.values()]
            pids += [actor.pid for actor in (*status.shards, *status.feed)]
            return status.ready and bool(status.services) and all(map(_is_alive, pids))

        return self._wait("every part", is_whole)

    def _start(self) -> None:
        serving = self._runtime / "serving"
        serving.unlink(missing_ok=True)
        self._up = Child.calling(self._runtime, "up", _serve, self._settings, serving)
        self._wait("the cluster", lambda _: serving.exists())

    def _freeze(self, *pids: int) -> None:
        try:
            for pid in pids:
                os.kill(pid, signal.SIGSTOP)
            time.sleep(self._chance.uniform(0.1, 2 * self._settings.patience))
        finally:
            for pid in pids:
                os.kill(pid, signal.SIGCONT)

    def _strike_actor(self, status: Status, part: str, action: str) -> None:
        def pids(status: Status) -> list[int | None]:
            return [actor.pid for actor in (status.shards if part == "shard" else status.feed)]

        number = self._chance.randrange(len(pids(status)))
        pid = pids(status)[number]
        assert pid is not None
        if action == "kill":
            os.kill(pid, signal.SIGKILL)
        else:
            stream = Stream(status.generation, number, JOURNAL if part == "shard" else FEED)
            self._outlast(pid, stream)
        self._wait(f"a new {part}", lambda now: pids(now)[number] != pid)

    def _outlast(self, pid: int, stream: Stream) -> None:
        """Wake an actor just as its replacement starts, when the work is still its own to do."""
        output = stream.downstream
        with closing(History(self.connection)) as history:
            link = history.links[0]
            incarnation = ("HGET", stream.state, "incarnation")
            old = link.call(*incarnation)
            os.kill(pid, signal.SIGSTOP)
            try:
                self._wait("a fence", lambda _: link.call(*incarnation) != old)
                last = entries_of(link.call("XREVRANGE", output.key, "+", "-", "COUNT", 1))
            finally:
                os.kill(pid, signal.SIGCONT)
            deadline = time.monotonic() + _WOKEN_S
            while _is_alive(pid) and time.monotonic() < deadline:
                time.sleep(0.02)
            newest = entries_of(link.call("XREVRANGE", output.key, "+", "-", "COUNT", 1))
            since = history.entries(output, last[0].position, newest[0].position)
            parts = [open_entry(entry, output.key) for entry in since]
            wrote = any(part.sender and part.writer == int(old) for part in parts)
            self.unfenced += wrote or _is_alive(pid)

    def _kill_ray(self, before: Status) -> None:
        """Its head, its node manager or its driver: any of them takes every actor with it."""
        driver = psutil.Process(before.services["conductor"]["pid"])
        self._chance.choice([driver, *driver.children()]).kill()
        old = {actor.pid for actor in (*before.shards, *before.feed)}
        self._wait("new actors", lambda now: not old & {a.pid for a in (*now.shards, *now.feed)})

    def _wait(self, what: str, condition: Callable[[Status], bool]) -> Status:
        deadline = time.monotonic() + _RECOVERY_S
        while time.monotonic() < deadline:
            if self._up.exit_status() is not None:
                raise self._up.refusal() or CurbError("the drill's cluster has stopped")
            with suppress(Unreachable):
                if condition(status := self._observer.status()):
                    return status
            time.sleep(0.03)
        raise CurbError(f"the cluster did not recover: waited {_RECOVERY_S:g} s for {what}")
