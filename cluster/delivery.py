"""Storing a batch whole, or not at all, even when its shards are on several servers.

The first server takes its own parts and, in the same step, a copy of the others in its outbox.
If the sender then dies, the supervisor delivers that copy. Each server remembers a sender's
highest number, so whichever delivery comes second does nothing.
"""

from collections.abc import Sequence

import msgspec

from cluster import scripts
from cluster.layout import OUTBOX, Layout
from cluster.link import Link, Unreachable
from cluster.places import Moved


class Overloaded(Unreachable):
    """The cluster refuses commands for now: a shard is too far behind, or a disk is full."""


class Delivery(msgspec.Struct, array_like=True):
    generation: int
    sender: str
    number: int
    expiry_s: int  # how long the sender's number is remembered; 0 is for ever
    direct: bool
    parts: list[tuple[int, int, bytes]]  # shard, count of commands, sealed part


def deliver(
    links: Sequence[Link], layout: Layout, delivery: Delivery, *, forced: bool = False
) -> None:
    rest = delivery.parts
    while rest:
        server = layout.server_of(rest[0][0])
        first = rest is delivery.parts
        here = [part for part in rest if layout.server_of(part[0]) == server]
        rest = [part for part in rest if layout.server_of(part[0]) != server]
        outbox = b""
        if first and rest:
            outbox = msgspec.msgpack.encode(msgspec.structs.replace(delivery, parts=rest))
        verdict = links[server].run(
            scripts.APPEND,
            *(delivery.generation, server, delivery.sender, delivery.number, delivery.expiry_s),
            *(int(delivery.direct), int(forced), outbox),
            *[item for part in here for item in part],
        )
        if verdict[0] == b"moved":
            raise Moved
        if verdict[0] == b"refused":
            raise Overloaded(verdict[1].decode())


def finish_deliveries(
    links: Sequence[Link], layout: Layout, sender: str | None = None, *, forced: bool = False
) -> None:
    """Deliver what one sender, or any, has left in the outboxes."""
    for link in links if len(links) > 1 else ():
        for copy in link.call("HMGET", OUTBOX, sender) if sender else link.call("HVALS", OUTBOX):
            if copy is not None:
                delivery = msgspec.msgpack.decode(copy, type=Delivery)
                deliver(links, layout, delivery, forced=forced)
                link.run(scripts.CLEAR_OUTBOX, delivery.sender, copy)
