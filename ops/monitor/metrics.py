"""A reading as Prometheus's text. docs/monitoring.md lists the series.

The lines are formatted here, since prometheus_client takes six times as long over 60,000 of them.
"""

import heapq
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Final

from cluster.observer import LATENCY_BOUNDS, FeedStatus, ShardStatus, Status
from ops.monitor.activity import Activity
from ops.monitor.states import STATE_CODES, STATES, STOPPED
from ops.monitor.watcher import Reading
from shards.times import SECOND

CONTENT_TYPE: Final = "text/plain; version=0.0.4; charset=utf-8"

# Exported at 0 from the start, so that `rate` sees the first of each.
REJECT_REASONS: Final = (
    *("unknown_symbol", "unknown_order", "duplicate_id", "bad_quantity", "bad_price"),
    *("bad_combination", "bad_mts", "not_offered", "wrong_session", "no_reference"),
    *("price_protection", "halted", "auction_freeze", "over_limit"),
)

_BUCKETS: Final = (*(f"{bound:g}" for bound in LATENCY_BOUNDS), "+Inf")
_ESCAPES: Final = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})

Samples = Iterable[tuple[str, float | None]]  # what follows the name, such as {shard="0"}


def _family(name: str, about: str, samples: Samples, kind: str = "") -> str:
    kind = kind or ("counter" if name.endswith("_total") else "gauge")
    lines = [f"curb_{name}{labels} {value}\n" for labels, value in samples if value is not None]
    return f"# HELP curb_{name} {about}\n# TYPE curb_{name} {kind}\n{''.join(lines)}"


def _labels(**values: object) -> str:
    pairs = (f'{name}="{str(value).translate(_ESCAPES)}"' for name, value in values.items())
    return f"{{{','.join(pairs)}}}"


def _presence(kind: str, up: Sequence[bool]) -> str:
    samples = ((_labels(**{kind: number}), int(is_up)) for number, is_up in enumerate(up))
    return _family(f"{kind}_up", "1 while it serves: not while it is dead, or replays.", samples)


def _actors(kind: str, actors: Sequence[ShardStatus | FeedStatus]) -> Iterator[str]:
    """Redis holds the counts, so they stay true while an actor is dead. Its own word does not."""
    named = [(_labels(**{kind: number}), actor) for number, actor in enumerate(actors)]
    living = [(labels, actor) for labels, actor in named if actor.up]
    yield _presence(kind, [actor.up for actor in actors])
    for name, field, about, which in (
        ("commands_total", "commands", "Commands applied.", named),
        ("lag_commands", "lag", "Commands that wait for it.", named),
        ("restarts_total", "restarts", "Times that it was started again.", named),
        ("snapshot_age_seconds", "snapshot_age_s", "Time since its last snapshot.", named),
        ("idle_seconds", "idle_s", "Time since it last had a command.", living),
        ("memory_bytes", "memory_bytes", "Resident memory.", living),
        ("cpu_seconds_total", "cpu_s", "Processor time used.", living),
    ):
        samples = ((labels, getattr(actor, field)) for labels, actor in which)
        yield _family(f"{kind}_{name}", about, samples)


def _latency(shard: ShardStatus) -> Samples:
    for bound, count in zip(_BUCKETS, accumulate(shard.latency_counts), strict=True):
        yield "_bucket" + _labels(shard=shard.shard, le=bound), count
    yield "_sum" + _labels(shard=shard.shard), shard.latency_sum_s
    yield "_count" + _labels(shard=shard.shard), sum(shard.latency_counts)


def _shards(living: list[ShardStatus]) -> Iterator[str]:
    yield _family(
        "shard_latency_seconds",
        "From a command's entering the journal to its events being stored.",
        (sample for shard in living for sample in _latency(shard)),
        "histogram",
    )
    rejects = (
        (_labels(shard=shard.shard, reason=reason), count)
        for shard in living
        for reason, count in (dict.fromkeys(REJECT_REASONS, 0) | shard.rejects).items()
    )
    yield _family("shard_rejects_total", "Commands that the rules refused.", rejects)


def _totals(tables: dict[int, list[Activity]]) -> Iterator[str]:
    """Sums over all of a shard's symbols, whether or not each is exported."""
    states, trades, orders = [], [], []
    for shard, table in tables.items():
        counts = Counter(symbol.stats.state for symbol in table)
        states += [(_labels(shard=shard, state=state), counts[state]) for state in STATES]
        trades.append((_labels(shard=shard), sum(symbol.stats.trades for symbol in table)))
        orders.append((_labels(shard=shard), sum(symbol.stats.live_orders for symbol in table)))
    yield _family("shard_symbols", "Symbols in each trading state.", states)
    yield _family("shard_trades_total", "Trades.", trades)
    yield _family("shard_live_orders", "Orders that rest or wait.", orders)


def _symbols(symbols: list[Activity], now: float) -> Iterator[str]:
    """Twelve series for each."""
    labels = [f'{{symbol="{symbol.stats.sym.translate(_ESCAPES)}"}}' for symbol in symbols]
    rows = [(label, symbol.stats) for label, symbol in zip(labels, symbols, strict=True)]
    latency: list[tuple[str, float]] = []
    crumbling: list[tuple[str, int]] = []
    crumbles: list[tuple[str, int]] = []
    for label, row in rows:
        bid, ask = label[:-1] + ',side="bid"}', label[:-1] + ',side="ask"}'
        latency += (
            ("_sum" + label, row.latency_sum_ns / SECOND),
            ("_count" + label, row.latency_count),
        )
        crumbling += (bid, int(row.crumbling == "bid")), (ask, int(row.crumbling == "ask"))
        crumbles += (bid, row.bid_crumbles), (ask, row.ask_crumbles)
    worst = zip(labels, (symbol.worst_latency_ns(now) / SECOND for symbol in symbols), strict=True)
    lasted = ((label, row.crumbling_ns / SECOND) for label, row in rows)
    trades = ((label, row.trades) for label, row in rows)
    volume = ((label, row.volume) for label, row in rows)
    halted = ((label, int(row.state in STOPPED)) for label, row in rows)
    states = ((label, STATE_CODES[row.state]) for label, row in rows)
    key = ", ".join(f"{code} {state}" for state, code in STATE_CODES.items())

    yield _family("symbol_latency_seconds", "From journal to stored events.", latency, "summary")
    yield _family("symbol_latency_max_seconds", "The worst latency of the last minute.", worst)
    yield _family("symbol_trades_total", "Trades.", trades)
    yield _family("symbol_volume_shares_total", "Shares traded here.", volume)
    yield _family("symbol_crumbling", "1 while that side's quote is crumbling.", crumbling)
    yield _family("symbol_crumbling_total", "Times that it began to crumble.", crumbles)
    yield _family("symbol_crumbling_seconds_total", "Time with either side crumbling.", lasted)
    yield _family("symbol_halted", "1 while halted or paused.", halted)
    yield _family("symbol_state", f"Trading state: {key}.", states)


def _running(status: Status, reading: Reading, max_symbols: int) -> Iterator[str]:
    servers = [(_labels(redis=number), server) for number, server in enumerate(status.redis)]
    memory = ((labels, server.memory_bytes) for labels, server in servers if server.up)
    refusing = [("", int(status.refusal is not None))]
    yield _presence("redis", [server.up for server in status.redis])
    yield _family("redis_memory_bytes", "Memory in use.", memory)
    yield _family("refusing_commands", "1 while commands cannot be stored.", refusing)
    yield from _actors("shard", status.shards)
    yield from _actors("feed", status.feed)
    yield from _shards([shard for shard in status.shards if shard.up])

    by_shard = zip(status.shards, reading.symbols or [], strict=False)
    tables = {shard.shard: table for shard, table in by_shard if shard.up}
    symbols = exported = [symbol for table in tables.values() for symbol in table]
    if max_symbols:
        exported = heapq.nlargest(max_symbols, symbols, lambda one: one.busyness(reading.at))
    omitted = [("", len(symbols) - len(exported))]
    yield from _totals(tables)
    yield _family("symbols_omitted", "Symbols that are not among the busiest.", omitted)
    yield from _symbols(exported, reading.at)


def exposition(reading: Reading, last: Status | None, version: str, max_symbols: int) -> bytes:
    """`last` is the newest status that could be read. `max_symbols` 0 exports every symbol."""
    status = reading.status
    parts = [
        _family("build_info", "The release that runs.", [(_labels(version=version), 1)]),
        _family("ready", "1 while /readyz says so.", [("", int(not reading.problems()))]),
    ]
    if status:
        parts += _running(status, reading, max_symbols)
    elif last:
        parts.append(_presence("redis", [False]))  # the first server, through which all is found
        parts.append(_presence("shard", [False] * len(last.shards)))
        parts.append(_presence("feed", [False] * len(last.feed)))
    return "".join(parts).encode()
