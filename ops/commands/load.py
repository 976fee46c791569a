"""`curb load`."""

import math
import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import msgspec
import typer

from ops import options
from ops.market.mix import default_text, read_mix
from shards.errors import CurbError, InputError
from shards.limits import MAX_SYMBOLS

if TYPE_CHECKING:
    from ops.load.result import Result

_MOST_RATE = 1e9
_MOST_SECONDS = 7 * 24 * 3600


def command(
    symbols: Annotated[
        int, typer.Option(min=1, max=MAX_SYMBOLS, help="How many made-up symbols: LT1, LT2, …")
    ] = 500,
    rate: Annotated[
        str,
        typer.Option(
            metavar="R", help="Commands a second, or `max` for the most that holds without lag."
        ),
    ] = "20000",
    seconds: Annotated[float, typer.Option(help="How long the rate must be kept.")] = 10,
    shards: Annotated[
        str | None, typer.Option(metavar="N", help="For its own cluster. 2 unless given.")
    ] = None,
    fsync: Annotated[
        str | None,
        typer.Option(help="For its own cluster: always, everysec or, unless given, no."),
    ] = None,
    data: options.Data = None,
    redis: options.Redis = None,
    seed: Annotated[int, typer.Option(min=0, max=2**62, help="Same seed, same commands.")] = 1,
    mix: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Changes to the mix, as TOML.")
    ] = None,
    print_mix: Annotated[
        bool, typer.Option("--print-mix", help="Print the default mix, and stop.")
    ] = False,
    max_p99: Annotated[
        float | None, typer.Option(metavar="MS", help="Exit with 1 if p99 is over this.")
    ] = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write an HTML page. Four lower rates are run for it."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=256, help="Send from so many Ray actors.")
    ] = None,
    ray: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="The Ray head for --workers; else a private one."),
    ] = None,
    as_json: options.Json = False,
    http_port: options.HttpPort = 0,
    timeout: options.Timeout = 60,
) -> None:
    """Load a cluster with a made-up market, and measure its latency, shard by shard.

    It starts a throwaway cluster, unless given one by --data or --redis.
    Latency runs from when a command was due until its answer is back.
    The exit status is 1 if a command is lost, or p99 is over --max-p99.
    """
    if print_mix:
        print(default_text(), end="")
        return

    from cluster.raynode import split_address
    from cluster.settings import Settings
    from ops.hosting import hosted
    from ops.load.run import Plan, run_load
    from ops.load.view import View

    borrowed = bool(data or redis)
    if borrowed and (shards or fsync):
        raise InputError("--shards and --fsync are for a cluster of its own, not a given one")
    if ray and split_address(ray) and not redis:
        raise InputError("workers on --ray need --redis URL, to reach the cluster from there")
    _check_range("--seconds", seconds, _MOST_SECONDS)
    if max_p99 is not None:
        _check_range("--max-p99", max_p99, math.inf)
    workers = workers or (1 if ray else 0)
    plan = Plan(
        symbols, _rate(rate), seconds, read_mix(mix), seed, bool(report), workers, ray, borrowed
    )
    settings = Settings(
        shards=int(shards) if shards and shards.isdecimal() else shards, fsync=fsync
    )
    if report and (report.is_dir() or not report.parent.is_dir()):
        raise InputError(f"--report {report}: not a file in a folder that exists")
    with ExitStack() as stack:
        view = stack.enter_context(View())
        if borrowed:
            connection = options.connect(data, redis, timeout)
        else:
            cluster, url = stack.enter_context(hosted(settings, http_port))
            connection = replace(cluster.connection, timeout=timeout)
            view.say(f"the live page is at {url}")
        result = run_load(connection, plan, view)
    _present(result, as_json, report, max_p99)


def _check_range(option: str, value: float, most: float) -> None:
    if not 0 < value <= most:
        limit = f", and at most {most:,.0f}" if most < math.inf else ""
        raise InputError(f"{option} must be over 0{limit}, not {value:g}")


def _rate(text: str) -> float | None:
    if text == "max":
        return None
    try:
        rate = float(text)
    except ValueError:
        raise InputError(f"--rate is commands a second, or max, not {text[:40]!r}") from None
    _check_range("--rate", rate, _MOST_RATE)
    return int(rate) if rate.is_integer() else rate


def _present(result: "Result", as_json: bool, report: Path | None, max_p99: float | None) -> None:
    from ops.load.report import render
    from ops.load.view import print_result

    if as_json:
        print(msgspec.json.encode(result.summary()).decode())
    else:
        print_result(result)
    for warning in result.warnings():
        print(warning, file=sys.stderr)
    if report:
        report.write_text(render(result, max_p99), encoding="utf-8")
    if failure := result.failure(max_p99):
        raise CurbError(failure)
