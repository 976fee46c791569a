"""A cluster's status, for a person."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from cluster.observer import FeedStatus, ShardStatus, Status


def _health(up: bool, recovering: bool = False) -> Text:
    if recovering:
        return Text("replaying", "yellow")
    return Text("up", "green") if up else Text("down", "bold red")


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.0f} MB"


def _actor(name: str, symbols: str, actor: ShardStatus | FeedStatus) -> list[str | Text]:
    age = actor.snapshot_age_s
    return [
        *(name, _health(actor.up, actor.recovering), actor.node, str(actor.pid or "")),
        *(_megabytes(actor.memory_bytes), str(actor.restarts), symbols),
        *(f"{actor.commands:,}", f"{actor.lag:,}", "none" if age is None else f"{age:.0f} s ago"),
    ]


def show(status: Status) -> None:
    table = Table("part", "state", "node", box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading in ("pid", "memory", "restarts", "symbols", "commands", "lag", "snapshot"):
        table.add_column(heading, justify="right")
    for shard in status.shards:
        symbols = f"{shard.symbols:,}" + (f" ({shard.pinned})" if shard.pinned else "")
        table.add_row(*_actor(f"shard {shard.shard}", symbols, shard))
    for feed in status.feed:
        table.add_row(*_actor(f"feed {feed.feed}", "", feed))
    services = dict(status.services)
    embedded = services.pop("redis", {})
    for server in status.redis:
        table.add_row(
            *("redis", _health(server.up), server.url, str(status.redis_pid or "")),
            *(_megabytes(server.memory_bytes), str(embedded.get("restarts", ""))),
        )
    for name, service in services.items():
        table.add_row(
            *(name, _health(service["up"]), service.get("address", ""), str(service["pid"])),
            *("", str(service["restarts"])),
        )
    console = Console(markup=False, highlight=False)
    if not console.is_terminal:
        console.width = 160
    console.print(table)
    console.print(f"clock {status.clock}, fsync {status.fsync}, generation {status.generation}")
    if status.refusal:
        console.print(f"Commands are refused: {status.refusal}.", style="bold red")
    if not status.supervised:
        console.print("`curb up` is silent: nothing restarts or archives.", style="bold red")
