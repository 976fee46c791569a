"""The receiving half of a session: the throttle, and putting messages back in sequence."""

from collections import deque
from typing import Final

from cluster.fix.codec import Message
from cluster.fix.ledger import Cell
from shards.times import MILLISECOND

THROTTLE_WINDOW: Final = 100 * MILLISECOND
# We ask for everything after a gap, so an early message that is not kept comes again.
MAX_EARLY_MESSAGES: Final = 1000


class Throttle:
    """So many messages in any window. The rest wait their turn, and none is dropped."""

    def __init__(self, messages: int) -> None:
        self._times: deque[int] = deque(maxlen=messages)

    def opens_at(self) -> int:
        full = len(self._times) == self._times.maxlen
        return self._times[0] + THROTTLE_WINDOW if full else 0

    def count(self, now: int) -> None:
        self._times.append(now)


class Inbound:
    def __init__(self, expected: Cell[int]) -> None:
        self._expected = expected
        self._early: dict[int, Message | None] = {}
        self._gap_end = 0
        self._moved_at = 0

    @property
    def expected(self) -> int:
        return self._expected.value

    def advance(self, now: int) -> None:
        self._expected.set(self.expected + 1)
        self._moved_at = now

    def jump(self, number: int, now: int) -> None:
        self._expected.set(number)
        self._moved_at = now
        self._early = {early: kept for early, kept in self._early.items() if early >= number}

    def hold(self, number: int, message: Message | None, now: int, patience: int) -> bool:
        """Keep a message that is ahead of its turn, or only its place if it has been acted on.

        True if the peer should be asked to resend: once for a gap, and again if that has stalled.
        """
        if len(self._early) < MAX_EARLY_MESSAGES:
            self._early.setdefault(number, message)
        if self.expected <= self._gap_end and now - self._moved_at < patience:
            return False
        self._gap_end, self._moved_at = number, now
        return True

    def take_due(self, now: int) -> Message | None:
        """A message that came early and whose turn it now is."""
        while self.expected in self._early:
            if message := self._early.pop(self.expected):
                return message
            self.advance(now)
        return None

    def forget_early(self) -> None:
        self._early.clear()
        self._gap_end = 0
