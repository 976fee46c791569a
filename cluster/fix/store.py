"""Keeps the ledger in the cluster's first Redis server, so a gateway can restart anywhere."""

import secrets
from typing import Final

import msgspec

from cluster.connection import Connection
from cluster.entries import Damaged, body_of, is_intact, seal
from cluster.fix.ledger import Changes
from cluster.link import Script, patiently
from shards.errors import CurbError

LEDGER: Final = "curb:fix:ledger"
WRITER: Final = "curb:fix:writer"

# Sending this twice is harmless. A server that has lost a commit is noticed, and not built on.
_COMMIT: Final = Script(f"""
local token, count, puts = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3])
local writer = redis.call('HMGET', '{WRITER}', 'token', 'commits')
if writer[1] ~= token then return 'fenced' end
if tonumber(writer[2]) == count then return end
if tonumber(writer[2]) ~= count - 1 then return 'diverged' end
redis.call('HSET', '{WRITER}', 'commits', count)
for i = 4, 3 + 2 * puts, 2 do redis.call('HSET', '{LEDGER}', ARGV[i], ARGV[i + 1]) end
for i = 4 + 2 * puts, #ARGV do redis.call('HDEL', '{LEDGER}', ARGV[i]) end
""")


class Store:
    def __init__(self, connection: Connection) -> None:
        self._link = connection.link()
        self._timeout = connection.timeout
        self._token = secrets.token_hex(8)
        self._commits = 0

    def close(self) -> None:
        self._link.close()

    def take_over(self) -> dict[str, bytes]:
        """Shut out any earlier gateway, and read what it left."""
        return patiently(self._take_over, self._timeout)

    def commit(self, changes: Changes) -> None:
        """Store all of the changes or none. After Unreachable, give the same ones again."""
        puts = {name: seal(row) for name, row in changes.items() if row is not None}
        arguments: list[str | bytes | int] = [self._token, self._commits + 1, len(puts)]
        for name, row in puts.items():
            arguments += (name, row)
        arguments += changes.keys() - puts.keys()
        fault = patiently(lambda: self._link.run(_COMMIT, *arguments), self._timeout)
        if fault == b"fenced":
            raise CurbError("another FIX gateway has taken over this cluster's sessions")
        if fault == b"diverged":  # an OSError, so that the process is started again
            raise ConnectionError("Redis has lost the FIX gateway's last writes")
        self._commits += 1

    def _take_over(self) -> dict[str, bytes]:
        self._link.call("HSET", WRITER, "token", self._token, "commits", 0)
        stored, cursor = {}, b""
        while cursor != b"0":
            cursor, page = self._link.call("HSCAN", LEDGER, cursor or 0, "COUNT", 10_000)
            for name, row in zip(page[::2], page[1::2], strict=True):
                if not is_intact(row):
                    raise Damaged(f"{name.decode()} in {LEDGER} is damaged: its checksum is wrong")
                stored[name.decode()] = msgspec.msgpack.decode(body_of(row))
        return stored
