"""`curb drill`."""

import secrets
import sys
from pathlib import Path
from typing import Annotated

import msgspec
import typer

from ops import options
from shards.commands import choice


def command(
    faults: Annotated[int, typer.Option(min=0, help="How many faults to cause.")] = 10,
    only: Annotated[
        list[str] | None,
        typer.Option(help="Just this fault, such as 'freeze shard' or 'reshard'. Repeat it."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(min=0, max=2**62, help="For the market and the order of faults.")
    ] = None,
    shards: Annotated[int, typer.Option(min=1, help="How many to begin with.")] = 2,
    symbols: Annotated[int, typer.Option(min=1, help="How many symbols trade.")] = 40,
    rate: Annotated[int, typer.Option(min=1, max=200_000, help="Commands a second.")] = 2000,
    clock: Annotated[
        str, typer.Option(help="On `commands`, events are also compared with one process's.")
    ] = "commands",
    data: Annotated[
        Path | None, typer.Option(help="Keep the cluster in this new folder.", metavar="DIR")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Kill and freeze each part of a new cluster under load, and count what was lost.

    The exit status is 1 if anything was lost, repeated or changed.
    """
    from ops.drill.faults import FAULTS
    from ops.drill.run import Plan, drill

    plan = Plan(
        faults=faults,
        kinds=[FAULTS[choice("fault", kind, FAULTS)] for kind in only] if only else FAULTS,
        seed=secrets.randbelow(1_000_000) if seed is None else seed,
        shards=shards,
        symbols=symbols,
        rate=rate,
        clock=clock,
        data=data,
    )

    def report(number: int, fault: str, took_s: float) -> None:
        print(f"{number:>4}/{faults}  {fault:<13} whole again after {took_s} s", file=sys.stderr)

    print(f"seed {plan.seed}", file=sys.stderr)
    outcome = drill(plan, report)
    if as_json:
        print(msgspec.json.encode(outcome).decode())
    else:
        print(f"{faults} faults under {outcome.commands:,} commands and {outcome.events:,} events")
        for check in ("lost", "repeated", "changed", "unfenced", "replay"):
            print(f"  {check:<9} {getattr(outcome, check)}")
        print("passed" if outcome.ok else "FAILED")
    raise typer.Exit(0 if outcome.ok else 1)
