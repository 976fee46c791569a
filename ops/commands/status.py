"""`curb status`."""

from typing import Annotated

import msgspec
import typer

from ops import options


def command(
    data: options.Data = None,
    redis: options.Redis = None,
    as_json: options.Json = False,
    timeout: Annotated[
        float, typer.Option(min=0, help="Wait so many seconds for a cluster that does not answer.")
    ] = 3.0,
) -> None:
    """Show each shard and feed handler of a running cluster: process, symbols, lag, restarts."""
    from cluster.link import patiently
    from cluster.observer import Observer
    from ops.status import show

    with Observer(options.connect(data, redis)) as observer:
        status = patiently(observer.status, timeout)
    if as_json:
        print(msgspec.json.encode(status).decode())
    else:
        show(status)
