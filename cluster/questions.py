"""Questions and answers through Redis, so that a reader needs no other port or password."""

import secrets
from collections.abc import Callable
from typing import Any

import msgspec

from cluster import scripts
from cluster.link import Link, Unreachable
from shards.errors import CurbError


def ask(link: Link, questions: str, question: object, whom: str, timeout: float) -> Any:
    answer_at = f"curb:answer:{secrets.token_hex(8)}"
    link.run(scripts.POST, questions, answer_at, msgspec.msgpack.encode(question))
    found = link.call("XREAD", "BLOCK", int(timeout * 1000), "STREAMS", answer_at, 0)
    if found is None:
        raise Unreachable(f"{whom} does not answer")
    link.run(scripts.FORGET, answer_at)
    [(_, [(_, fields)])] = found
    refusal, result = msgspec.msgpack.decode(fields[3])
    if refusal:
        raise CurbError(refusal)
    return result


def answer(link: Link, rows: Any, respond: Callable[..., object]) -> bytes:
    """Answer the rows that were read from a stream of questions, and give the last one's id."""
    for _, (_, answer_at, _, question) in rows:
        try:
            reply = ("", respond(*msgspec.msgpack.decode(question)))
        except CurbError as error:
            reply = (str(error), None)
        link.run(scripts.POST, answer_at, "", msgspec.msgpack.encode(reply))
    return bytes(rows[-1][0])
