"""What every stream holds: numbered entries, each a checksummed part of one sender's batch."""

import zlib
from typing import Any, Final, NamedTuple

import msgspec

from shards.errors import CurbError


class Damaged(CurbError):
    """Stored data is not what was written, or comes from a newer Curb. Retrying cannot help."""


class Part(msgspec.Struct, array_like=True, frozen=True, gc=False):
    """The share of a batch that one shard gets, or the events that came of it."""

    sender: str  # empty for a timer
    number: int
    parts: int  # how many shards the batch went to
    count: int  # commands
    writer: int  # the incarnation of the actor that wrote it; 0 for a sender
    payload: bytes


class Entry(NamedTuple):
    position: int  # counts from 1 in each stream, without gaps
    stamp: int  # when the commands entered the stream, by the server's clock
    data: bytes  # a sealed Part


_CHECKSUM_BYTES: Final = 4
_encoder: Final = msgspec.msgpack.Encoder()
_decoder: Final = msgspec.msgpack.Decoder(Part)


def seal(value: object) -> bytes:
    """Redis keeps no checksum of its log, so everything that Curb stores there has its own."""
    body = _encoder.encode(value)
    return zlib.crc32(body).to_bytes(_CHECKSUM_BYTES, "little") + body


def is_intact(data: bytes) -> bool:
    checksum = int.from_bytes(data[:_CHECKSUM_BYTES], "little")
    return len(data) > _CHECKSUM_BYTES and zlib.crc32(body_of(data)) == checksum


def body_of(data: bytes) -> memoryview:
    return memoryview(data)[_CHECKSUM_BYTES:]


def check_entry(entry: Entry, stream: str) -> None:
    if not is_intact(entry.data):
        raise Damaged(f"entry {entry.position} of {stream} in Redis is damaged")


def open_entry(entry: Entry, stream: str) -> Part:
    check_entry(entry, stream)
    return _decoder.decode(body_of(entry.data))


def entries_of(rows: Any) -> list[Entry]:
    """Read the rows of an XRANGE or XREAD: the id is `0-POSITION`, the fields `t` and `d`."""
    try:
        return [Entry(int(name[2:]), int(fields[1]), fields[3]) for name, fields in rows]
    except (ValueError, IndexError):
        raise Damaged(
            f"an entry in Redis is damaged, at or after id {rows[0][0].decode()}"
        ) from None


def entry_id(position: int) -> str:
    return f"0-{position}"
