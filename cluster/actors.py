"""The Ray actors, and the watch that replaces one that has died or gone silent."""

import os
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Final

import msgspec
import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from cluster.layout import FEED, JOURNAL, Layout, Stream
from cluster.link import Link, Unreachable
from cluster.logs import log
from cluster.settings import Settings
from cluster.stage import Deposed, depose
from cluster.vitals import Beat
from cluster.worker import Assignment, Retired, Worker
from shards.errors import CurbError

_ROUND_S: Final = 0.1
_STARTING_S: Final = 30.0  # more patience, with an actor that is starting or loading a snapshot
_SHUNNED_S: Final = 60.0  # Ray takes a while to see that a node is gone
_LINGERING_S: Final = 60.0  # a silent actor gets this long to wake, find itself fenced, and end
_ACTOR_CPUS: Final = 0.01  # enough to keep actors off nodes that have none to offer


class Actor:
    def run(self, assignment: Assignment) -> str:
        """Returns only with a fault that a replacement would meet too."""
        try:
            Worker(assignment, ray.util.get_node_ip_address()).run()  # type: ignore[no-untyped-call]
        except (Deposed, Retired):
            os._exit(0)
        except CurbError as error:
            return str(error)
        return ""


@dataclass
class _Post:
    """The work of one actor, and whoever does it now."""

    name: dict[str, int]  # for the log
    streams: list[Stream]
    server: int
    actor: Any = None
    running: Any = None
    node: str = ""
    beat_at: bytes | None = None
    silence_s: float = 0.0
    position: bytes | None = None
    fruitless: int = 0  # replacements for silence since it last got anywhere
    starting: bool = True
    restarting: bool = False


class Actors:
    def __init__(
        self, links: Sequence[Link], urls: Sequence[str], layout: Layout, settings: Settings
    ) -> None:
        self._links = links
        self._urls = urls
        self._layout = layout
        self._settings = settings
        self._class = ray.remote(Actor)
        shards = [
            _Post({"shard": shard}, [layout.stream(shard, JOURNAL)], layout.server_of(shard))
            for shard in range(layout.shards)
        ]
        feeds = [
            _Post({"feed": feed}, [layout.stream(k, FEED) for k in served], layout.server_of(feed))
            for feed, served in enumerate(layout.feed_shards())
        ]
        self._posts = shards + feeds
        self._shunned: dict[str, float] = {}
        self._lingering: list[tuple[float, Any]] = []
        self._looked_at = time.monotonic()
        self._nodes_wanted = settings.ray_nodes
        self._is_waiting = False

    def watch_a_round(self) -> None:
        self._fill_vacancies()
        running = {post.running: post for post in self._posts if post.running is not None}
        if not running:
            time.sleep(_ROUND_S)
        for ended in ray.wait(list(running), timeout=_ROUND_S)[0]:
            try:
                raise CurbError(ray.get(ended))
            except RayError as error:
                ray.kill(running[ended].actor)
                self._dismiss(running[ended], "it died", error=_last_line(error))
        self._listen()
        while self._lingering and self._lingering[0][0] < time.monotonic():
            ray.kill(self._lingering.pop(0)[1])

    def retire(self, timeout: float) -> None:
        """Have each actor take a last snapshot, so that the next start has nothing to replay."""
        running = [post for post in self._posts if post.running is not None]
        with suppress(Unreachable):
            for post in running:
                link, state = self._links[post.server], post.streams[0].state
                link.call("HSET", state, "retire", link.call("HGET", state, "incarnation"))
            ray.wait([post.running for post in running], num_returns=len(running), timeout=timeout)
            for post in self._posts:
                for stream in post.streams:
                    depose(self._links[post.server], stream)
        for post in running:
            ray.kill(post.actor)

    def _fill_vacancies(self) -> None:
        vacant = [post for post in self._posts if post.running is None]
        nodes = self._nodes() if vacant else []
        for post in vacant if nodes else ():
            link = self._links[post.server]
            with suppress(Unreachable):
                incarnations = {stream: depose(link, stream) for stream in post.streams}
                if post.restarting:
                    link.call("HINCRBY", post.streams[0].state, "restarts", 1)
                self._start(post, incarnations, nodes)

    def _start(self, post: _Post, incarnations: dict[Stream, int], nodes: list[str]) -> None:
        now = time.monotonic()
        busy = Counter(other.node for other in self._posts if other.running is not None)
        post.node = min(nodes, key=lambda node: (max(now, self._shunned.get(node, 0)), busy[node]))
        post.actor = self._class.options(
            num_cpus=_ACTOR_CPUS,
            scheduling_strategy=NodeAffinitySchedulingStrategy(post.node, soft=False),
        ).remote()
        url, clock = self._urls[post.server], self._layout.clock
        assignment = Assignment(url, incarnations, clock, self._settings.snapshot_after)
        post.running = post.actor.run.remote(assignment)
        post.beat_at, post.silence_s, post.starting = None, 0.0, True

    def _nodes(self) -> list[str]:
        if not self._settings.redis:  # the embedded server's socket is on this machine
            return [ray.get_runtime_context().get_node_id()]
        listed = ray.nodes()  # type: ignore[no-untyped-call]
        nodes = [node["NodeID"] for node in listed if node["Alive"] and "CPU" in node["Resources"]]
        if len(nodes) < self._nodes_wanted:
            if not self._is_waiting:
                log("warning", "waiting for Ray nodes that have CPUs", wanted=self._nodes_wanted)
            self._is_waiting = True
            return []
        self._nodes_wanted, self._is_waiting = 1, False
        return nodes

    def _listen(self) -> None:
        """Silence counts only while this process is awake and the actor's server answers."""
        now = time.monotonic()
        elapsed, self._looked_at = min(now - self._looked_at, 5 * _ROUND_S), now
        for server, link in enumerate(self._links):
            posts = [p for p in self._posts if p.server == server and p.running is not None]
            try:
                fields = ("beat", "beat_at", "position")
                states = link.call_all([("HMGET", p.streams[0].state, *fields) for p in posts])
            except Unreachable:
                for post in posts:
                    post.silence_s = 0.0
                continue
            for post, state in zip(posts, states, strict=True):
                post.silence_s += elapsed
                self._judge(post, *state)

    def _judge(self, post: _Post, beat: bytes, beat_at: bytes | None, position: bytes) -> None:
        if position != post.position:
            post.position, post.fruitless = position, 0
        if beat_at not in (None, post.beat_at):
            post.beat_at, post.silence_s = beat_at, 0.0
            post.starting = msgspec.msgpack.decode(beat, type=Beat).recovering
        # A batch that takes longer than our patience would otherwise be started over for ever.
        patience = self._settings.patience * 2 ** min(post.fruitless, 6)
        if post.silence_s > patience + (_STARTING_S + len(self._posts) if post.starting else 0):
            post.fruitless += 1
            self._lingering.append((time.monotonic() + _LINGERING_S, post.actor))
            self._dismiss(post, f"it has been silent for {post.silence_s:.0f} s")

    def _dismiss(self, post: _Post, reason: str, **details: str) -> None:
        log("warning", "replacing an actor", **post.name, reason=reason, **details)
        self._shunned[post.node] = time.monotonic() + _SHUNNED_S
        post.running, post.restarting = None, True


def _last_line(error: RayError) -> str:
    cause = getattr(error, "cause", None)
    return repr(cause) if cause else type(error).__name__
