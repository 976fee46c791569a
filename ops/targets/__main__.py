"""`python -m ops.targets [NAME ...]`, which `make bench` runs."""

import os
import platform
import sys
import tempfile
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import msgspec
import typer

from ops import options
from ops.bench import is_compiled
from ops.targets import files, matching, recovery, scaling, scraping, serving
from ops.targets.rows import Row, Setup
from shards.commands import choice
from shards.errors import CurbError, InputError

TARGETS = {
    "flows": matching.flows,
    "deep": matching.deep,
    "rate": serving.most_rate,
    "latency": serving.latency,
    "symbols": scaling.more_symbols,
    "quotes": scaling.deep_quotes,
    "files": files.long_files,
    "memory": scaling.memory,
    "start": serving.start,
    "scrape": scraping.scrape,
    "recovery": recovery.recovery,
}
_NEED_PEER = {"flows", "deep", "rate"}
# Published flows and their own Liquibook script, which are not ours to ship.
_OUTSIDE = Path("..", "shared")


def command(
    names: Annotated[
        list[str] | None, typer.Argument(help=f"Only these: {', '.join(TARGETS)}.")
    ] = None,
    flow: Annotated[
        list[Path] | None,
        typer.Option(exists=True, dir_okay=False, help="Flow files, instead of the built-in one."),
    ] = None,
    peer: Annotated[
        Path | None,
        typer.Option(exists=True, dir_okay=False, help="Another script that times Liquibook."),
    ] = None,
    built_in: Annotated[
        bool, typer.Option("--built-in", help="Do not look for flows or a peer beside the clone.")
    ] = False,
    rounds: Annotated[int, typer.Option(min=1, help="The best of so many; fewer if slow.")] = 5,
    scale: Annotated[
        float, typer.Option(min=0.001, max=1, help="Shrink every input, to try the harness.")
    ] = 1,
    as_json: options.Json = False,
) -> None:
    """Measure Curb against its targets. The exit status is 1 if one is missed."""
    chosen = names or list(TARGETS)
    for name in chosen:
        choice("target", name, tuple(TARGETS))
    if _NEED_PEER.intersection(chosen) and find_spec("liquibook") is None:
        raise InputError("the peer is not installed: pip install liquibook==2.0.1")
    build = "compiled" if is_compiled() else "interpreted"
    machine = f"{build}, Python {platform.python_version()}, {os.cpu_count()} cores"
    print(f"Curb's targets: {machine}, {platform.machine()}", file=sys.stderr)
    if not built_in:
        flow = flow or sorted(_OUTSIDE.glob("data/flows/flow-?.csv.gz"))
        peer = peer or next(_OUTSIDE.glob("bench/liquibook_peer.py"), None)
    timer = (str(peer),) if peer else ("-P", "-m", "ops.targets.peer")
    rows = []
    with tempfile.TemporaryDirectory(prefix="curb-targets-") as scratch:
        setup = Setup(Path(scratch), rounds, flow or [], (sys.executable, *timer), scale)
        for name in chosen:
            for row in TARGETS[name](setup):
                rows.append({"target": name, **asdict(row), "met": row.met})
                print(_line(row), file=sys.stderr if as_json else sys.stdout, flush=True)
    if as_json:
        print(msgspec.json.encode({"machine": machine, "rows": rows}).decode())
    if missed := {str(row["target"]) for row in rows if not row["met"]}:
        raise CurbError(f"missed: {', '.join(sorted(missed))}")


def _line(row: Row) -> str:
    value = f"{row.value:,.0f}" if row.unit == "B" else f"{row.value:.2f}"
    bound = f">= {row.at_least:,g}" if row.at_least else row.at_most and f"<= {row.at_most:,g}"
    verdict = "" if not bound else "met" if row.met else "MISSED"
    notes = "; ".join(filter(None, [row.detail, *row.faults]))
    text = f"{row.what} ({notes})" if notes else row.what
    return f"{verdict:6} {value:>7} {row.unit:2} {bound or '':9}  {text}"


if __name__ == "__main__":
    try:
        typer.run(command)
    except (InputError, CurbError) as error:
        print(f"targets: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
