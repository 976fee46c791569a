"""A generator's commands, made and packed ahead so that little is left to do on the clock."""

import time
from collections import defaultdict, deque

from cluster.sender import Packed, Sender
from ops.market.flow import Market
from shards.commands import Command

_MOST_COMMANDS = 4_000_000  # about 150 MB
_MOST_PIECES = 100_000
_ARRAY_16, _ARRAY_32 = 0xDC, 0xDD  # how msgpack begins an array of more than 15 items
_HEADER_BYTES = {_ARRAY_16: 3, _ARRAY_32: 5}


class Supply:
    """Hands the market's commands out in pieces, in order. Past its stock it makes them at need."""

    def __init__(self, market: Market, sender: Sender) -> None:
        self._market, self._sender = market, sender
        self._stock: deque[Packed] = deque()
        self._spare: deque[Command] = deque()  # made for an earlier step, and never sent
        self._piece = 1

    def stock_up(self, commands: int, piece: int, most_s: float) -> None:
        self._spare.extendleft(reversed(self._unstock()))
        self._piece = piece
        pieces = min(min(commands, _MOST_COMMANDS) // piece, _MOST_PIECES)
        deadline = time.thread_time() + most_s
        while len(self._stock) < pieces and time.thread_time() < deadline:
            self._stock.append(self._make(piece))

    def take(self, count: int) -> Packed:
        """`count` is a whole number of pieces, but for a step's last batch."""
        pieces = [self._stock.popleft() for _ in range(min(count // self._piece, len(self._stock)))]
        if short := count - len(pieces) * self._piece:
            pieces.append(self._make(short))
        return pieces[0] if len(pieces) == 1 else _joined(pieces)

    def closing(self) -> list[Command]:
        """The market counts on what it has made, so that goes first."""
        return [*self._unstock(), *self._spare, *self._market.closing()]

    def _make(self, count: int) -> Packed:
        spare = [self._spare.popleft() for _ in range(min(count, len(self._spare)))]
        return self._sender.pack(spare + self._market.take(count - len(spare)))

    def _unstock(self) -> list[Command]:
        stock, self._stock = self._stock, deque()
        return [command for piece in stock for command in piece.commands()]


def _joined(pieces: list[Packed]) -> Packed:
    counts: dict[int, int] = {}
    bodies = defaultdict(list)
    needs_feed = False
    for piece in pieces:
        needs_feed |= piece.needs_feed
        for shard, payload in piece.payloads.items():
            counts[shard] = counts.get(shard, 0) + piece.counts[shard]
            bodies[shard].append(payload[_HEADER_BYTES.get(payload[0], 1) :])
    payloads = {
        shard: b"".join([bytes([_ARRAY_32]), count.to_bytes(4), *bodies[shard]])
        for shard, count in counts.items()
    }
    return Packed(pieces[0].generation, needs_feed, counts, payloads, b"")
