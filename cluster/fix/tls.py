"""TLS for the gateway, done in memory so that a stalled handshake is just one more stranger."""

import os
import ssl
from contextlib import suppress
from pathlib import Path
from typing import Final, NamedTuple

from shards.errors import InputError

_RECORD_BYTES: Final = 16_384


class Certificate(NamedTuple):
    chain: Path
    key: Path | None  # None if it is in the same file

    def context(self) -> ssl.SSLContext:
        for path in filter(None, self):
            if not (path.is_file() and os.access(path, os.R_OK)):
                raise InputError(f"{path}: cannot read it")
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.minimum_version = ssl.TLSVersion.TLSv1_2
        context.options |= ssl.OP_NO_RENEGOTIATION
        try:
            # With no password given, OpenSSL would stop to ask for one at a terminal.
            context.load_cert_chain(self.chain, self.key, password="")
        except ssl.SSLError:
            raise InputError(
                f"{self.chain} must be a PEM certificate, and {self.key or 'must also hold'} "
                "its unencrypted private key"
            ) from None
        return context


class Cipher:
    """The server's end of one TLS connection."""

    def __init__(self, context: ssl.SSLContext) -> None:
        self._received = ssl.MemoryBIO()
        self._to_send = ssl.MemoryBIO()
        self._tls = context.wrap_bio(self._received, self._to_send, server_side=True)
        self.ended = False

    def decrypt(self, data: bytes) -> bytes:
        self._received.write(data)
        plain = bytearray()
        try:
            while record := self._tls.read(_RECORD_BYTES):
                plain += record
            self.ended = True
        except ssl.SSLError as error:
            self.ended = not isinstance(error, ssl.SSLWantReadError)
        return bytes(plain)

    def encrypt(self, data: bytes, last: bool = False) -> bytes:
        """What to write to the socket, the handshake's own messages included."""
        with suppress(ssl.SSLError):  # it has broken already, or awaits the peer's farewell
            if data:
                self._tls.write(data)
            if last:
                self._tls.unwrap()
        return self._to_send.read()
