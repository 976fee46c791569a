"""FIX's tag=value wire format. Bytes are read as Latin-1, so that any value survives an echo."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import lru_cache
from typing import Final

from cluster.fix import tags
from shards.times import MILLISECOND, SECOND

Field = tuple[int, str | int]

VERSION: Final = "FIX.4.2"
MAX_BODY_BYTES: Final = 8192
MAX_NAME_BYTES: Final = 128  # an id or a name, which we may have to store and repeat
MAX_GARBLED_BYTES: Final = 65_536  # with no good message among them

_SOH: Final = "\x01"
_START: Final = b"8=FIX"
_HEAD: Final = re.compile(rb"8=(FIX[T.0-9]{1,8})\x019=(\d{1,18})\x01")
_LONGEST_HEAD: Final = 35
_TRAILER_BYTES: Final = len(b"10=000\x01")
_FIELD: Final = re.compile(r"(-?\d{1,9})=([^\x01]*)\x01", re.ASCII)
_TIMESTAMP: Final = re.compile(r"(\d{8}-\d\d:\d\d):([0-5]\d|60)(?:\.(\d{1,9}))?", re.ASCII)

# A data field may hold the delimiter, so the field before it gives its length.
_LENGTH_TAGS: Final = {89: 93, 91: 90, 96: 95, 213: 212, 349: 348, 351: 350, 355: 354}

# Each address tag, and the tag that carries its value in a reply.
_ADDRESS_PAIRS: Final = ((50, 57), (142, 143), (115, 128), (116, 129), (144, 145))
_REPLY_TAGS: Final = dict(_ADDRESS_PAIRS) | {back: out for out, back in _ADDRESS_PAIRS}


class Garbled(Exception):
    """Bytes that are no message. They have been skipped."""


class Endless(Exception):
    """The peer has sent more than any message could need."""


class Message:
    """A message's fields from MsgType on, in order and by tag."""

    __slots__ = ("fields", "get", "throttled", "type", "version")

    def __init__(self, fields: list[tuple[int, str]], version: str = VERSION) -> None:
        self.version = version
        self.type = fields[0][1]
        self.fields = fields
        self.get = dict(fields).get
        self.throttled = False

    def __getitem__(self, tag: int) -> str:
        """The value, or "" if the tag is absent."""
        return self.get(tag, "")

    def number(self, tag: int) -> int | None:
        """The value, if it is a whole number that is not negative."""
        value = self[tag]
        return int(value) if value.isascii() and value.isdigit() and len(value) <= 18 else None

    def return_address(self) -> list[Field]:
        """The header fields that take a reply back to the desk or client that this came from."""
        given = filter(self.get, _REPLY_TAGS)
        return [(_REPLY_TAGS[tag], self[tag][:MAX_NAME_BYTES]) for tag in given]


class Framer:
    """Cuts a stream of bytes into messages, and finds its feet again after a garbled one."""

    def __init__(self) -> None:
        self._buffer = bytearray()
        self._garbled_bytes = 0

    def __len__(self) -> int:
        return len(self._buffer)

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def take(self) -> Message | None:
        """The next message, or None until more has come. Raises Garbled or Endless."""
        buffer = self._buffer
        head = _HEAD.match(buffer)
        if head is None:
            unfinished = len(buffer) < _LONGEST_HEAD and buffer.count(1) < 2
            if unfinished and _START.startswith(buffer[: len(_START)]):
                return None
            raise self._skip(1, "it does not begin with BeginString(8) and BodyLength(9)")
        if int(head[2]) > MAX_BODY_BYTES:
            raise Endless(f"BodyLength(9) is over the limit of {MAX_BODY_BYTES}")
        end = head.end() + int(head[2])
        if len(buffer) < end + _TRAILER_BYTES:
            return None
        if not buffer.startswith(b"\x0110=", end - 1):
            raise self._skip(end, "BodyLength(9) is wrong")
        if not buffer.startswith(_trailer(buffer[:end]), end):
            raise self._skip(end, "CheckSum(10) is wrong")
        fields = _split(buffer[head.end() : end].decode("latin-1"))
        if not fields or fields[0][0] != tags.MSG_TYPE or not fields[0][1]:
            raise self._skip(end, "its body is not MsgType(35) and then tag=value fields")
        message = Message(fields, head[1].decode())
        del buffer[: end + _TRAILER_BYTES]
        self._garbled_bytes = 0
        return message

    def _skip(self, start: int, fault: str) -> Exception:
        count = self._buffer.find(_START, start)
        if count < 0:  # the last few bytes may yet turn out to begin a message
            count = max(start, len(self._buffer) - len(_START) + 1)
        del self._buffer[:count]
        self._garbled_bytes += count
        if self._garbled_bytes > MAX_GARBLED_BYTES:
            return Endless(f"over {MAX_GARBLED_BYTES} bytes came with no message among them")
        return Garbled(fault)


def _split(body: str) -> list[tuple[int, str]] | None:
    fields: list[tuple[int, str]] = []
    at = 0
    while at < len(body):
        found = _FIELD.match(body, at)
        if found is None:
            return None
        tag, value, at = int(found[1]), found[2], found.end()
        if tag in _LENGTH_TAGS and fields and fields[-1][0] == _LENGTH_TAGS[tag]:
            length = fields[-1][1]
            if not (length.isascii() and length.isdigit() and len(length) <= 9):
                return None
            end = found.start(2) + int(length)
            if not body.startswith(_SOH, end):
                return None
            value, at = body[found.start(2) : end], end + 1
        fields.append((tag, value))
    return fields


def _trailer(message: bytes | bytearray) -> bytes:
    return b"10=%03d\x01" % (sum(message) % 256)


def pack(fields: Iterable[Field]) -> bytes:
    """Empty values are left out, and no value can end its field early and forge another."""
    text = "".join(
        [f"{tag}={str(value).replace(_SOH, ' ')}\x01" for tag, value in fields if value != ""]
    )
    return text.encode("latin-1", "replace")


def frame(body: bytes) -> bytes:
    """A whole message, from its packed fields."""
    message = b"8=%b\x019=%d\x01%b" % (VERSION.encode(), len(body), body)
    return message + _trailer(message)


@lru_cache(maxsize=16)
def _format_second(second: int) -> str:
    return datetime.fromtimestamp(second, UTC).strftime("%Y%m%d-%H:%M:%S")


def format_timestamp(t: int) -> str:
    return f"{_format_second(t // SECOND)}.{t % SECOND // MILLISECOND:03d}"


@lru_cache(maxsize=16)
def _parse_minute(text: str) -> int | None:
    try:
        return int(datetime.strptime(text, "%Y%m%d-%H:%M").replace(tzinfo=UTC).timestamp())
    except ValueError:
        return None


def parse_timestamp(text: str) -> int | None:
    """A UTCTimestamp in nanoseconds. FIX 4.2 stops at milliseconds, but many engines go on."""
    found = _TIMESTAMP.fullmatch(text)
    minute = _parse_minute(found[1]) if found else None
    if found is None or minute is None:
        return None
    return (minute + int(found[2])) * SECOND + int((found[3] or "").ljust(9, "0"))
