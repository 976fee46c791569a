"""One firm's FIX session, as a state machine with no I/O. It outlives each connection."""

from collections.abc import Callable
from typing import Final, Protocol

from cluster.fix import dictionary, tags
from cluster.fix.codec import VERSION, Endless, Field, Garbled, Message, parse_timestamp
from cluster.fix.dictionary import Reason, Violation
from cluster.fix.firms import Firm
from cluster.fix.inbound import Inbound, Throttle
from cluster.fix.ledger import Cell, Ledger
from cluster.fix.outbound import Outbound
from cluster.fix.wire import MESSAGES_PER_TURN, Wire
from shards.times import HOUR, NEVER, SECOND, day_of

MAX_CLOCK_SKEW: Final = 120 * SECOND
MAX_HEARTBEAT_S: Final = 300
MAX_WAITING_REPORTS: Final = 50_000  # past this, a firm's orders wait until it has read some
MAX_RESENDS: Final = 16  # that have been asked for and not finished

_ACTIVE: Final = 0  # values of SessionStatus(1409)
_LOGGED_OUT: Final = 4
_UNSUPPORTED_TYPE: Final = 3  # a BusinessRejectReason(380)

Note = Callable[[str, str, str], None]  # for the operator: the level, what happened, and to whom


class Application(Protocol):
    @property
    def busy(self) -> bool:
        """While true, it is given no message."""

    def on_logon(self, logon: Message) -> None: ...

    def on_message(self, message: Message, now: int) -> bool:
        """Take a valid message in its turn. False if its type is not supported."""

    def on_disconnect(self) -> None: ...


class Session:
    def __init__(
        self,
        comp_id: str,
        firm: Firm,
        ledger: Ledger,
        application: Callable[[Outbound], Application],
        note: Note,
    ) -> None:
        self.firm = firm
        self.wire: Wire | None = None
        self.outbound = Outbound(comp_id, firm, ledger)
        self._inbound = Inbound(Cell(ledger.table("next_in", firm.name, int), 1))
        self._began = Cell(ledger.table("began", firm.name, int), 0)
        self._application = application(self.outbound)
        self._comp_id = comp_id
        self._note = note
        self._throttle = Throttle(firm.throttle)
        self._interval = 0
        self._heard_at = 0
        self._tested_at = 0  # while our TestRequest is unanswered
        self._unread_since = 0  # while input waits on us
        self._throttled = False
        self._parked: Message | None = None  # an order that waits for the application
        self._reject_noted_at = 0
        self._now = 0

    def log_on(self, wire: Wire, logon: Message, now: int) -> None:
        """Begin on a connection whose first message has the firm's password."""
        self.wire, self._now = wire, now
        self._heard_at, self._tested_at, self._unread_since = now, 0, 0
        self._throttle.count(now)
        self._on_logon(logon)

    def log_out(self, text: str, now: int) -> None:
        self._now = now
        self._end(text)

    def turn(self, now: int) -> None:
        """Read what has come, write what is waiting, and keep the connection alive."""
        self._now = now
        try:
            self._read()
        except Endless as error:
            self._end(str(error))
        if self.wire and self.wire.hung_up:
            self._close("the connection was lost")
        if self.wire:
            self._flush()
            self._keep_alive()

    def next_due(self) -> int:
        """When `turn` next has work to do, unless bytes come or the application has news."""
        if self.wire is None:
            return NEVER
        if self.outbound.has_backlog and self.wire.has_room:
            return self._now
        due = min(self.outbound.last_written + self._interval, self._silence_deadline())
        if self._unread_since and not (self._parked and self._is_blocked()):
            return min(due, self._throttle.opens_at())
        return due

    def _read(self) -> None:
        for _ in range(MESSAGES_PER_TURN):
            if self.wire is None:
                return
            message = self._parked or self._inbound.take_due(self._now)
            if message:
                self._parked = None
                self._take_in_turn(message)
            elif self.wire.incoming and self._throttle.opens_at() > self._now:
                self._throttled = True
                break
            elif not self._read_one(self.wire):
                self._unread_since, self._throttled = 0, False
                return
            if self._parked:
                break
        self._unread_since = self._unread_since or self._now

    def _read_one(self, wire: Wire) -> bool:
        try:
            message = wire.incoming.take()
        except Garbled:  # the standard: ignore it, and let the next number show the gap
            self._throttle.count(self._now)
            return True
        if message is None:
            return False
        self._throttle.count(self._now)
        self._hear()
        message.throttled = self._throttled
        if self._is_credible(message):
            self._sequence(message)
        return True

    def _is_credible(self, message: Message) -> bool:
        """Check what ends a session whatever the message's number."""
        if message.version != VERSION:
            self._end(f"BeginString(8) must be {VERSION}")
        elif message.number(tags.MSG_SEQ_NUM) is None:
            self._end("MsgSeqNum(34) is missing, or is not a number")
        elif reason := self._header_fault(message):
            if message.number(tags.MSG_SEQ_NUM) == self._inbound.expected:
                self._inbound.advance(self._now)
            self._reject(message, Violation(reason))
            self._end(str(Violation(reason)))
        return self.wire is not None

    def _header_fault(self, message: Message) -> Reason | None:
        sender, target = message[tags.SENDER_COMP_ID], message[tags.TARGET_COMP_ID]
        if sender not in ("", self.firm.name) or target not in ("", self._comp_id):
            return Reason.COMP_ID
        sent = parse_timestamp(message[tags.SENDING_TIME])
        if sent is None:
            return None
        # The time that a message has spent waiting on us is not the firm's fault.
        earliest = (self._unread_since or self._now) - MAX_CLOCK_SKEW
        again = message[tags.POSS_DUP_FLAG] == "Y"
        first_sent = parse_timestamp(message[tags.ORIG_SENDING_TIME]) if again else None
        if not earliest <= sent <= self._now + MAX_CLOCK_SKEW or (first_sent or 0) > sent:
            return Reason.SENDING_TIME
        return None

    def _sequence(self, message: Message) -> None:
        number, expected = int(message[tags.MSG_SEQ_NUM]), self._inbound.expected
        again = message[tags.POSS_DUP_FLAG] == "Y"
        if message.type == tags.SEQUENCE_RESET and message[tags.GAP_FILL_FLAG] != "Y":
            self._act(message)  # its own number means nothing
        elif message.type == tags.LOGON and message[tags.RESET_SEQ_NUM_FLAG] == "Y" and not again:
            self._on_logon(message)
        elif number == expected:
            self._take_in_turn(message)
        elif number < expected and again:
            if not message[tags.ORIG_SENDING_TIME]:
                self._reject(message, Violation(Reason.MISSING, tags.ORIG_SENDING_TIME))
        elif message.type in (tags.LOGOUT, tags.RESEND_REQUEST):
            self._act(message)  # at once, or two sides that both have a gap would wait for ever
            if number > expected:
                self._hold(number, None)
        elif number > expected:
            self._hold(number, message)
        else:
            self._end(self._too_low(number))

    def _too_low(self, number: int) -> str:
        return f"MsgSeqNum too low, expecting {self._inbound.expected} but received {number}"

    def _hold(self, number: int, message: Message | None) -> None:
        if self.wire and self._inbound.hold(number, message, self._now, self._interval):
            first = self._inbound.expected
            self._say(tags.RESEND_REQUEST, (tags.BEGIN_SEQ_NO, first), (tags.END_SEQ_NO, 0))

    def _is_blocked(self) -> bool:
        return self._application.busy or len(self.outbound.waiting) >= MAX_WAITING_REPORTS

    def _take_in_turn(self, message: Message) -> None:
        if message.type not in tags.SESSION_TYPES and self._is_blocked():
            self._parked = message
        else:
            self._inbound.advance(self._now)
            self._act(message)
            self._flush()

    def _act(self, message: Message) -> None:
        violation = dictionary.check(message)
        if message[tags.POSS_DUP_FLAG] == "Y" and not message[tags.ORIG_SENDING_TIME]:
            needs_it = message.type != tags.SEQUENCE_RESET  # which was never sent before
            violation = Violation(Reason.MISSING, tags.ORIG_SENDING_TIME) if needs_it else violation
        if message.type == tags.LOGOUT:
            self._say(tags.LOGOUT, *self._status(_LOGGED_OUT))
            self._close("it logged out", "info")
        elif message.type in (tags.REJECT, tags.BUSINESS_REJECT):  # answering could start a loop
            self._on_reject(message)
        elif violation:
            self._reject(message, violation)
        elif message.type == tags.TEST_REQUEST:
            self._say(tags.HEARTBEAT, (tags.TEST_REQ_ID, message[tags.TEST_REQ_ID]))
        elif message.type == tags.RESEND_REQUEST:
            self._on_resend_request(message)
        elif message.type == tags.SEQUENCE_RESET:
            self._on_sequence_reset(message)
        elif message.type == tags.LOGON and message[tags.POSS_DUP_FLAG] != "Y":
            self._end("a second Logon came on this connection")
        elif message.type not in tags.SESSION_TYPES:
            self._on_application_message(message)

    def _on_reject(self, message: Message) -> None:
        if self._now - self._reject_noted_at >= SECOND:
            self._reject_noted_at = self._now
            text = f"the firm rejected a FIX message: {message[tags.TEXT][:200]}"
            self._note("warning", text, self.firm.name)

    def _on_application_message(self, message: Message) -> None:
        if not self._application.on_message(message, self._now):
            reason = (tags.BUSINESS_REJECT_REASON, _UNSUPPORTED_TYPE)
            fields = [*_reference(message), reason, (tags.TEXT, "Unsupported Message Type")]
            self.outbound.post(tags.BUSINESS_REJECT, fields)

    def _on_logon(self, logon: Message) -> None:
        number, interval = logon.number(tags.MSG_SEQ_NUM) or 0, logon.number(tags.HEART_BT_INT) or 0
        resets = logon[tags.RESET_SEQ_NUM_FLAG] == "Y"
        afresh = resets or (number == 1 and not _same_day(self._began.value, self._now))
        if violation := dictionary.check(logon):
            return self._refuse(number, str(violation))
        if not 1 <= interval <= MAX_HEARTBEAT_S:
            return self._refuse(number, f"HeartBtInt(108) must be from 1 to {MAX_HEARTBEAT_S}")
        if resets and number != 1:
            return self._refuse(number, "ResetSeqNumFlag(141) needs a MsgSeqNum(34) of 1")
        if not afresh and number < self._inbound.expected:
            return self._end(self._too_low(number))
        if afresh:
            self._inbound.forget_early()
            self._inbound.jump(1, self._now)
            self.outbound.reset()
        if afresh or not self._began.value:
            self._began.set(self._now)
        self._interval = interval * SECOND
        if number == self._inbound.expected:
            self._inbound.advance(self._now)
        terms: list[Field] = [(tags.ENCRYPT_METHOD, 0), (tags.HEART_BT_INT, interval)]
        terms.append((tags.RESET_SEQ_NUM_FLAG, "Y" if resets else ""))
        self._say(tags.LOGON, *terms, *self._status(_ACTIVE))
        self._note("info", "FIX session began", self.firm.name)
        self._application.on_logon(logon)
        if number > self._inbound.expected:
            self._hold(number, None)
        return None

    def _refuse(self, number: int, text: str) -> None:
        """Refuse a faulty Logon. The next may well be numbered 1 again, and expect a 1 back."""
        if number == 1 and self.wire:
            self.outbound.say_unnumbered(self.wire, tags.LOGOUT, [(tags.TEXT, text)], self._now)
            self._close(text)
        else:
            self._end(text)

    def _on_resend_request(self, message: Message) -> None:
        first, last = int(message[tags.BEGIN_SEQ_NO]), int(message[tags.END_SEQ_NO])
        if first < 1:
            self._reject(message, Violation(Reason.OUT_OF_RANGE, tags.BEGIN_SEQ_NO))
        elif last and last < first:
            self._reject(message, Violation(Reason.OUT_OF_RANGE, tags.END_SEQ_NO))
        elif len(self.outbound.resends) >= MAX_RESENDS:
            self._end(f"over {MAX_RESENDS} ResendRequests are open")
        else:
            self.outbound.ask_resend(first, last)
            self._flush()

    def _on_sequence_reset(self, message: Message) -> None:
        number = int(message[tags.NEW_SEQ_NO])
        if number < self._inbound.expected:
            self._reject(message, Violation(Reason.OUT_OF_RANGE, tags.NEW_SEQ_NO))
        else:
            self._inbound.jump(number, self._now)

    def _flush(self) -> None:
        if self.wire and self.wire.has_room and self.outbound.has_backlog:
            self.outbound.flush(self.wire, self._now)
            if self._parked:  # we are not reading, but the firm plainly is
                self._hear()

    def _hear(self) -> None:
        self._heard_at, self._tested_at = self._now, 0

    def _silence_deadline(self) -> int:
        if self._tested_at:
            return self._tested_at + self._interval
        return self._heard_at + self._interval + max(self._interval // 5, SECOND)

    def _keep_alive(self) -> None:
        if self._parked and self._application.busy:  # its heartbeats are behind that order
            self._hear()
        if self._now < self._silence_deadline():
            if self._now >= self.outbound.last_written + self._interval:
                self._say(tags.HEARTBEAT)
        elif self._tested_at:
            self._close("it did not answer a TestRequest")
        else:
            self._say(tags.TEST_REQUEST, (tags.TEST_REQ_ID, "TEST"))
            self._tested_at = self._now

    def _status(self, status: int) -> list[Field]:
        expected = self._inbound.expected
        return [(tags.NEXT_EXPECTED_MSG_SEQ_NUM, expected), (tags.SESSION_STATUS, status)]

    def _say(self, type: str, *fields: Field) -> None:
        if self.wire:
            self.outbound.say(self.wire, type, fields, self._now)

    def _reject(self, message: Message, violation: Violation) -> None:
        self._say(
            tags.REJECT,
            *_reference(message),
            (tags.REF_TAG_ID, "" if violation.tag is None else violation.tag),
            (tags.SESSION_REJECT_REASON, violation.reason.value[0]),
            (tags.TEXT, str(violation)),
        )

    def _end(self, text: str) -> None:
        self._say(tags.LOGOUT, (tags.TEXT, text), *self._status(_LOGGED_OUT))
        self._close(text)

    def _close(self, cause: str, level: str = "warning") -> None:
        if self.wire is None:
            return
        self.wire.closed = True
        self.wire = self._parked = None
        self._inbound.forget_early()
        self.outbound.resends.clear()
        self._note(level, f"FIX session ended: {cause}", self.firm.name)
        self._application.on_disconnect()


def _reference(message: Message) -> list[Field]:
    return [
        *message.return_address(),
        (tags.REF_SEQ_NUM, int(message[tags.MSG_SEQ_NUM])),
        (tags.REF_MSG_TYPE, message.type[:16]),
    ]


def _same_day(then: int, now: int) -> bool:
    """Engines start their numbers afresh each day, some in New York and some in UTC."""
    return day_of(then) == day_of(now) and then // (24 * HOUR) == now // (24 * HOUR)
