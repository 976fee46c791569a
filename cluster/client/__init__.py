"""Curb from Python. What this module exports is the public surface: see docs/client.md."""

from cluster.client.aio import AsyncClient, AsyncEventStream
from cluster.client.client import Answer, Client, Refused, connect, in_process
from cluster.client.events import (
    Accepted,
    Auction,
    Bands,
    Book,
    Cancelled,
    Crumbling,
    Event,
    Fault,
    Imbalance,
    Piece,
    Rejected,
    Replaced,
    Repriced,
    Routed,
    State,
    Trade,
    Waiting,
)
from cluster.client.stream import EventStream
from shards.errors import CurbError, InputError

__all__ = [
    "Accepted",
    "Answer",
    "AsyncClient",
    "AsyncEventStream",
    "Auction",
    "Bands",
    "Book",
    "Cancelled",
    "Client",
    "Crumbling",
    "CurbError",
    "Event",
    "EventStream",
    "Fault",
    "Imbalance",
    "InputError",
    "Piece",
    "Refused",
    "Rejected",
    "Replaced",
    "Repriced",
    "Routed",
    "State",
    "Trade",
    "Waiting",
    "connect",
    "in_process",
]
