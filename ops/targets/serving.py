"""Targets through Redis and Ray and back: rate, latency and the time to start."""

import math
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

from cluster.launch import Cluster
from cluster.settings import Settings
from ops.market.listings import make_listings
from ops.market.mix import read_mix
from ops.targets.floor import floor_of
from ops.targets.matching import shallow_flows
from ops.targets.rows import CURB, Row, Setup, interleaved, json_of

_SYMBOLS = 5000
_STEADY_RATE = 20_000
_SIZED_FOR = 10_000_000  # commands a second
_BUSY = 0.7
_ORDERS_ALONE = "[steps]\nquote = 0\nmove = 0\nprint = 0\nbands = 0\npause = 0\n"


def _load(setup: Setup, rate: object, seconds: float, *options: object) -> dict[str, Any]:
    """It fails if a command is lost."""
    sizes = ("--symbols", setup.sized(_SYMBOLS), "--seconds", max(0.5, seconds * setup.scale))
    return json_of(*CURB, "load", *sizes, "--rate", rate, *options)


def _stages(load: dict[str, Any]) -> Iterator[Row]:
    for stage, cost_us in load["cpu_us_per_command"].items():
        cores = math.ceil(_SIZED_FOR * cost_us / 1e6 / _BUSY)
        sizing = f"{_SIZED_FOR:,} a second would keep {cores} of them {_BUSY:.0%} busy"
        yield Row(f"  CPU for a command: {stage}", cost_us, "µs", detail=sizing)


def most_rate(setup: Setup) -> Iterator[Row]:
    flow = shallow_flows(setup)[0]

    def peer() -> dict[str, Any]:
        return max((json_of(*setup.peer, flow) for _ in range(3)), key=_rate)

    runs = interleaved(min(setup.rounds, 2), peer, partial(_load, setup, "max", 5, "--shards", 2))
    theirs, ours = (max(run, key=_rate) for run in runs)
    yield Row(
        "`curb load --rate max` on 2 shards, over Liquibook in one process",
        _rate(ours) / _rate(theirs),
        at_least=0.15,
        detail=f"{_rate(ours):,} and {_rate(theirs):,} a second; {ours['symbols']:,} symbols, "
        f"fsync {ours['fsync']}, p99 {ours['p99_ms']:.0f} ms",
        faults=[] if ours["held"] else ["no rate held"],
    )
    yield from _stages(ours)


def _rate(result: dict[str, Any]) -> int:
    return int(result["commands_per_s"])


def latency(setup: Setup) -> Iterator[Row]:
    rate = setup.sized(_STEADY_RATE)
    mix = setup.scratch / "orders-alone.toml"
    mix.write_text(_ORDERS_ALONE)
    for fsync in ("always", "everysec"):
        with Cluster(Settings(shards=2, fsync=fsync)) as cluster:
            url = cluster.connection.urls()[0]
            with floor_of(url) as floor:
                floors, loads, directs = interleaved(
                    min(setup.rounds, 3),
                    lambda: {"p50_ms": floor.median_ms(setup.sized(1000))},
                    partial(_load, setup, rate, 5, "--redis", url),
                    partial(_load, setup, rate, 5, "--redis", url, "--mix", mix),
                )
        bare_ms = min(run["p50_ms"] for run in floors)
        ours = min(loads, key=lambda run: run["p50_ms"])
        yield Row(
            f"median latency at {rate:,} a second, over a bare round trip: fsync {fsync}",
            ours["p50_ms"] / bare_ms,
            at_most=3,
            detail=f"{ours['p50_ms']:.2f} and {bare_ms:.2f} ms",
        )
        direct_ms = min(run["p50_ms"] for run in directs)
        yield Row(
            "  the same for orders alone, which skip the feed handler",
            direct_ms / bare_ms,
            detail=f"{direct_ms:.2f} ms",
        )
        best = min(loads, key=lambda run: run["p99_ms"] / run["p50_ms"])
        yield Row(
            f"p99 over the median: fsync {fsync}",
            best["p99_ms"] / best["p50_ms"],
            at_most=10,
            detail=f"{best['p99_ms']:.2f} and {best['p50_ms']:.2f} ms",
        )


def _start_s(symbols: int) -> float:
    """A cluster counts as started once its shards have answered every listing."""
    listings = [listing.command() for listing in make_listings(symbols, read_mix())]
    began = time.perf_counter()
    with Cluster(Settings(shards=2, symbols=listings)):
        return time.perf_counter() - began


def start(setup: Setup) -> Iterator[Row]:
    symbols = setup.sized(10_000)
    runs = interleaved(min(setup.rounds, 3), partial(_start_s, 0), partial(_start_s, symbols))
    empty, full = map(min, runs)
    yield Row(
        f"starting with {symbols:,} symbols, over an empty cluster",
        full / empty,
        at_most=2,
        detail=f"{full:.1f} and {empty:.1f} s",
    )
