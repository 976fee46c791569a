"""A client's connection as the state machine sees it: bytes in, bytes out, and a few flags."""

from typing import Final

from cluster.fix.codec import Framer

# No connection gets more than this in one turn, so that none keeps the others waiting.
MESSAGES_PER_TURN: Final = 100
BYTES_PER_TURN: Final = 65_536


class Wire:
    def __init__(self, peer: str, opened: int) -> None:
        self.peer = peer
        self.opened = opened
        self.incoming = Framer()
        self.outgoing = bytearray()
        self.congested = False  # set by the server: the peer reads more slowly than we write
        self.hung_up = False  # set by the server: the peer has gone
        self.closed = False  # set for the server: write what is outgoing, then close

    @property
    def has_room(self) -> bool:
        return not (self.congested or self.hung_up) and len(self.outgoing) < BYTES_PER_TURN

    def take_outgoing(self) -> bytes:
        data = bytes(self.outgoing)
        self.outgoing.clear()
        return data
