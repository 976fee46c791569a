"""What a shard reports of each symbol, for metrics and the live page."""

from typing import NamedTuple


class SymbolStats(NamedTuple):
    """Counters run from the symbol's listing and outlive a restart; latencies do not."""

    sym: str
    state: str
    commands: int
    trades: int
    volume: int
    routed_volume: int
    live_orders: int
    last_sale: int
    pbb: int
    pbo: int
    lower_band: int
    upper_band: int
    crumbling: str  # bid, ask or none
    bid_crumbles: int
    ask_crumbles: int
    crumbling_ns: int
    latency_count: int
    latency_sum_ns: int
    latency_max_ns: int  # since the report before
