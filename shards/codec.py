"""Batches of commands or events as msgpack arrays."""

from typing import Any, Final

import msgspec

_encoder: Final = msgspec.msgpack.Encoder()
_decoder: Final = msgspec.msgpack.Decoder(list[tuple[Any, ...]])


def pack(batch: list[tuple[Any, ...]]) -> bytes:
    return _encoder.encode(batch)


def unpack(data: bytes) -> list[tuple[Any, ...]]:
    """Each item comes back as a tuple; the rows inside a `book` event come back as lists."""
    return _decoder.decode(data)
