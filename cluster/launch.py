"""Starting a cluster, keeping its processes alive, and leaving nothing of them behind."""

import os
import socket
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Final, Self

import msgspec

from cluster import scripts, store
from cluster.conductor import OPENED_FILE, RETIRE_S, conduct
from cluster.connection import SERVERS_FILE, Connection
from cluster.folder import Folder
from cluster.layout import SUPERVISOR
from cluster.link import Unreachable, with_password
from cluster.logs import log
from cluster.observer import Observer
from cluster.processes import Child, private_folder, taking_over
from cluster.raynode import split_address
from cluster.settings import Settings
from cluster.stream import run_batches
from shards import events
from shards.errors import CurbError

_ROUND_S: Final = 0.02
_RESTART_GAP_S: Final = 1.0  # between two starts of a part that keeps dying
_STOP_S: Final = 5.0


class Cluster:
    """`with Cluster(settings) as cluster:` gives one that serves, and stops it at the end."""

    connection: Connection
    data: Path

    def __init__(self, settings: Settings) -> None:
        self._settings = replace(settings, redis=tuple(map(with_password, settings.redis)))
        if settings.ray is not None:
            split_address(settings.ray)
        self._stack = ExitStack()
        self._children: list[Child] = []
        self._details: dict[str, dict[str, Any]] = {}
        self._stopping = threading.Event()
        self._serving = False
        self._failure: Exception | None = None

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.callback(self._stack.close)
            self._start()
            self._wait_until_serving()
            self._list_symbols()
            stack.pop_all()
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        self._stack.close()
        if isinstance(error, CurbError):
            self.check()  # the cause says more than the time-out that it led to

    def check(self) -> None:
        """Raise the fault that has stopped the cluster, if one has."""
        if self._failure is not None:
            raise self._failure

    def wait(self) -> None:
        """Serve until a fault that no restart can mend."""
        self._stopping.wait()
        self.check()

    def supervise(
        self,
        name: str,
        function: Callable[..., None],
        *arguments: Any,
        listener: socket.socket | None = None,
    ) -> None:
        """Run `function(connection, listener, *arguments)` in a process, and restart it if it ends.

        An InputError or CurbError from it, other than Unreachable, stops the whole cluster.
        """
        if listener is not None:
            host, port = listener.getsockname()[:2]
            self._details[name] = {
                "address": f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
            }
        call = (self.connection, listener, *arguments)
        self._children.append(Child.calling(self._runtime, name, function, *call))
        self._announce()

    def _start(self) -> None:
        settings, stack = self._settings, self._stack
        if settings.data is None:
            runtime = stack.enter_context(private_folder())
            folder = Folder(runtime / "throwaway")
            stack.enter_context(folder.locked())
            stack.enter_context(folder.running_in(runtime))
        else:
            folder = Folder(settings.data)
            runtime = stack.enter_context(taking_over(folder))
        folder.adopt(settings.clock, embedded=not settings.redis)
        urls = tuple(settings.redis) or (store.socket_url(runtime),)
        (runtime / SERVERS_FILE).write_text("\n".join(urls))
        self._runtime, self._folder, self.data = runtime, folder, folder.path
        self.connection = Connection(folder.path, urls)

        stack.callback(self._stop)
        if not settings.redis:
            self._children.append(store.start_store(runtime, folder.store, settings.sync))
        conductor = Child.calling(runtime, "conductor", conduct, self.connection, folder, settings)
        self._children.append(conductor)
        watcher = threading.Thread(target=self._watch, name="supervisor", daemon=True)
        watcher.start()
        stack.callback(watcher.join)
        stack.callback(self._stopping.set)

    def _stop(self) -> None:
        """Services first and the store last. A throwaway cluster has nothing to put in order."""
        graces = {store.NAME: store.STOP_S, "conductor": RETIRE_S + _STOP_S}
        is_kept = self._settings.data is not None
        for child in reversed(self._children):
            child.stop(graces.get(child.name, _STOP_S) if is_kept else 0.0)

    def _wait_until_serving(self) -> None:
        with Observer(self.connection) as observer:
            while not self._stopping.wait(_ROUND_S * 2):
                with suppress(Unreachable):
                    if (self._runtime / OPENED_FILE).exists() and observer.status().ready:
                        break
        self.check()
        self._serving = True
        self._announce()

    def _list_symbols(self) -> None:
        if self._settings.symbols:
            for caused in run_batches(self.connection, [list(self._settings.symbols)]):
                for event in caused:
                    if event[0] == events.REJECTED:
                        text = events.render(event)["text"]
                        log("warning", "a listing was refused", sym=event[1], text=text)

    def _watch(self) -> None:
        announced_at = time.monotonic()
        try:
            while not self._stopping.wait(_ROUND_S * 2):
                for child in self._children:
                    if child.exit_status() is not None:
                        self._revive(child)
                if self._serving and time.monotonic() - announced_at > 1.0:
                    announced_at = time.monotonic()
                    self._announce()
        except Exception as error:
            self._failure = error
            self._stopping.set()

    def _revive(self, child: Child) -> None:
        status = child.exit_status()
        cause = f"the {child.name} process has ended with status {status}"
        if child.name == store.NAME and status == 1:
            cause = store.last_words(self._runtime, self._folder.store)
        if refusal := child.refusal():
            raise refusal
        if not self._serving and not (self._settings.ray and child.name == "conductor"):
            raise CurbError(cause)
        if time.monotonic() - child.started_at >= _RESTART_GAP_S:
            log("warning", "restarting a part", part=child.name, reason=cause)
            child.stop()
            child.start()

    def _announce(self) -> None:
        services = {
            child.name: {
                "pid": child.pid,
                "restarts": child.restarts,
                "up": child.exit_status() is None,
            }
            | self._details.get(child.name, {})
            for child in self._children
        }
        note = msgspec.json.encode({"pid": os.getpid(), "services": services})
        with suppress(Unreachable), closing(self.connection.link(timeout=1.0)) as link:
            link.run(scripts.NOTE, SUPERVISOR, "up", note)
