"""Putting the gateway in a cluster. What its user can get wrong is found before anything starts."""

import ipaddress
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from cluster.fix.firms import Roster, read_firms
from cluster.fix.server import serve
from cluster.fix.tls import Certificate
from cluster.launch import Cluster
from cluster.logs import log
from cluster.processes import listen
from shards.errors import InputError


@dataclass(frozen=True)
class Service:
    roster: Roster
    listener: socket.socket  # held here, so that the port stays open while the gateway restarts
    certificate: Certificate | None

    def start(self, cluster: Cluster) -> str:
        """Run the gateway as one of the cluster's processes, and give its host:port."""
        cluster.supervise("fix", serve, self.roster, self.certificate, listener=self.listener)
        host, port = self.listener.getsockname()[:2]
        return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


@contextmanager
def prepared(
    firms: Path | None, host: str, port: int, cert: Path | None, key: Path | None
) -> Iterator[Service | None]:
    """With no firms there is no gateway."""
    if key and not cert:
        raise InputError("--fix-tls-key needs --fix-tls-cert")
    if cert and not firms:
        raise InputError("--fix-tls-cert needs --firms")
    certificate = Certificate(cert.absolute(), key and key.absolute()) if cert else None
    if certificate:
        certificate.context()
    roster = read_firms(firms) if firms else None
    if roster is None or not roster.firms:
        yield None
        return
    with listen(host, port, "FIX") as listener:
        if not certificate and not ipaddress.ip_address(listener.getsockname()[0]).is_loopback:
            log("warning", "FIX passwords will cross the network in the clear: see --fix-tls-cert")
        yield Service(roster, listener, certificate)
