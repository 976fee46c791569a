"""Counting packed events by kind, and rejections by reason, without unpacking the rest."""

from collections import Counter
from functools import reduce
from operator import or_
from typing import Any

import msgspec

from shards import events

_REJECTION = [("sym", str), ("seq", int), ("t", int), ("mpid", str), ("id", str), ("reason", str)]


def _outline(kind: int) -> type[Any]:
    """An event begins with its kind, and msgspec passes over the fields that are not asked for."""
    fields = _REJECTION if kind == events.REJECTED else []
    return msgspec.defstruct(f"Kind{kind}", fields, array_like=True, tag=kind, gc=False)


_OUTLINES = [_outline(kind) for kind in range(len(events.FIELDS))]
_ANY_OUTLINE: Any = reduce(or_, _OUTLINES)
_decoder: Any = msgspec.msgpack.Decoder(list[_ANY_OUTLINE])


def tally(payloads: list[bytes]) -> tuple[dict[int, int], Counter[str]]:
    outlines = [outline for payload in payloads for outline in _decoder.decode(payload)]
    counts = Counter(map(type, outlines))
    rejection = _OUTLINES[events.REJECTED]
    reasons = Counter([outline.reason for outline in outlines if type(outline) is rejection])
    return {_OUTLINES.index(outline): count for outline, count in counts.items()}, reasons
