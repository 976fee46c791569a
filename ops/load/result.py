"""What a load test found: the figures that the table, the JSON and the report all show."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from cluster.observer import Status
from ops.load.step import Latencies, Step
from shards import events

_MANY_REJECTS = 0.25


@dataclass(frozen=True)
class Result:
    step: Step  # the one that counts
    steps: list[Step]  # every one, in the order run
    status: Status
    symbols: Counter[int]  # by shard
    workers: int
    seed: int
    fsync: str

    @property
    def balance(self) -> float:
        """The busiest shard's commands over the mean: 1 is even."""
        sent = self.step.sent
        return max(sent.values()) * len(self.status.shards) / sent.total() if sent else 1

    @property
    def rejected_share(self) -> float:
        return self.step.rejects.total() / max(1, self.step.answered.total())

    @property
    def generator_limited(self) -> bool:
        """Judged by the last step that did not hold: under `--rate max`, just over the limit."""
        failed = [step for step in self.steps if step.rate and not step.held]
        return bool(failed) and failed[-1].generator_limited

    def warnings(self) -> list[str]:
        step, found = self.step, []
        if self.generator_limited:
            found.append(
                "The generator is the limit, not the cluster: it was busy and fell behind its "
                "schedule. Give it more cores, or machines, with --workers."
            )
        elif step.rate and not step.held and not step.lost:
            found.append(f"The cluster did not hold {step.rate:,.10g} commands a second: lag grew.")
        if step.unsent:
            found.append(f"{step.unsent:,} commands fell due too long ago, and were never sent.")
        if self.rejected_share > _MANY_REJECTS:
            reason = step.rejects.most_common(1)[0][0]
            found.append(f"{self.rejected_share:.0%} of commands were rejected, most as {reason}.")
        return found

    def failure(self, max_p99: float | None) -> str:
        """Why the run fails, if it does."""
        step = self.step
        if step.lost or step.fault:
            return f"{step.lost:,} commands were not answered: {step.fault}"
        p99 = step.latencies().ms(99)
        if max_p99 is not None and p99 is not None and p99 > max_p99:
            return f"p99 is {show_ms(p99)} ms, over the limit of {max_p99:g} ms"
        return ""

    def summary(self) -> dict[str, Any]:
        step = self.step
        return {
            "sent": step.sent.total(),
            "answered": step.answered.total(),
            "lost": step.lost,
            "unsent": step.unsent,
            **_speed(step),
            "seconds": step.seconds,
            "generator_limited": self.generator_limited,
            "accepted": step.events[events.ACCEPTED],
            "trades": step.events[events.TRADE],
            "rejected": step.rejects.total(),
            "rejects": dict(step.rejects.most_common()),
            "events": {events.NAMES[kind]: count for kind, count in sorted(step.events.items())},
            "balance": round(self.balance, 3),
            "symbols": self.symbols.total(),
            "workers": self.workers,
            "seed": self.seed,
            "fsync": self.fsync,
            "cpu_us_per_command": {
                stage: round(seconds * 1e6 / max(1, step.answered.total()), 2)
                for stage, seconds in step.cpu_s.items()
            },
            "shards": shard_rows(step, self.status, self.symbols),
            "steps": [_speed(one) for one in self.steps if one.rate],
            "warnings": self.warnings(),
        }


def _speed(step: Step) -> dict[str, Any]:
    return {
        "rate": step.rate,
        "commands_per_s": round(step.commands_per_s),
        "held": step.held,
        **_percentiles(step.latencies()),
    }


def _percentiles(latencies: Latencies) -> dict[str, float | None]:
    names = {"p50_ms": 50, "p99_ms": 99, "p999_ms": 99.9, "max_ms": 100}
    return {name: latencies.ms(percentile) for name, percentile in names.items()}


def shard_rows(step: Step, status: Status, symbols: Counter[int]) -> list[dict[str, Any]]:
    """`lag` is the commands sent and not yet answered, and `max_lag` the most that was seen."""
    return [
        {
            "shard": (shard := one.shard),
            "symbols": symbols[shard],
            "sent": step.sent[shard],
            "answered": step.answered[shard],
            "commands_per_s": round(step.per_second(step.answered[shard])),
            **_percentiles(step.latencies(shard)),
            "lag": step.sent[shard] - step.answered[shard],
            "max_lag": step.most_lag[shard],
            "memory_bytes": one.memory_bytes,
        }
        for one in status.shards
    ]


SHARD_HEADINGS = (
    "shard",
    "symbols",
    "per s",
    "p50 ms",
    "p99 ms",
    "p99.9 ms",
    "lag",
    "peak lag",
    "MB",
)


def shard_cells(row: dict[str, Any]) -> list[str]:
    return [
        *(f"{row[key]:,}" for key in ("shard", "symbols", "commands_per_s")),
        *(show_ms(row[key]) for key in ("p50_ms", "p99_ms", "p999_ms")),
        *(f"{row[key]:,}" for key in ("lag", "max_lag")),
        f"{row['memory_bytes'] / 1e6:,.0f}",
    ]


def show_ms(ms: float | None) -> str:
    return "-" if ms is None else f"{ms:,.2f}" if ms < 100 else f"{ms:,.0f}"
