"""The process that opens a cluster, drives Ray, and keeps the archive.

Ray changes its driver's environment, and ends it when the head dies. So it gets a process of its
own, which `curb up` can restart, and which keeps Ray out of programs that start a cluster.
"""

import signal
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Final

from cluster import scripts
from cluster.archiver import Archiver
from cluster.connection import Connection
from cluster.delivery import finish_deliveries
from cluster.folder import Folder
from cluster.layout import SUPERVISOR, Layout, places_key
from cluster.link import RETRY_PAUSE_S, Link, Unreachable
from cluster.logs import log
from cluster.opening import open_cluster
from cluster.raynode import check_node, start_driver, stop_node
from cluster.settings import MAX_SHARDS, Settings

OPENED_FILE: Final = "opened"  # from now on, an actor that is up is one of this run's
RETIRE_S: Final = 15.0
_WATCH_TIMEOUT_S: Final = 2.0  # one silent server must not hold up the watch over the others
_CHORES_S: Final = 0.5


def conduct(connection: Connection, folder: Folder, settings: Settings) -> None:
    """Runs in the cluster's private folder until SIGTERM, or until a part needs a fresh start."""
    urls = connection.urls()
    servers = range(len(urls))
    layout = _open(folder, [connection.link(server) for server in servers], settings)
    Path(OPENED_FILE).touch()
    # Ray starts a process for each CPU ahead of time. A node without CPUs is only a way in.
    cpus = min(layout.shards + len(layout.feed_shards()), 8)
    node = start_driver(
        0 if settings.ray and settings.redis else cpus, settings.ray, settings.ray_host
    )

    from cluster.actors import Actors  # Ray may be imported only now that it has its settings

    stopping = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    while not stopping.is_set():
        links = [connection.link(server, _WATCH_TIMEOUT_S) for server in servers]
        actors = Actors(links, urls, layout, settings)
        archiver = Archiver(folder, list(map(connection.link, servers)), layout, settings)
        with _archiving(archiver) as archiving:
            chores_at, outgrown = 0.0, False
            while not (stopping.is_set() or outgrown or archiving.done()):
                actors.watch_a_round()
                check_node(node)
                if time.monotonic() - chores_at > _CHORES_S:
                    chores_at, outgrown = time.monotonic(), _chores(links, layout)
            actors.retire(RETIRE_S)
        if outgrown:
            layout = _open(folder, list(map(connection.link, servers)), settings)
    if settings.ray:
        stop_node(node)


def _open(folder: Folder, links: Sequence[Link], settings: Settings) -> Layout:
    complaint = ""
    while True:
        try:
            return open_cluster(folder, links, settings)
        except Unreachable as error:
            if settings.redis and str(error) != complaint:
                log("warning", "waiting for Redis", reason=str(error))
            complaint = str(error)
        time.sleep(RETRY_PAUSE_S)


def _chores(links: Sequence[Link], layout: Layout) -> bool:
    """Returns whether a cluster with a shard for each symbol has more symbols than shards."""
    with suppress(Unreachable):
        links[0].run(scripts.NOTE, SUPERVISOR, "conductor", "")
        finish_deliveries(links, layout)
        if layout.per_symbol and layout.shards < MAX_SHARDS:
            return bool(links[0].call("HLEN", places_key(layout.generation)) > layout.shards)
    return False


@contextmanager
def _archiving(archiver: Archiver) -> Iterator[Future[None]]:
    pausing = threading.Event()
    archiving = ThreadPoolExecutor(1, "archiver").submit(_keep_archive, archiver, pausing)
    yield archiving
    pausing.set()
    archiving.result()


def _keep_archive(archiver: Archiver, pausing: threading.Event) -> None:
    with closing(archiver):
        while not pausing.is_set():
            try:
                archiver.work_a_round()
            except Unreachable:
                pausing.wait(RETRY_PAUSE_S)
        with suppress(Unreachable, OSError):  # Redis still has it all
            archiver.drain()
