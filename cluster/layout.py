"""How a cluster is cut into shards, and where each thing is kept in Redis."""

from typing import Final, NamedTuple

import msgspec

from cluster.entries import Damaged

FORMAT: Final = 1

# A shard's three streams. The feed handler reads the first and writes the second, which the
# shard reads. A stage is named after the stream that it reads.
FEED: Final = "feed"
JOURNAL: Final = "journal"
EVENTS: Final = "events"
STAGES: Final = (FEED, JOURNAL)

LAYOUT: Final = "curb:layout"  # on the first server only, like the next two
SUPERVISOR: Final = "curb:supervisor"
ARCHIVE_QUESTIONS: Final = "curb:questions"
GATE: Final = "curb:gate"  # on every server, like the next two
OUTBOX: Final = "curb:outbox"
SENDER_PREFIX: Final = "curb:sender:"


class Stream(NamedTuple):
    generation: int
    shard: int
    kind: str

    @property
    def key(self) -> str:
        return f"curb:{self.generation}:{self.shard}:{self.kind}"

    @property
    def state(self) -> str:
        """A hash: who reads this stream, and how far it has got."""
        return f"{self.key}:state"

    @property
    def snapshot(self) -> str:
        return f"{self.key}:snapshot"

    @property
    def questions(self) -> str:
        return f"{self.key}:questions"

    @property
    def symbol_stats(self) -> str:
        return f"{self.key}:symbols"

    @property
    def downstream(self) -> "Stream":
        return self._replace(kind=JOURNAL if self.kind == FEED else EVENTS)


class Layout(msgspec.Struct, frozen=True, kw_only=True):
    """Resharding begins a new generation, with new streams, by replacing this one value."""

    format: int = FORMAT
    cluster: str
    clock: str
    fsync: str
    servers: tuple[str, ...]  # without passwords; one empty name for the embedded server
    shards: int
    per_symbol: bool = False
    pins: tuple[str, ...] = ()  # each alone on one of the last shards
    feeds: int = 1
    past: tuple[tuple[int, ...], ...] = ()  # the length of each journal of each earlier generation

    @property
    def generation(self) -> int:
        return len(self.past)

    def shards_in(self, generation: int) -> int:
        return self.shards if generation == self.generation else len(self.past[generation])

    def stream(self, shard: int, kind: str) -> Stream:
        return Stream(self.generation, shard, kind)

    def server_of(self, shard: int) -> int:
        return shard % len(self.servers)

    def shards_on(self, server: int) -> range:
        return range(server, self.shards, len(self.servers))

    def pinned(self) -> dict[int, str]:
        return dict(enumerate(self.pins, self.shards - len(self.pins)))

    def feed_shards(self) -> list[range]:
        """Each feed handler's shards. They share a server, so that it has one to wait on."""
        handlers = -(-self.feeds // len(self.servers)) * len(self.servers)
        return [range(feed, self.shards, handlers) for feed in range(min(handlers, self.shards))]


def places_key(generation: int) -> str:
    """A hash from symbol to shard. A symbol keeps its place for a whole generation."""
    return f"curb:places:{generation}"


def check_format(found: object, where: object) -> None:
    if found != FORMAT:
        raise Damaged(f"{where} has format {found}, and this Curb reads format {FORMAT}: upgrade")


def decode_layout(data: bytes, where: str) -> Layout:
    try:
        check_format(msgspec.json.decode(data, type=dict).get("format"), where)
        return msgspec.json.decode(data, type=Layout)
    except msgspec.DecodeError as error:
        raise Damaged(f"{LAYOUT} in {where} is damaged: {error}") from None
