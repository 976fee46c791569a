"""Options that several subcommands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from cluster.connection import Connection

Data = Annotated[Path | None, typer.Option(help="The cluster's data folder.", metavar="DIR")]
Redis = Annotated[
    list[str] | None,
    typer.Option(
        help="A remote cluster's first Redis server. The password may be in CURB_REDIS_PASSWORD.",
        metavar="URL",
    ),
]
Timeout = Annotated[
    float, typer.Option(min=0, help="Give up after so many seconds without progress.")
]
HttpPort = Annotated[
    int, typer.Option(min=0, max=65535, help="For /metrics and the live page. 0 picks a free port.")
]
HttpHost = Annotated[str, typer.Option(help="The address that HTTP is served on.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def connect(data: Path | None, redis: list[str] | None, timeout: float = 60.0) -> "Connection":
    from cluster import connection  # `curb --help` and runs in one process need no Redis client

    return connection.connect(data, redis or (), timeout)
