"""Plays the morning through a cluster at the pace of the wall clock, and sums it up."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from rich.console import Console
from rich.live import Live

from cluster.observer import Observer
from cluster.settings import Settings
from ops.demo.board import Board
from ops.demo.morning import FRAMES_PER_SECOND, Frame, Morning, frames
from ops.demo.shard_figures import ShardFigures, Shards
from ops.demo.view import Screen
from ops.hosting import hosted
from ops.replay import sheets
from ops.replay.playing import through_cluster
from ops.replay.summary import Summary
from shards.commands import Command

_COMMANDS_PER_FRAME = 250
_DRAW_EVERY_S = 0.08
_MOST_DRAWING = 0.35  # of the time, so that a slow terminal does not hold the market up
_FAR_BEHIND_S = 0.5

_NEXT = (
    ("curb run FILE", "your own orders in, their events out"),
    ("curb replay --quotes FILE", "trade a real day of TAQ quotes"),
    ("curb up --data DIR", "a cluster that lasts, for your own programs"),
    ("curb load", "find out how much this machine holds"),
)


def demo(seconds: float, symbols: int, shards: int, seed: int, http_port: int) -> None:
    console = Console(stderr=True, markup=False, highlight=False)
    morning, script = Morning(symbols, seed), frames(seconds)
    board, summary, interrupted = Board(), Summary(), False
    with ExitStack() as stack:
        with console.status(starting := f"Starting Redis, Ray and {shards} shards..."):
            if not console.is_terminal:
                console.print(starting)
            settings = Settings(shards=shards, clock="commands")
            cluster, url = stack.enter_context(hosted(settings, http_port))
            for batch, caused in through_cluster(cluster.connection, [morning.opening()]):
                board.add(batch, caused)
                summary.add(batch, caused)
        watched = Shards(stack.enter_context(Observer(cluster.connection)))
        screen = Screen(board, script, symbols, url, [])
        try:
            with _showing(console, screen) as show:
                for batch, caused in through_cluster(cluster.connection, _paced(morning, script)):
                    board.add(batch, caused)
                    summary.add(batch, caused)
                    screen.shards = watched.lately()
                    show()
        except KeyboardInterrupt:
            interrupted = True
        whole_run = watched.so_far()
    summary.close()
    sheets.show(_closing(screen, summary, whole_run), sys.stdout)
    summary.check()
    if interrupted:
        raise KeyboardInterrupt


def _paced(morning: Morning, script: list[Frame]) -> Iterator[list[Command]]:
    """On a slow machine the market thins out, so that the demo still ends on time."""
    start = time.monotonic()
    for n, frame in enumerate(script, 1):
        early_by = start + n / FRAMES_PER_SECOND - time.monotonic()
        time.sleep(max(early_by, 0))
        yield morning.during(frame, _COMMANDS_PER_FRAME // (1 if early_by > -_FAR_BEHIND_S else 10))


@contextmanager
def _showing(console: Console, screen: Screen) -> Iterator[Callable[[], None]]:
    """Gives a function that redraws the screen or, with no terminal, tells any news."""
    told, draw_at = 0, 0.0

    def tell() -> None:
        nonlocal told
        for news in screen.board.story[told:]:
            console.print(news, soft_wrap=True)
            told += 1

    def draw() -> None:
        nonlocal draw_at
        if (start := time.monotonic()) >= draw_at:
            live.update(screen, refresh=True)
            draw_at = start + max(_DRAW_EVERY_S, (time.monotonic() - start) / _MOST_DRAWING)

    if console.is_terminal and not console.is_dumb_terminal and console.encoding.startswith("utf"):
        with Live(console=console, screen=True, auto_refresh=False, redirect_stdout=False) as live:
            yield draw
    else:
        url = screen.url
        console.print(f"The live page is at {url} and metrics at {url}/metrics", soft_wrap=True)
        yield tell


def _closing(screen: Screen, summary: Summary, shards: list[ShardFigures]) -> list[sheets.Sheet]:
    story = [news.split("  ", 1) for news in screen.board.story]
    rows = [(str(s.shard), f"{s.symbols:,}", f"{s.commands:,}", s.median, s.p99) for s in shards]
    headings = ("Shard", "Symbols", "Commands", "Half within", "99% within")
    latency = "Latency runs from a command's entering the journal to its events' being stored."
    return [
        sheets.Sheet(f"A made-up morning in {screen.symbols:,} symbols", (), story, text_columns=2),
        sheets.overview(summary.figures(), "The market"),
        sheets.Sheet("The cluster", headings, rows, latency),
        sheets.Sheet("What next", (), _NEXT, text_columns=2),
    ]
