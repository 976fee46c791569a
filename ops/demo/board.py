"""What the demo shows, kept up from the commands sent and the events that come back."""

from collections import deque
from dataclasses import dataclass, field

from ops.demo.morning import STAR
from ops.replay.away import AwayQuote
from shards import commands, events
from shards.commands import Command
from shards.events import Event
from shards.prices import format_price
from shards.times import format_time

_WATCHED = 40
_TAPE = 40


@dataclass
class Row:
    """One symbol of the watch list."""

    prev_close: int
    away: AwayQuote = field(default_factory=AwayQuote)
    last: int = 0
    volume: int = 0
    crumbles: int = 0
    crumbled_in: dict[str, int] = field(default_factory=dict)  # the last frame, by side


class Board:
    def __init__(self) -> None:
        self.frame = self.now = 0
        self.commands = self.trades = self.crumbles = 0
        self.rows: dict[str, Row] = {}
        self.tape: deque[Event] = deque(maxlen=_TAPE)
        self.story: list[str] = []
        # The rest is the star's.
        self.state = "early"
        self.upper_band = 0
        self.indicative: Event | None = None
        self.prices: list[tuple[int, int, str]] = []  # price, upper band and state, by frame

    def add(self, batch: list[Command], caused: list[Event]) -> None:
        self.frame += 1
        self.now = batch[-1][1]
        self.commands += len(batch)
        for command in batch:
            kind, sym = command[0], command[2]
            if kind == commands.QUOTE and sym in self.rows:
                self.rows[sym].away.update(command)
                if sym == STAR:
                    self._watch_for_the_band(command[1])
            elif kind == commands.SYMBOL and (len(self.rows) < _WATCHED or sym == STAR):
                self.rows[sym] = Row(command[3])
        opened = [e for e in caused if e[0] == events.AUCTION and e[4] == "open" and e[6]]
        if opened:
            shares = sum(event[6] for event in opened)
            self._tell(opened[0][3], f"{len(opened):,} opening auctions match {shares:,} shares.")
        for event in caused:
            self._count(event)
            if event[1] == STAR:
                self._follow_star(event)
        self.prices.append((self._star_price(), self.upper_band, self.state))

    def _star_price(self) -> int:
        if self.state == "paused":
            return self.indicative[5] if self.indicative else 0
        return self.rows[STAR].away.bid

    def _count(self, event: Event) -> None:
        row = self.rows.get(event[1])
        if event[0] == events.TRADE:
            self.trades += 1
            self.tape.appendleft(event)
            if row:
                row.last = event[4]
                row.volume += event[5]
        elif event[0] == events.CRUMBLING and event[4] != "none":
            self.crumbles += 1
            if row:
                row.crumbles += 1
                row.crumbled_in[event[4]] = self.frame

    def _watch_for_the_band(self, t: int) -> None:
        """A limit state has no event of its own: it is the bid standing at the upper band."""
        if self.state == "core" and 0 < self.upper_band <= self.rows[STAR].away.bid:
            self.state = "limit"
            band = format_price(self.upper_band)
            self._tell(t, f"{STAR} is bid at its upper LULD band, {band}: a limit state.")

    def _follow_star(self, event: Event) -> None:
        kind, t = event[0], event[3]
        if kind == events.STATE:
            self.state, self.indicative = event[4], None
            if self.state == "paused":
                self._tell(t, f"After 15 seconds at the band, {STAR} pauses for five minutes.")
        elif kind == events.BANDS:
            self.upper_band = event[5]
        elif kind == events.IMBALANCE:
            self.indicative = event
        elif kind == events.AUCTION and event[4] == "halt":
            match = f"{event[6]:,} shares at {format_price(event[5])}"
            self._tell(t, f"{STAR} reopens with an auction of {match}.")

    def _tell(self, t: int, news: str) -> None:
        self.story.append(f"{format_time(t)[11:19]}  {news}")
