"""One symbol's day, boiled down as it passes to about what a chart can show."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Final, TypeVar

from ops.replay.away import AwayQuote
from ops.report.axes import Axis
from shards import commands, events
from shards.commands import Command
from shards.events import Event
from shards.times import SECOND

SLICES: Final = 480
CLOSE_UP: Final = 5 * SECOND
_MOST_KEPT: Final = 2000  # of any one list, so that no input can make the page huge

Touch = tuple[int, int, int]  # time, bid, offer
Item = TypeVar("Item")


@dataclass(slots=True)
class Slice:
    """A sliver of the time axis."""

    bid: int = 0  # these three as it ends
    ask: int = 0
    bands: tuple[int, int] | None = None  # None: unchanged
    quoted: bool = False
    volume: int = 0  # in continuous trading
    value: int = 0
    routed: int = 0
    bid_crumbles: int = 0
    ask_crumbles: int = 0


@dataclass(slots=True)
class CloseUp:
    """A few seconds in full."""

    touches: list[Touch] = field(default_factory=list)
    trades: list[Event] = field(default_factory=list)
    crumbles: list[tuple[int, str, int]] = field(default_factory=list)  # time, side, price

    def interest(self) -> int:
        return (1 + len(self.trades)) * (1 + len(self.crumbles)) if self.touches else 0


class Timeline:
    def __init__(self, sym: str, axis: Axis) -> None:
        self.sym = sym
        self.axis = axis
        self.slices = [Slice() for _ in range(SLICES)]
        self.milestones: list[Event] = []  # states and auctions
        self._windows: dict[int, CloseUp] = defaultdict(CloseUp)
        self._away = AwayQuote()

    def add(self, batch: list[Command], caused: list[Event]) -> None:
        for command in batch:
            if command[0] == commands.QUOTE and command[2] == self.sym:
                self._quote(command)
        for event in caused:
            if event[1] == self.sym:
                self._event(event)
        best, current = self.close_up()[0] // CLOSE_UP, batch[-1][1] // CLOSE_UP
        for window in self._windows.keys() - {best, current}:
            del self._windows[window]

    def close_up(self) -> tuple[int, CloseUp]:
        """The liveliest few seconds, and when they begin."""
        windows = self._windows
        best = max(sorted(windows), key=lambda window: windows[window].interest(), default=0)
        return best * CLOSE_UP, windows[best]

    def _slice(self, t: int) -> Slice:
        share = self.axis.share(t)
        return self.slices[min(int(share * SLICES), SLICES - 1)] if 0 <= share <= 1 else Slice()

    def _quote(self, quote: Command) -> None:
        t = quote[1]
        away, touches = self._away, self._windows[t // CLOSE_UP].touches
        if not touches:
            touches.append((t - t % CLOSE_UP, away.bid, away.ask))
        if away.update(quote):
            _keep(touches, (t, away.bid, away.ask))
            sliver = self._slice(t)
            sliver.bid, sliver.ask, sliver.quoted = away.bid, away.ask, True

    def _event(self, event: Event) -> None:
        kind, t = event[0], event[3]
        if kind == events.TRADE and event[10] != "none":
            sliver = self._slice(t)
            sliver.volume += event[5]
            sliver.value += event[4] * event[5]
            _keep(self._windows[t // CLOSE_UP].trades, event)
        elif kind == events.ROUTED:
            self._slice(t).routed += event[8]
        elif kind == events.CRUMBLING and event[4] != "none":
            self._crumble(t, event[4])
        elif kind == events.BANDS:
            self._slice(t).bands = event[4:6]
        elif kind in (events.STATE, events.AUCTION):
            _keep(self.milestones, event)
            if event[4] in ("close", "late"):  # the bands end with the core session, unannounced
                self._slice(t).bands = (0, 0)

    def _crumble(self, t: int, side: str) -> None:
        sliver, window = self._slice(t), self._windows[t // CLOSE_UP]
        sliver.bid_crumbles += side == "bid"
        sliver.ask_crumbles += side == "ask"
        before = next((touch for touch in reversed(window.touches) if touch[0] < t), (0, 0, 0))
        if price := before[1 if side == "bid" else 2]:
            _keep(window.crumbles, (t, side, price))


def _keep(kept: list[Item], item: Item) -> None:
    if len(kept) < _MOST_KEPT:
        kept.append(item)
