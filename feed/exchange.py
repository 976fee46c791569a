"""The whole exchange in one process."""

from feed.handler import FeedHandler
from shards.commands import Command
from shards.events import Event
from shards.shard import Shard


class Exchange:
    """A feed handler in front of a shard. Each symbol's events are those that a cluster gives."""

    def __init__(self, clock: str = "commands") -> None:
        self.feed = FeedHandler(clock)
        self.shard = Shard(clock)

    def apply(self, commands: list[Command], stamp: int = 0) -> list[Event]:
        return self.shard.apply(self.feed.apply(commands, stamp), stamp)
