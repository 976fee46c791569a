"""`curb up`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import msgspec
import typer

from cluster.settings import Settings
from feed.files.names import respell
from feed.files.symbols import read_symbols
from feed.files.text import Source
from ops import options


def _option(panel: str, text: str, **details: Any) -> Any:
    return typer.Option(help=text, rich_help_panel=panel, **details)


_SIZE, _DISK, _HOSTS = "Size", "Safety", "Several machines"
_FIX = "FIX gateway"


def command(
    data: Annotated[Path, typer.Option(help="Where the cluster keeps everything.", metavar="DIR")],
    symbols: Annotated[
        str | None,
        typer.Option(help="`symbol` commands, or a published list, to list.", metavar="FILE"),
    ] = None,
    rulebook: Annotated[
        str, typer.Option(help="For the --symbols that name none: a name or a file.")
    ] = "american",
    clock: Annotated[
        str | None,
        typer.Option(
            help="open (the default): wall time, in a core session that never ends. wall: "
            "exchange hours. commands: time from each `t`. A folder keeps its clock."
        ),
    ] = None,
    http_port: options.HttpPort = 0,
    http_host: options.HttpHost = "127.0.0.1",
    metrics_symbols: Annotated[
        int, typer.Option(min=0, help="Keep only the N busiest symbols in /metrics. 0 keeps all.")
    ] = 0,
    shards: Annotated[
        str | None,
        _option(
            _SIZE, "How many, or per-symbol. As last time if left out, or else 2.", metavar="N"
        ),
    ] = None,
    pin: Annotated[
        list[str] | None,
        _option(_SIZE, "Give a symbol one of the shards to itself.", metavar="SYM"),
    ] = None,
    feeds: Annotated[int, _option(_SIZE, "Feed handlers; at least one a Redis server.", min=1)] = 1,
    fsync: Annotated[
        str, _option(_DISK, "always, or everysec: faster, but a power cut can lose a second.")
    ] = "always",
    max_lag: Annotated[
        int, _option(_DISK, "Commands that may wait for a shard before senders must.", min=1)
    ] = Settings.max_lag,
    patience: Annotated[
        float, _option(_DISK, "Seconds of silence after which an actor is replaced.", min=1)
    ] = Settings.patience,
    redis: Annotated[
        list[str] | None,
        _option(
            _HOSTS, "Use this server, not the embedded one. Repeat it for more.", metavar="URL"
        ),
    ] = None,
    ray: Annotated[
        str | None, _option(_HOSTS, "Run the actors on this Ray cluster.", metavar="HOST:PORT")
    ] = None,
    ray_host: Annotated[
        str | None, _option(_HOSTS, "This machine's address, as Ray's nodes reach it.")
    ] = None,
    ray_nodes: Annotated[
        int, _option(_HOSTS, "Wait for so many nodes before placing the shards.", min=1)
    ] = 1,
    firms: Annotated[
        Path | None, _option(_FIX, "Who may log on, in TOML. Starts the gateway.", metavar="FILE")
    ] = None,
    fix_port: Annotated[int, _option(_FIX, "0 picks a free port.", min=0, max=65535)] = 9878,
    fix_host: Annotated[str, _option(_FIX, "The address that FIX is served on.")] = "127.0.0.1",
    fix_tls_cert: Annotated[
        Path | None, _option(_FIX, "Serve only TLS, with this PEM certificate.", metavar="FILE")
    ] = None,
    fix_tls_key: Annotated[
        Path | None, _option(_FIX, "Its private key, if in another file.", metavar="FILE")
    ] = None,
) -> None:
    """Run a cluster until it is stopped, carrying on from what its folder holds.

    Once it serves, it prints one JSON line with its `http` URL and its `fix` address.
    """
    from cluster.fix.service import prepared
    from cluster.folder import Folder
    from ops.hosting import hosted

    settings = Settings(
        data=data,
        shards=int(shards) if shards and shards.isdecimal() else shards,
        pins=[respell(sym.strip()) for sym in pin or ()],
        feeds=feeds,
        clock=clock,
        symbols=read_symbols(Source(symbols), rulebook=rulebook) if symbols else (),
        fsync=fsync,
        redis=redis or (),
        ray=ray,
        ray_host=ray_host,
        ray_nodes=ray_nodes,
        max_lag=max_lag,
        patience=patience,
    )
    with Folder(data).locked():
        pass  # a second `curb up` should hear that the folder is taken, not that the port is
    with (
        suppress(KeyboardInterrupt),  # being stopped is how it is meant to end
        prepared(firms, fix_host, fix_port, fix_tls_cert, fix_tls_key) as gateway,
        hosted(settings, http_port, http_host, metrics_symbols) as (cluster, http),
    ):
        fix = gateway.start(cluster) if gateway else None
        layout = cluster.connection.layout()
        serving = {"http": http, "fix": fix, "shards": layout.shards, "clock": layout.clock}
        print(msgspec.json.encode(serving).decode(), flush=True)
        cluster.wait()
