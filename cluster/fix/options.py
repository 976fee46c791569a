"""Where the gateway listens, and for whom."""

import os
import socket
import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from cluster.fix.firms import read_firms
from shards.errors import InputError

DEFAULT_HOST: Final = "127.0.0.1"
DEFAULT_PORT: Final = 9878


@dataclass(frozen=True)
class GatewayOptions:
    firms: Path
    host: str = DEFAULT_HOST
    port: int = DEFAULT_PORT
    cert: Path | None = None
    key: Path | None = None

    def check(self) -> int:
        """Raise what a gateway would raise as it starts, and return the number of firms."""
        count = len(read_firms(self.firms).firms)
        self.tls()
        if count:
            self.listen().close()
        return count

    def listen(self) -> socket.socket:
        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        try:
            return socket.create_server((self.host, self.port), family=family)
        except (OSError, OverflowError, TypeError) as error:
            code = getattr(error, "errno", None) or 0
            cause = os.strerror(code) if code > 0 else "no such address"
            raise InputError(f"cannot listen for FIX on {self.host}:{self.port}: {cause}") from None

    def tls(self) -> ssl.SSLContext | None:
        if self.cert is None:
            if self.key is not None:
                raise InputError("--fix-key needs --fix-cert")
            return None
        for path in (self.cert, self.key):
            if path is not None and not (path.is_file() and os.access(path, os.R_OK)):
                raise InputError(f"{path}: cannot read it")
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.minimum_version = ssl.TLSVersion.TLSv1_2
        try:
            # Without a password, OpenSSL would stop to ask for one at a terminal.
            context.load_cert_chain(self.cert, self.key, password="")
        except ssl.SSLError:
            raise InputError(
                f"{self.cert} must be a PEM certificate, and {self.key or 'it must also hold'} "
                "its unencrypted private key"
            ) from None
        return context
