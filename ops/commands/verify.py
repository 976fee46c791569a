"""`curb verify`."""

import sys

import msgspec

from ops import options


def command(
    data: options.Data = None,
    redis: options.Redis = None,
    as_json: options.Json = False,
    timeout: options.Timeout = 60.0,
) -> None:
    """Replay every journal from the start, and compare the result with the stored events.

    The exit status is 1 at the first difference or damaged file. The cluster need not be running.
    """
    from rich.console import Console
    from rich.progress import Progress

    from cluster.store import readable
    from cluster.verify import verify

    bar = Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    with readable(options.connect(data, redis, timeout)) as connection, bar:
        task = bar.add_task("replaying", total=None)
        found = verify(
            connection, lambda done, total: bar.update(task, completed=done, total=total)
        )
    if as_json:
        print(msgspec.json.encode(found).decode())
    else:
        print(f"ok: {found.commands:,} commands replay to the {found.events:,} stored events")
