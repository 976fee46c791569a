"""What a cluster is started with."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final

from shards.commands import Command, choice
from shards.errors import InputError

PER_SYMBOL: Final = "per-symbol"
CLOCKS: Final = ("open", "wall", "commands")
FSYNCS: Final = ("always", "everysec", "no")
DEFAULT_SHARDS: Final = 2
MAX_SHARDS: Final = 256


@dataclass(frozen=True, kw_only=True)
class Settings:
    data: Path | None = None  # without a folder, the cluster is thrown away when it stops
    shards: int | str | None = None  # a number, PER_SYMBOL, or None to keep what the folder has
    pins: Sequence[str] = ()
    feeds: int = 1
    clock: str | None = None
    symbols: Sequence[Command] = ()  # listed before the cluster counts as ready
    fsync: str | None = None
    redis: Sequence[str] = field(default=(), repr=False)
    ray: str | None = None
    ray_host: str | None = None  # this machine's address, as other Ray nodes reach it
    ray_nodes: int = 1  # wait for so many nodes before placing the shards
    max_lag: int = 200_000  # commands that may wait for one shard
    patience: float = 5.0  # seconds of silence after which an actor is replaced
    snapshot_after: float = 1.5  # seconds of matching, which is what a restart has to replay
    keep_bytes: int = 4 << 20  # of each stream, left in Redis after it has been archived

    def __post_init__(self) -> None:
        if self.shards not in (None, PER_SYMBOL) and self.shards not in range(1, MAX_SHARDS + 1):
            raise InputError(f"--shards is a number from 1 to {MAX_SHARDS}, or {PER_SYMBOL}")
        if self.clock is not None:
            choice("--clock", self.clock, CLOCKS)
        if self.fsync is not None:
            choice("--fsync", self.fsync, FSYNCS)
        if len(set(self.redis)) < len(self.redis):
            raise InputError("--redis names one server twice")

    @property
    def sync(self) -> str:
        return self.fsync or ("always" if self.data else "no")
