"""A load test on the terminal: a live table while it runs, and the closing one."""

from collections import Counter
from typing import Any, Self

from rich import box
from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from cluster.observer import Status
from ops.load.result import SHARD_HEADINGS, Result, shard_cells, shard_rows, show_ms
from ops.load.step import Step

_LIVE_SHARDS = 16


def _table(rows: list[dict[str, Any]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in SHARD_HEADINGS:
        table.add_column(heading, justify="right", overflow="fold")
    for row in rows:
        table.add_row(*shard_cells(row))
    return table


def _name(step: Step) -> str:
    return f"{step.rate:,.10g} commands a second" if step.rate else "as fast as it will go"


class View:
    """Progress, on standard error: a line for each step, and on a terminal a live table."""

    def __init__(self) -> None:
        self._console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
        self._live = Live(
            console=self._console, auto_refresh=False, transient=True, redirect_stdout=False
        )
        self.is_live = self._console.is_terminal

    def __enter__(self) -> Self:
        if self.is_live:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def say(self, text: str) -> None:
        self._console.print(text, style="dim")

    def show(self, step: Step, status: Status, symbols: Counter[int]) -> None:
        rows = shard_rows(step, status, symbols)
        for row in rows:
            row["commands_per_s"] = round(row["answered"] / max(step.elapsed, 1e-3))
        if len(rows) > _LIVE_SHARDS:
            rows = sorted(rows, key=lambda row: -(row["p99_ms"] or 0))[:_LIVE_SHARDS]
        title = Text(f"{_name(step)}: {step.elapsed:.0f} of {step.seconds:g} s", style="bold")
        self._live.update(Group(title, _table(rows)), refresh=True)

    def step_done(self, step: Step) -> None:
        self._live.update("")
        if step.rate is None:
            self.say(f"{_name(step)}: {step.commands_per_s:,.0f} commands a second")
            return
        verdict = "held" if step.held else "not held"
        p50, p99 = map(show_ms, map(step.latencies().ms, (50, 99)))
        self.say(f"{_name(step)} for {step.seconds:g} s: {verdict}, p50 {p50} ms, p99 {p99} ms")


def print_result(result: Result) -> None:
    summary = result.summary()
    console = Console(markup=False, highlight=False)
    console.print(_table(summary["shards"]))
    p50, p99, p999, worst = (show_ms(summary[f"{p}_ms"]) for p in ("p50", "p99", "p999", "max"))
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in summary["rejects"].items())
    lines = {
        "rate": f"{summary['commands_per_s']:,} commands a second, "
        + ("held" if summary["held"] else "not held"),
        "latency": f"p50 {p50} ms, p99 {p99} ms, p99.9 {p999} ms, worst {worst} ms",
        "commands": "{sent:,} sent, {answered:,} answered, {lost:,} lost".format(**summary),
        "orders": "{accepted:,} accepted, {trades:,} trades".format(**summary),
        "rejected": f"{result.rejected_share:.1%} of commands" + (reasons and f": {reasons}"),
        "balance": f"the busiest shard took {result.balance:.2f} times the mean",
    }
    for label, line in lines.items():
        console.print(Text.assemble((f"{label:10}", "bold"), line), soft_wrap=True)
