"""The sending half of a session: numbering, holding back, and sending again."""

from collections import deque
from collections.abc import Iterable
from typing import Final, NamedTuple

from cluster.fix import tags
from cluster.fix.codec import Field, format_timestamp, frame, pack
from cluster.fix.firms import Firm
from cluster.fix.ledger import Cell, Ledger
from cluster.fix.wire import Wire

# Far more than the sockets between us and a firm can hold, so whatever a broken connection
# swallowed is still here.
KEPT_FOR_RESEND: Final = 100_000


class Posted(NamedTuple):
    type: str
    body: bytes


class Sent(NamedTuple):
    type: str
    body: bytes
    time: int


class Outbound:
    """An application message takes its number only when a connection has room for it.

    Until then it is `waiting`, where neither a reset of the numbers nor the limit on what is kept
    for a resend can lose it.
    """

    def __init__(self, comp_id: str, firm: Firm, ledger: Ledger) -> None:
        self._address = pack([(tags.SENDER_COMP_ID, comp_id), (tags.TARGET_COMP_ID, firm.name)])
        self._left_out = frozenset() if firm.pillar_tags else tags.PILLAR_REPLY_TAGS
        self._next = Cell(ledger.table("next_out", firm.name, int), 1)
        self._sent = ledger.table("sent", firm.name, Sent)
        self.waiting = ledger.table("waiting", firm.name, Posted)
        self.resends: deque[range] = deque()
        self.last_written = 0

    @property
    def has_backlog(self) -> bool:
        return bool(self.resends or self.waiting)

    def post(self, type: str, fields: Iterable[Field]) -> None:
        """Queue an application message. Any header fields come first."""
        self.waiting.append(Posted(type, self._pack(fields)))

    def say(self, wire: Wire, type: str, fields: Iterable[Field], now: int) -> None:
        """Write a session message, which means nothing on a later connection."""
        self._number(wire, Posted(type, self._pack(fields)), now)

    def say_unnumbered(self, wire: Wire, type: str, fields: Iterable[Field], now: int) -> None:
        """Answer a stranger, who must neither learn the session's numbers nor move them."""
        wire.outgoing += self._frame(type, 1, self._pack(fields), now)

    def flush(self, wire: Wire, now: int) -> None:
        while self.resends and wire.has_room:
            self._resend_next(wire, now)
        while self.waiting and wire.has_room:
            self._number(wire, self.waiting.pop_first(), now)

    def ask_resend(self, first: int, last: int) -> None:
        """A `last` of 0 is the last that we have sent."""
        end = min(last + 1, self._next.value) if last else self._next.value
        if first < end:
            self.resends.append(range(first, end))

    def reset(self) -> None:
        self._next.set(1)
        self.resends.clear()
        while self._sent:
            self._sent.pop_first()

    def _number(self, wire: Wire, message: Posted, now: int) -> None:
        number = self._next.value
        self._next.set(number + 1)
        if message.type == tags.REJECT or message.type not in tags.SESSION_TYPES:
            self._sent.put(number, Sent(message.type, message.body, now))
            if len(self._sent) > KEPT_FOR_RESEND:
                self._sent.pop_first()
        wire.outgoing += self._frame(message.type, number, message.body, now)
        self.last_written = now

    def _resend_next(self, wire: Wire, now: int) -> None:
        wanted = self.resends.popleft()
        sent = self._sent.get(wanted.start)
        resume = wanted.start + 1
        if sent is None:
            resume = min(next(self._sent.numbers(wanted.start), wanted.stop), wanted.stop)
            gap_fill = pack([(tags.NEW_SEQ_NO, resume), (tags.GAP_FILL_FLAG, "Y")])
            sent = Sent(tags.SEQUENCE_RESET, gap_fill, now)
        first_time = format_timestamp(min(sent.time, now))  # in case the clock has been set back
        again = pack([(tags.POSS_DUP_FLAG, "Y"), (tags.ORIG_SENDING_TIME, first_time)])
        wire.outgoing += self._frame(sent.type, wanted.start, again + sent.body, now)
        self.last_written = now
        if resume < wanted.stop:
            self.resends.appendleft(range(resume, wanted.stop))

    def _pack(self, fields: Iterable[Field]) -> bytes:
        return pack([field for field in fields if field[0] not in self._left_out])

    def _frame(self, type: str, number: int, body: bytes, now: int) -> bytes:
        time = format_timestamp(now)
        head = pack([(tags.MSG_TYPE, type), (tags.MSG_SEQ_NUM, number), (tags.SENDING_TIME, time)])
        return frame(head + self._address + body)
