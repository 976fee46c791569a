"""Which shard owns which symbol. A new symbol goes to the shard with the least weight."""

from collections.abc import Iterable, Mapping
from itertools import chain

from cluster import scripts
from cluster.layout import Layout, places_key
from cluster.link import Link, Unreachable
from shards.limits import MAX_SYMBOLS

_AT_ONCE = 2000


class Moved(Unreachable):
    """The layout that the caller knows is not the one that takes commands."""

    def __init__(self, message: str = "the cluster is starting or resharding") -> None:
        super().__init__(message)


def place(
    link: Link, layout: Layout, weights: Mapping[str, float], *, forced: bool = False
) -> dict[str, int]:
    """Heaviest first, which leaves the light symbols to even the shards out."""
    ranked = sorted(weights, key=lambda sym: -weights[sym])
    shared = layout.shards - len(layout.pins)
    found: dict[str, int] = {}
    for start in range(0, len(ranked), _AT_ONCE):
        symbols = ranked[start : start + _AT_ONCE]
        shards = link.run(
            scripts.PLACE,
            *(layout.generation, places_key(layout.generation), shared),
            *(2 * MAX_SYMBOLS * layout.shards, int(forced)),
            *chain.from_iterable((sym, repr(float(weights[sym]))) for sym in symbols),
        )
        if shards is None:
            raise Moved
        found |= {sym: shard for sym, shard in zip(symbols, shards, strict=True) if shard >= 0}
    return found


def pin(link: Link, layout: Layout) -> None:
    for shard, sym in layout.pinned().items():
        link.call("HSET", places_key(layout.generation), sym, shard)


def look_up(link: Link, generation: int, symbols: Iterable[str]) -> dict[str, int]:
    wanted = list(symbols)
    shards = link.call("HMGET", places_key(generation), *wanted) if wanted else []
    return {sym: int(shard) for sym, shard in zip(wanted, shards, strict=True) if shard}


def all_places(link: Link, generation: int) -> dict[str, int]:
    flat = link.call("HGETALL", places_key(generation))
    return {sym.decode(): int(shard) for sym, shard in zip(flat[::2], flat[1::2], strict=True)}
