"""`curb send`."""

from typing import Annotated

import typer

from feed.files.commands import CommandReader
from feed.files.events import event_writer
from ops import options
from ops.reading import reading


def command(
    file: Annotated[str, typer.Argument(help="Commands, as JSON Lines or CSV. - is stdin.")],
    data: options.Data = None,
    redis: options.Redis = None,
    timeout: options.Timeout = 60.0,
    rulebook: Annotated[
        str, typer.Option(help="For the symbols that name none: a name or a file.")
    ] = "american",
    csv: Annotated[bool, typer.Option("--csv", help="Print the events as CSV.")] = False,
) -> None:
    """Send commands to a running cluster, and print the events that they cause.

    It rides out a restart of any part. Each command takes effect once, and an event that has
    been printed is never lost.
    """
    from cluster.sender import Sender
    from cluster.stream import run_batches

    connection = options.connect(data, redis, timeout)
    with reading(file) as source, event_writer(csv=csv) as write:
        with Sender(connection) as sender:
            reader = CommandReader(source, now=sender.now, rulebook=rulebook)
        for events in run_batches(connection, reader.batches()):
            write(events)
