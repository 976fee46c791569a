"""`curb events`."""

from contextlib import nullcontext
from itertools import chain, count
from typing import Annotated

import typer

from feed.files.events import event_writer
from feed.files.names import respell
from ops import options


def command(
    data: options.Data = None,
    redis: options.Redis = None,
    sym: Annotated[
        list[str] | None, typer.Option(help="Only this symbol. Repeat it, or use commas.")
    ] = None,
    follow: Annotated[
        bool, typer.Option("--follow", "-f", help="Go on with new events as they come.")
    ] = False,
    csv: Annotated[bool, typer.Option("--csv", help="Print the events as CSV.")] = False,
    timeout: options.Timeout = 60.0,
) -> None:
    """Print a cluster's stored events, from the first. The cluster need not be running."""
    from cluster.follower import Follower
    from cluster.store import readable

    names = [name.strip() for given in sym or () for name in (given, *given.split(","))]
    wanted = {respell(name) for name in names}
    live = options.connect(data, redis, timeout)
    with (
        nullcontext(live) if follow else readable(live) as connection,
        Follower(connection, "start") as follower,
        event_writer(csv=csv) as write,
    ):
        new = chain.from_iterable(follower.read() for _ in (count() if follow else ()))
        for receipt in chain(follower.stored(), new):
            if events := [e for e in receipt.events() if not wanted or e[1] in wanted]:
                write(events)
