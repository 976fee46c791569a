"""A cluster's address. It holds no socket, so threads and processes can share one."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Final

from cluster.folder import Folder
from cluster.layout import GATE, LAYOUT, Layout, decode_layout
from cluster.link import (
    REPLY_TIMEOUT_S,
    Link,
    Unreachable,
    patiently,
    with_access_of,
    with_password,
)
from shards.errors import InputError

SERVERS_FILE: Final = "servers"  # in the private folder of `curb up`, since URLs hold passwords


@dataclass(frozen=True)
class Connection:
    data: Path | None = None
    redis: tuple[str, ...] = field(default=(), repr=False)
    timeout: float = 60.0

    def urls(self) -> tuple[str, ...]:
        if self.redis or self.data is None:
            return self.redis
        with suppress(FileNotFoundError):
            runtime = Folder(self.data).runtime()
            if runtime and (urls := (runtime / SERVERS_FILE).read_text().splitlines()):
                return tuple(urls)
        raise Unreachable(f"no cluster is running on {self.data}: start it with `curb up`")

    def link(self, server: int = 0, timeout: float = REPLY_TIMEOUT_S) -> Link:
        """A link that connects when first used, and again after each failure."""
        return Link(partial(self._url, server), min(timeout, max(self.timeout, 1.0)))

    def links(self) -> list[Link]:
        return [self.link(server) for server in range(len(self.layout().servers))]

    def layout(self) -> Layout:
        with closing(self.link()) as link:
            return patiently(lambda: read_layout(link), self.timeout)

    def _url(self, server: int) -> str:
        urls = self.urls()
        if server < len(urls):
            return urls[server]
        with closing(self.link()) as link:
            return with_access_of(urls[0], read_layout(link).servers[server])


def read_layout(link: Link) -> Layout:
    data, server = link.call_all([("GET", LAYOUT), ("HGET", GATE, "server")])
    if server not in (None, b"0"):
        raise InputError(f"{link.name} is not the cluster's first server: give that one first")
    if data is None:
        raise Unreachable(f"{link.name} holds no cluster: start one with `curb up`")
    return decode_layout(data, link.name)


def connect(
    data: Path | str | None = None, redis: str | Sequence[str] = (), timeout: float = 60.0
) -> Connection:
    """Name a cluster by its data folder, or by its first Redis server, which knows the others."""
    urls = tuple(map(with_password, [redis] if isinstance(redis, str) else redis))
    if data is None and not urls:
        raise InputError("say which cluster, with --data DIR or --redis URL")
    if data is None:
        return Connection(None, urls, timeout)
    folder = Folder(Path(data))
    folder.identity()
    return Connection(folder.path, urls, timeout)
