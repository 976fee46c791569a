"""Batches of commands, each paired with the events that it caused."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from feed.exchange import Exchange
from shards.commands import Command
from shards.events import Event

if TYPE_CHECKING:
    from cluster.connection import Connection

Played = Iterator[tuple[list[Command], list[Event]]]


def in_process(batches: Iterable[list[Command]]) -> Played:
    exchange = Exchange("commands")
    return ((batch, exchange.apply(batch)) for batch in batches)


def through_cluster(connection: "Connection", batches: Iterable[list[Command]]) -> Played:
    from cluster.stream import run_batches  # a run in one process needs no Redis client

    in_flight: deque[list[Command]] = deque()

    def noted() -> Iterator[list[Command]]:
        for batch in batches:
            in_flight.append(batch)
            yield batch

    for caused in run_batches(connection, noted()):
        yield in_flight.popleft(), caused
