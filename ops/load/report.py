"""`--report`: one self-contained page, with latency against rate, and by shard."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from markupsafe import Markup

from ops.load.result import SHARD_HEADINGS, Result, shard_cells, show_ms
from ops.load.step import Latencies, Step
from ops.report import axes, page
from ops.report.chart import FULL_WIDTH, HALF_WIDTH, Chart

_SERIES = ((50, "blue", "p50"), (99, "amber", "p99"), (99.9, "red", "p99.9"))
_SHARD_LABELS = 12


def render(result: Result, max_p99: float | None) -> str:
    summary, step = result.summary(), result.step
    warnings = " ".join(summary["warnings"])
    return page.page(
        "Load test",
        f"{summary['symbols']:,} symbols on {len(summary['shards'])} shards for {step.seconds:g} s,"
        f" with fsync {result.fsync} and seed {result.seed}.",
        _headlines(summary),
        page.section("Take note", note=warnings) if warnings else "",
        page.section(
            "Latency against rate",
            _against_rate(result.steps, max_p99),
            note="Latency runs from when a command was due to be sent until its answer came back.",
        ),
        page.columns(
            page.section("Through the test", _through_time(step)),
            page.section("The tail", _tail(step.latencies())),
        ),
        page.section(
            "By shard",
            _by_shard(step, len(summary["shards"])),
            page.table(SHARD_HEADINGS, map(shard_cells, summary["shards"]), text_columns=0),
        ),
        page.columns(
            page.section("Events", _counts("event", summary["events"])),
            page.section("Rejections", _counts("reason", summary["rejects"])),
        ),
    )


def _headlines(summary: dict[str, Any]) -> Markup:
    verdict = "held" if summary["held"] else "not held"
    return page.tiles(
        ("Commands a second", f"{summary['commands_per_s']:,}", verdict),
        ("Median", f"{show_ms(summary['p50_ms'])} ms", ""),
        ("p99", f"{show_ms(summary['p99_ms'])} ms", f"p99.9 {show_ms(summary['p999_ms'])} ms"),
        ("Lost", f"{summary['lost']:,}", f"of {summary['sent']:,} sent"),
        ("Trades", f"{summary['trades']:,}", f"{summary['rejected']:,} rejections"),
        ("Balance", f"{summary['balance']:.2f}", "busiest shard over the mean"),
    )


def _counts(heading: str, counts: dict[str, int]) -> Markup:
    ranked = sorted(counts.items(), key=lambda item: -item[1])
    return page.table((heading, "count"), [(name, f"{count:,}") for name, count in ranked])


def _latency_axis(all_latencies: Iterable[Latencies], also: float | None = None) -> axes.Axis:
    values = [ms for one in all_latencies for p in (50, 100) if (ms := one.ms(p))]
    values += [also] if also else []
    return axes.logarithmic(min(values, default=1), max(values, default=1))


def _percentile_chart(
    title: str,
    x: axes.Axis,
    points: Sequence[tuple[float, Latencies]],
    width: int,
    also: float | None = None,
) -> Chart:
    chart = Chart(title, x, _latency_axis((one for _, one in points), also), width=width)
    for percentile, colour, name in _SERIES:
        line = [(at, ms) for at, one in points if (ms := one.ms(percentile))]
        chart.line(line, colour, name)
        chart.dots([(at, ms, 2.5, f"{name}: {show_ms(ms)} ms") for at, ms in line], colour)
    return chart


def _against_rate(steps: list[Step], max_p99: float | None) -> Markup:
    by_rate = {step.rate: step for step in steps if step.rate}  # the last try at each
    points = [(rate, by_rate[rate].latencies()) for rate in sorted(by_rate)]
    x = axes.linear(0, max(by_rate, default=1), ticks=8)
    chart = _percentile_chart("Milliseconds, by commands a second", x, points, FULL_WIDTH, max_p99)
    most_held = max((rate for rate, step in by_rate.items() if step.held), default=0)
    if most_held < max(by_rate, default=0):
        chart.shade([(most_held, x.high)], "grey", "lag grows")
    if max_p99:
        chart.level(max_p99, "ink", f"p99 limit, {max_p99:g} ms")
    return chart.render()


def _through_time(step: Step) -> Markup:
    x = axes.linear(0, step.seconds)
    return _percentile_chart("Milliseconds, by second", x, step.timeline(), HALF_WIDTH).render()


def _tail(latencies: Latencies) -> Markup:
    """Each step to the right is ten times rarer."""
    marks = [(math.log10(2), "50%"), (1, "90%"), (2, "99%"), (3, "99.9%"), (4, "99.99%")]
    x = axes.Axis(math.log10(2), 4, marks)
    chart = Chart("Milliseconds, by percentile", x, _latency_axis([latencies]), width=HALF_WIDTH)
    nines = [x.low + (x.high - x.low) * n / 60 for n in range(61)]
    chart.line([(n, latencies.ms(100 - 100 / 10**n)) for n in nines], "blue")
    return chart.render()


def _by_shard(step: Step, shards: int) -> Markup:
    latencies = [step.latencies(shard) for shard in range(shards)]
    labelled = range(0, shards, -(-shards // _SHARD_LABELS))
    x = axes.Axis(-0.5, shards - 0.5, [(shard, f"shard {shard}") for shard in labelled])
    y = axes.linear(0, max((one.ms(99.9) or 0 for one in latencies), default=1))
    chart = Chart("Milliseconds", x, y, height=200)
    width = min(0.25, shards / 25)
    for place, (percentile, colour, name) in enumerate(_SERIES):
        bars = [
            (left := shard + (place - 1.5) * width, left + 0.9 * width, 0, one.ms(percentile) or 0)
            for shard, one in enumerate(latencies)
        ]
        chart.bars(bars, colour, name)
    return chart.render()
