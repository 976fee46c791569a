"""`curb run` and `curb replay` on ten times the input: time in step with it, and memory not."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import msgspec

from ops.market.flow import Market
from ops.market.listings import make_listings
from ops.market.mix import read_mix
from ops.targets.rows import CURB, Row, Setup, interleaved, output_of
from shards.commands import QUOTE, Command
from shards.parsing import describe_command
from shards.prices import format_price
from shards.times import DEFAULT_START, MILLISECOND, format_time

_SYMBOLS = 20  # so few that the books are full early on, and memory has no cause to grow
_AT_ONE_TIME = 10

# A child's peak memory starts at its parent's, so a parent that is small does the measuring.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_PEAK_UNIT = 1 if sys.platform == "darwin" else 1024


def _market(only_quotes: bool) -> Iterator[Command]:
    mix = read_mix()
    if only_quotes:
        steps = dict.fromkeys(mix.steps, 0.0) | {"quote": 15, "move": 0.4}
        mix = msgspec.structs.replace(mix, steps=steps)
    market, t = Market(make_listings(_SYMBOLS, mix), mix, 1), DEFAULT_START
    yield from market.opening(t)
    while t := t + MILLISECOND:
        yield from market.take(_AT_ONE_TIME, t)


def _command_lines() -> Iterator[str]:
    for command in _market(only_quotes=False):
        yield msgspec.json.encode(describe_command(command)).decode()


def _taq_lines() -> Iterator[str]:
    yield "DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,SYM_ROOT"
    for kind, t, sym, *rest in _market(only_quotes=True):
        if kind == QUOTE:
            venue, bid, bid_qty, ask, ask_qty = rest
            day, _, clock = format_time(t)[:-6].partition("T")
            sides = f"{format_price(bid)},{bid_qty // 100},{format_price(ask)},{ask_qty // 100}"
            yield f"{day},{clock},{venue},{sides},R,{sym}"


def _write(path: Path, lines: Iterator[str], count: int) -> Path:
    with path.open("w") as file:
        file.writelines(next(lines) + "\n" for _ in range(count))
    return path


def _cost(*arguments: object) -> tuple[float, float]:
    seconds, peak = output_of(sys.executable, "-S", "-c", _MEASURE, *CURB, *arguments).split()
    return float(seconds), int(peak) * _PEAK_UNIT / 1e6


def _tenfold(
    setup: Setup, lines: Callable[[], Iterator[str]], fewer: int, *call: str
) -> Iterator[Row]:
    counts = setup.sized(fewer), 10 * setup.sized(fewer)
    paths = [_write(setup.scratch / f"{call[0]}-{count}", lines(), count) for count in counts]
    runs = interleaved(min(setup.rounds, 2), *[partial(_cost, *call, path) for path in paths])
    (short_s, short_mb), (long_s, long_mb) = (map(min, zip(*run, strict=True)) for run in runs)
    what = f"`curb {call[0]}` on ten times the input"
    detail = f"{counts[1]:,} lines in {long_s:.1f} s, a tenth in {short_s:.1f} s"
    yield Row(f"{what}: time", long_s / short_s, at_most=11, detail=detail)
    detail = f"{long_mb:.0f} and {short_mb:.0f} MB at the peak"
    yield Row(f"{what}: memory", long_mb / short_mb, at_most=1.2, detail=detail)


def long_files(setup: Setup) -> Iterator[Row]:
    yield from _tenfold(setup, _command_lines, 50_000, "run")
    # Enough that the shorter file too fills the buffer in which quotes are sorted.
    yield from _tenfold(setup, _taq_lines, 110_000, "replay", "--quotes")
