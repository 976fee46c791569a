"""Moves bytes between a socket and its wire, and bounds what a client can make us hold."""

import asyncio
import socket
import ssl
import time
from collections.abc import Callable
from typing import Final, cast

from cluster.fix.tls import Cipher
from cluster.fix.wire import Wire

MAX_UNREAD_BYTES: Final = 65_536  # past this we stop reading, and TCP makes the client wait
# Reports wait in the ledger while a client is slow. Only answers to session messages pile up here.
MAX_UNWRITTEN_BYTES: Final = 4 << 20
SEND_BUFFER_BYTES: Final = 256 << 10  # the kernel's, so that little is in doubt when a line breaks
LINGER_S: Final = 2.0


class Socket(asyncio.Protocol):
    def __init__(
        self,
        tls: ssl.SSLContext | None,
        arrived: Callable[["Socket"], None],
        wake: Callable[[], None],
    ) -> None:
        self._cipher = Cipher(tls) if tls else None
        self._arrived = arrived
        self._wake = wake

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        connection = transport.get_extra_info("socket")
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
        address = transport.get_extra_info("peername") or ("unknown",)
        self.wire = Wire(address[0], time.time_ns())
        self._arrived(self)
        self._wake()

    def data_received(self, data: bytes) -> None:
        if self._cipher:
            data = self._cipher.decrypt(data)
            self._send(self._cipher.encrypt(b""))
            if self._cipher.ended:
                self.wire.hung_up = True
        self.wire.incoming.feed(data)
        if len(self.wire.incoming) > MAX_UNREAD_BYTES or self.wire.hung_up:
            self._transport.pause_reading()
        self._wake()

    def connection_lost(self, exc: Exception | None) -> None:
        self.wire.hung_up = True
        self._wake()

    def pause_writing(self) -> None:
        self.wire.congested = True

    def resume_writing(self) -> None:
        self.wire.congested = False
        self._wake()

    def write(self) -> None:
        """Do what the state machine has asked of this wire."""
        data = self.wire.take_outgoing()
        self._send(self._cipher.encrypt(data, self.wire.closed) if self._cipher else data)
        if self.wire.closed:
            self._transport.close()
            if self._transport.get_write_buffer_size():
                asyncio.get_running_loop().call_later(LINGER_S, self._abort_if_stuck)
        elif len(self.wire.incoming) <= MAX_UNREAD_BYTES:
            self._transport.resume_reading()

    def _send(self, data: bytes) -> None:
        if data and not self._transport.is_closing():
            self._transport.write(data)
            if self._transport.get_write_buffer_size() > MAX_UNWRITTEN_BYTES:
                self._transport.abort()

    def _abort_if_stuck(self) -> None:
        if self._transport.get_write_buffer_size():
            self._transport.abort()
