"""Grafana's dashboards. `python -m ops.monitor.dashboards helm/dashboards` writes them out."""

import json
import sys
from pathlib import Path
from typing import Final

from grafana_foundation_sdk.builders import dashboard
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import dashboard as models

from ops.monitor.panels import SOURCE, Panel, figure, heat, lines, ranking, timeline
from ops.monitor.states import STATES

CLUSTER: Final = '{job="$job"}'
SHARDS: Final = '{job="$job",shard=~"$shard"}'
SYMBOL: Final = '{job="$job",symbol="$symbol"}'
STOPPED: Final = 'curb_shard_symbols{job="$job",state=~"halted|paused"}'

_STATE_COLOURS: Final = ("text", "purple", "light-blue", "green", "blue", "red", "orange")

Rows = dict[str, list[Panel]]


def rate(series: str) -> str:
    return f"rate({series}[$__rate_interval])"


def percentile(fraction: float, by: str = "shard, le") -> str:
    buckets = rate(f"curb_shard_latency_seconds_bucket{SHARDS}")
    return f"histogram_quantile({fraction}, sum by ({by}) ({buckets}))"


def mean_latency(selector: str) -> str:
    total = rate(f"curb_symbol_latency_seconds_sum{selector}")
    count = rate(f"curb_symbol_latency_seconds_count{selector}")
    return f"{total} / ({count} > 0)"


def by_shard(title: str, about: str, expr: str, unit: str = "short") -> Panel:
    return lines(title, about, {"shard {{shard}}": f"sum by (shard) ({expr})"}, unit)


def _cluster_now() -> list[Panel]:
    commands = rate(f"curb_shard_commands_total{SHARDS}")
    restarts = f"increase(curb_shard_restarts_total{SHARDS}[$__range])"
    return [
        figure("Shards down", "Dead or replaying.", f"sum(1 - curb_shard_up{SHARDS})", bad_from=1),
        figure("Commands", "Orders, quotes and all else.", f"sum({commands})", "ops"),
        figure("p99 latency", "Over all chosen shards.", percentile(0.99, "le"), "s", 0.05),
        figure(
            "Lag",
            "Commands in the journals that no shard has applied yet.",
            f"sum(curb_shard_lag_commands{SHARDS})",
            bad_from=10_000,
        ),
        figure("Restarts", "In the time shown.", f"round(sum({restarts}))", bad_from=1),
        figure("Symbols", "On shards that are up.", f"sum(curb_shard_symbols{SHARDS})"),
    ]


def _cluster_latency() -> list[Panel]:
    about = "From entering the journal until the command's events are stored."
    buckets = rate(f"curb_shard_latency_seconds_bucket{SHARDS}")
    return [
        *(
            lines(f"{name} latency", about, {"shard {{shard}}": percentile(fraction)}, "s")
            for name, fraction in (("Median", 0.5), ("p99", 0.99), ("p99.9", 0.999))
        ),
        heat("Latency of shard $shard", about, f"sum by (le) ({buckets})", each="shard"),
    ]


def _cluster_work() -> list[Panel]:
    rejects = f"sum by (reason) ({rate(f'curb_shard_rejects_total{SHARDS}')})"
    return [
        by_shard("Commands", "Applied.", rate(f"curb_shard_commands_total{SHARDS}"), "ops"),
        by_shard("Lag", "Commands that wait in the journal.", f"curb_shard_lag_commands{SHARDS}"),
        lines("Rejects", "Commands that the rules refused.", {"{{reason}}": rejects}, "ops"),
        by_shard("Trades", "Matched here.", rate(f"curb_shard_trades_total{SHARDS}"), "ops"),
        by_shard("Live orders", "Resting or waiting.", f"curb_shard_live_orders{SHARDS}"),
        by_shard("Memory", "Resident.", f"curb_shard_memory_bytes{SHARDS}", "bytes"),
    ]


def _cluster_recovery() -> list[Panel]:
    return [
        timeline(
            "Shards",
            "A shard is down from when it stops reporting until its replay is done.",
            f"max by (shard) (curb_shard_up{SHARDS})",
            "shard {{shard}}",
            {"down": "red", "up": "green"},
        ),
        by_shard("Restarts", "So far.", f"curb_shard_restarts_total{SHARDS}"),
        by_shard(
            "Snapshot age",
            "A restart replays what came after the snapshot.",
            f"curb_shard_snapshot_age_seconds{SHARDS}",
            "s",
        ),
        lines(
            "Redis memory",
            "It grows while the archive falls behind.",
            {"server {{redis}}": f"curb_redis_memory_bytes{CLUSTER}"},
            "bytes",
        ),
        by_shard(
            "Processor",
            "A shard can use one core, and no more.",
            rate(f"curb_shard_cpu_seconds_total{SHARDS}"),
            "percentunit",
        ),
    ]


def _cluster_feed() -> list[Panel]:
    return [
        lines(title, about, {"feed {{feed}}": expr}, unit)
        for title, about, expr, unit in (
            ("Feed rate", "Commands read.", rate(f"curb_feed_commands_total{CLUSTER}"), "ops"),
            ("Feed lag", "Commands that wait.", f"curb_feed_lag_commands{CLUSTER}", "short"),
            ("Staleness", "Since the last command.", f"curb_feed_idle_seconds{CLUSTER}", "s"),
        )
    ]


def _market_now() -> list[Panel]:
    return [
        figure("Symbols", "On shards that are up.", f"sum(curb_shard_symbols{CLUSTER})"),
        figure("Halted or paused", "Now.", f"sum({STOPPED})", bad_from=1),
        figure("Trades", "Here.", f"sum({rate(f'curb_shard_trades_total{CLUSTER}')})", "ops"),
        figure(
            "Crumbling quotes",
            "How often one begins, in the symbols exported.",
            f"sum({rate(f'curb_symbol_crumbling_total{CLUSTER}')})",
            "ops",
        ),
        figure("Live orders", "Resting or waiting.", f"sum(curb_shard_live_orders{CLUSTER})"),
        figure(
            "Not exported",
            "Symbols that --metrics-symbols leaves out of the panels below.",
            f"sum(curb_symbols_omitted{CLUSTER})",
        ),
    ]


def _market_rankings() -> list[Panel]:
    crumbles = f"increase(curb_symbol_crumbling_total{CLUSTER}[$__range])"
    crumbling = rate(f"curb_symbol_crumbling_seconds_total{CLUSTER}")
    commands = rate(f"curb_symbol_latency_seconds_count{CLUSTER}")
    worst = f"curb_symbol_latency_max_seconds{CLUSTER}"
    trades = rate(f"curb_symbol_trades_total{CLUSTER}")
    name = "{{symbol}}"
    return [
        ranking("Slowest on average", "Mean latency.", mean_latency(CLUSTER), name, "s"),
        ranking("Slowest at worst", "The worst latency of the last minute.", worst, name, "s"),
        ranking("Busiest", "Commands.", commands, name, "ops"),
        ranking("Crumbled most often", "In the time shown.", crumbles, name + " {{side}}", "short"),
        ranking("Crumbling longest", "Share of the time.", crumbling, name, "percentunit"),
        ranking("Most traded", "Trades.", trades, name, "ops"),
    ]


def _market_halts() -> list[Panel]:
    stopped = f"max_over_time(curb_symbol_halted{CLUSTER}[$__range]) == 1"
    # "No data" would look like a fault.
    calm = f'label_replace(vector({len(STATES)}), "symbol", "all", "", "")'
    return [
        timeline(
            "Halts and pauses",
            "The symbols that stopped trading of late.",
            f"max by (symbol) (curb_symbol_state{CLUSTER} and {stopped}) or on () {calm}",
            "{{symbol}}",
            dict(zip(STATES, _STATE_COLOURS, strict=True)) | {"none halted": "transparent"},
        ),
        lines(
            "Symbols by state",
            "Every symbol, exported or not.",
            {"{{state}}": f"sum by (state) (curb_shard_symbols{CLUSTER}) > 0"},
            "short",
        ),
    ]


def _one_symbol() -> list[Panel]:
    latency = {"mean": mean_latency(SYMBOL), "worst": f"curb_symbol_latency_max_seconds{SYMBOL}"}
    volume = {"shares": rate(f"curb_symbol_volume_shares_total{SYMBOL}")}
    crumbles = {"{{side}}": rate(f"curb_symbol_crumbling_total{SYMBOL}")}
    return [
        lines("Latency", "The mean, and the worst of the last minute.", latency, "s"),
        lines("Volume", "Shares traded here each second.", volume, "short"),
        lines("Crumbling quotes", "How often each side begins to crumble.", crumbles, "ops"),
    ]


def _variable(name: str, series: str) -> dashboard.QueryVariable:
    return (
        dashboard.QueryVariable(name)
        .id(name)
        .datasource(SOURCE)
        .query(f"label_values({series}, {name})")
        .refresh(models.VariableRefresh.ON_TIME_RANGE_CHANGED)
    )


def _dashboard(name: str, choice: dashboard.QueryVariable, rows: Rows) -> str:
    board = (
        dashboard.Dashboard(f"Curb / {name.title()}")
        .uid(f"curb-{name}")
        .tags(["curb"])
        .time("now-30m", "now")
        .refresh("10s")
        .tooltip(models.DashboardCursorSync.CROSSHAIR)
        .link(
            dashboard.DashboardLink("Curb")
            .type(models.DashboardLinkType.DASHBOARDS)
            .tags(["curb"])
            .keep_time(True)
        )
        .with_variable(
            dashboard.DatasourceVariable("datasource").id("datasource").type("prometheus")
        )
        .with_variable(_variable("job", "curb_build_info").label("cluster"))
        .with_variable(choice)
    )
    for title, panels in rows.items():
        board.with_row(dashboard.Row(title))
        for panel in panels:
            board.with_panel(panel.datasource(SOURCE))
    built = board.build()
    for number, placed in enumerate(built.panels or [], 1):
        placed.id_val = number
    return json.dumps(built, cls=JSONEncoder, indent=1) + "\n"


def dashboards() -> dict[str, str]:
    """Each dashboard's JSON, by file name."""
    shard = (
        _variable("shard", f"curb_shard_up{CLUSTER}")
        .multi(True)
        .include_all(True)
        .current(models.VariableOption(text="All", value="$__all"))
        .sort(models.VariableSort.NUMERICAL_ASC)
    )
    symbol = _variable("symbol", f"curb_symbol_state{CLUSTER}").sort(
        models.VariableSort.ALPHABETICAL_ASC
    )
    cluster = {
        "Now": _cluster_now(),
        "Latency": _cluster_latency(),
        "Work": _cluster_work(),
        "Recovery": _cluster_recovery(),
        "Feed": _cluster_feed(),
    }
    symbols = {
        "Now": _market_now(),
        "Top ten": _market_rankings(),
        "Trading state": _market_halts(),
        "$symbol": _one_symbol(),
    }
    return {
        "cluster.json": _dashboard("cluster", shard, cluster),
        "symbols.json": _dashboard("symbols", symbol, symbols),
    }


if __name__ == "__main__":
    for file_name, text in dashboards().items():
        (Path(sys.argv[1]) / file_name).write_text(text)
