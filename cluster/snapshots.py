"""Snapshots in Redis, cut into pieces so that storing one holds up neither shard nor server."""

from collections.abc import Iterator
from typing import Final

import msgspec

from cluster.entries import Damaged, body_of, is_intact, seal
from cluster.layout import Stream
from cluster.link import Link
from shards.snapshots import Snapshot

PIECE_BYTES: Final = 256 << 10

_HEADER: Final = ""  # no symbol has this name
_decoder: Final = msgspec.msgpack.Decoder(list[tuple[str, bytes]])


def pieces(snapshot: Snapshot) -> Iterator[tuple[bytes, bool]]:
    """Sealed lists of (symbol, slice of its book), and whether each is the last."""
    slices: list[tuple[str, bytes]] = []
    size = 0
    for sym, book in {_HEADER: snapshot.header, **snapshot.books}.items():
        for start in range(0, len(book) or 1, PIECE_BYTES):
            if size >= PIECE_BYTES:
                yield seal(slices), False
                slices, size = [], 0
            slices.append((sym, book[start : start + PIECE_BYTES]))
            size += len(slices[-1][1])
    yield seal(slices), True


def load(link: Link, stream: Stream) -> tuple[int, Snapshot] | None:
    """The newest snapshot, and the position in the stream at which it was taken."""
    fields = link.call("HLEN", stream.snapshot)
    if not fields:
        return None
    slices: dict[str, list[bytes]] = {}
    for index in range(fields - 1):
        piece = link.call("HGET", stream.snapshot, index)
        if piece is None or not is_intact(piece):
            raise Damaged(f"piece {index} of {stream.snapshot} is damaged")
        for sym, data in _decoder.decode(body_of(piece)):
            slices.setdefault(sym, []).append(data)
    books = {sym: b"".join(parts) for sym, parts in slices.items()}
    position = int(link.call("HGET", stream.snapshot, "position"))
    return position, Snapshot(books.pop(_HEADER), books)


def regroup(snapshots: list[Snapshot], places: dict[str, int], shards: int) -> list[Snapshot]:
    """Deal whole books out to other shards. The snapshots must all be of one time."""
    regrouped = [Snapshot(snapshots[0].header, {}) for _ in range(shards)]
    for snapshot in snapshots:
        for sym, book in snapshot.books.items():
            regrouped[places.get(sym, 0)].books[sym] = book
    return regrouped
