"""Running a file of commands, in this process or through a throwaway cluster."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain

from cluster.settings import MAX_SHARDS, PER_SYMBOL, Settings
from feed.exchange import Exchange
from feed.files.commands import CommandReader
from feed.files.events import event_writer
from feed.files.symbols import read_symbols
from feed.files.text import Source, complain
from shards.commands import SYMBOL, Command
from shards.errors import CurbError, InputError
from shards.events import FAULT, Event

Batches = Iterator[list[Command]]


def run(
    source: Source,
    *,
    symbols: str | None,
    rulebook: str,
    shards: str | None,
    http_port: int | None,
    csv: bool,
) -> None:
    if shards is None and http_port is not None:
        raise InputError("--http-port needs --shards: one process serves no metrics")
    listings = read_symbols(Source(symbols), rulebook=rulebook) if symbols else []
    settings = None
    if shards is not None:
        count = _count_symbols(source, listings) if shards == PER_SYMBOL else shards
        settings = Settings(
            shards=int(count) if str(count).isdecimal() else count, clock="commands"
        )
    batches = with_listings(listings, CommandReader(source, rulebook=rulebook).batches())

    faulty: set[str] = set()
    running = _here(batches) if settings is None else _on_cluster(batches, settings, http_port)
    with running as results, event_writer(csv=csv) as write:
        for events in results:
            write(events)
            faulty.update(event[1] for event in events if event[0] == FAULT)
    if faulty:
        raise CurbError(f"a book failed and was halted: see the fault events of {min(faulty)}")


def with_listings(listings: list[Command], batches: Batches) -> Batches:
    """They take the first command's time: any other could hold the file's clock back."""
    first = next(batches, [])
    timed = [(SYMBOL, first[0][1], *listing[2:]) for listing in listings] if first else []
    return chain([timed + first], batches)


def _count_symbols(source: Source, listings: list[Command]) -> int:
    if source.path is None or not source.path.is_file():
        raise InputError(f"--shards {PER_SYMBOL} reads the file twice, so it cannot be a pipe")
    commands = chain(listings, CommandReader(Source(source.path, report=lambda message: None)))
    count = len({command[2] for command in commands if command[0] == SYMBOL})
    if count > MAX_SHARDS:
        raise InputError(f"--shards {PER_SYMBOL} takes at most {MAX_SHARDS} symbols, not {count}")
    return max(count, 1)


@contextmanager
def _here(batches: Batches) -> Iterator[Iterator[list[Event]]]:
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000)  # books make no cycles, and sweeping a deep one is slow
    try:
        yield map(Exchange().apply, batches)
    finally:
        gc.set_threshold(*thresholds)


@contextmanager
def _on_cluster(
    batches: Batches, settings: Settings, http_port: int | None
) -> Iterator[Iterator[list[Event]]]:
    from cluster.stream import run_batches  # a run in one process loads none of the cluster
    from ops.hosting import hosted

    with hosted(settings, http_port or 0) as (cluster, http):
        if http_port is not None:
            complain(f"the live page and /metrics are at {http}")
        yield run_batches(cluster.connection, batches)
