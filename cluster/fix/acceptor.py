"""Takes connections from strangers, and hands each to a session once it has shown a password."""

import hmac
from typing import Final

from cluster.fix import tags
from cluster.fix.codec import VERSION, Endless, Field, Garbled, Message, parse_timestamp
from cluster.fix.session import MAX_CLOCK_SKEW, Note, Session
from cluster.fix.wire import Wire
from shards.times import MINUTE, NEVER, SECOND

LOGON_TIMEOUT: Final = 10 * SECOND
MAX_STRANGERS: Final = 256
MAX_WRONG_PASSWORDS: Final = 100  # for one firm, from one address
LOCKOUT: Final = MINUTE

_MAX_SUSPECTS: Final = 10_000
_MAX_NOTES_PER_SECOND: Final = 10
_BAD_CREDENTIALS: Final = 5  # a SessionStatus(1409)


class Acceptor:
    def __init__(self, comp_id: str, sessions: dict[str, Session], note: Note) -> None:
        self._comp_id = comp_id
        self._sessions = sessions
        self._note = note
        self._strangers: list[Wire] = []
        self._suspects: dict[tuple[str, str], tuple[int, int]] = {}  # wrong passwords, and when
        self._noted = (0, 0)  # a second, and how many refusals it has had

    def connect(self, wire: Wire) -> None:
        self._strangers.append(wire)
        if len(self._strangers) > MAX_STRANGERS:
            # Make room at the cost of whoever holds the most, so that a flood locks nobody out.
            peers = [stranger.peer for stranger in self._strangers]
            self._strangers.pop(peers.index(max(set(peers), key=peers.count))).closed = True

    def turn(self, now: int) -> None:
        # Sessions go first, so that one whose firm has hung up is free for its new connection.
        for session in self._sessions.values():
            if session.wire:
                session.turn(now)
        self._strangers = [wire for wire in self._strangers if self._keeps_waiting(wire, now)]

    def next_due(self) -> int:
        due = self._strangers[0].opened + LOGON_TIMEOUT if self._strangers else NEVER
        return min([due, *(session.next_due() for session in self._sessions.values())])

    def close(self, text: str, now: int) -> None:
        for session in self._sessions.values():
            session.log_out(text, now)
        while self._strangers:
            self._strangers.pop().closed = True

    def _keeps_waiting(self, wire: Wire, now: int) -> bool:
        try:
            logon = wire.incoming.take()
        except (Garbled, Endless) as error:
            self._refuse(wire, f"its first message is garbled: {error}", now)
            return False
        if logon is None:
            wire.closed = wire.hung_up or now >= wire.opened + LOGON_TIMEOUT
            return not wire.closed
        if refusal := self._examine(wire, logon, now):
            self._refuse(wire, refusal, now)
        else:
            session = self._sessions[logon[tags.SENDER_COMP_ID]]
            session.log_on(wire, logon, now)
            session.turn(now)
        return False

    def _examine(self, wire: Wire, logon: Message, now: int) -> str | None:
        """Why this first message opens no session."""
        name, sent = logon[tags.SENDER_COMP_ID], parse_timestamp(logon[tags.SENDING_TIME])
        session = self._sessions.get(name)
        if logon.version != VERSION or logon.type != tags.LOGON:
            return f"its first message is not a {VERSION} Logon"
        if session is None:
            return f"SenderCompID(49) {name[:40]!r} is not a firm"
        if logon[tags.TARGET_COMP_ID] != self._comp_id:
            return f"{name}'s TargetCompID(56) is not {self._comp_id}"
        if sent is None or abs(sent - now) > MAX_CLOCK_SKEW:
            return f"{name}'s SendingTime(52) is not within two minutes of UTC"
        if refusal := self._authenticate(wire, session, logon, now):
            # An engine counts a Logout that we cannot count. Only number 1, which is always a
            # Logon, can be spent like that without hiding a report from it later.
            if logon.number(tags.MSG_SEQ_NUM) == 1:
                why: list[Field] = [(tags.TEXT, refusal), (tags.SESSION_STATUS, _BAD_CREDENTIALS)]
                session.outbound.say_unnumbered(wire, tags.LOGOUT, why, now)
            return f"{name}: {refusal}"
        return f"{name} is logged on already" if session.wire else None

    def _authenticate(self, wire: Wire, session: Session, logon: Message, now: int) -> str | None:
        suspect = (wire.peer, session.firm.name)
        failures, last = self._suspects.get(suspect, (0, 0))
        if now - last >= LOCKOUT:
            failures = 0
        if failures >= MAX_WRONG_PASSWORDS:
            return "too many wrong passwords: wait a minute"
        self._suspects.pop(suspect, None)
        if hmac.compare_digest(logon[tags.PASSWORD].encode("latin-1"), session.firm.password):
            return None
        self._suspects[suspect] = (failures + 1, now)
        if len(self._suspects) > _MAX_SUSPECTS:
            del self._suspects[next(iter(self._suspects))]
        return "Password(554) is wrong or missing"

    def _refuse(self, wire: Wire, cause: str, now: int) -> None:
        wire.closed = True
        second, count = self._noted
        self._noted = (now // SECOND, count + 1 if second == now // SECOND else 1)
        if self._noted[1] <= _MAX_NOTES_PER_SECOND:
            self._note("warning", f"FIX logon refused: {cause}", wire.peer)
