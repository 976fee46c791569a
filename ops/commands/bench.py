import json
import tempfile
from pathlib import Path
from typing import Annotated

import typer


def command(
    flow: Annotated[
        str,
        typer.Argument(
            help="A flow file (op,id,side,price,qty, or LOBSTER), or a built-in: shallow or deep."
        ),
    ] = "shallow",
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    trades: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write the trades to this CSV file.")
    ] = None,
) -> None:
    """Time one book, with every rule on except price protection."""
    from feed.files.flows import Flow
    from ops import bench, flows
    from ops.reading import reading

    with tempfile.TemporaryDirectory() as scratch:
        if flow in flows.SHAPES and not Path(flow).exists():
            name, flow = flow, f"{scratch}/{flow}.csv"
            flows.write_flow(name, Path(flow))
        with reading(flow) as source:
            reader = Flow(source)
            commands = list(reader)
    result = bench.run(reader.sym, commands)
    if trades:
        bench.write_trades(trades, result.trades)
    figures = result.figures()
    if as_json:
        print(json.dumps(figures))
        return
    print(f"{figures['commands_per_s']:,} commands a second")
    print(f"{figures['trades']:,} trades of {figures['volume']:,} shares")
    print("compiled" if figures["compiled"] else "interpreted: install with a C compiler for speed")
