"""`curb store`."""

from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from shards.errors import InputError


def command(
    data: Annotated[
        Path | None, typer.Option(help="Where the server keeps its files.", metavar="DIR")
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 6379,
    fsync: Annotated[
        str, typer.Option(help="always, or everysec: faster, but a power cut can lose a second.")
    ] = "always",
    check: Annotated[
        bool, typer.Option("--check", help="Only see whether --redis answers: for a probe.")
    ] = False,
    redis: Annotated[str | None, typer.Option(help="The server to check.", metavar="URL")] = None,
) -> None:
    """Run the embedded Redis server on a port, for `curb up --redis`.

    Its password comes from CURB_REDIS_PASSWORD or CURB_REDIS_PASSWORD_FILE.
    """
    from cluster.link import Link, with_password
    from cluster.store import run_store

    if check:
        with closing(Link(with_password(redis or f"redis://{host}:{port}"), timeout=3.0)) as link:
            link.call("PING")
    elif data is None:
        raise InputError("say where the server keeps its files, with --data DIR")
    else:
        with suppress(KeyboardInterrupt):
            run_store(data, host, port, fsync)
