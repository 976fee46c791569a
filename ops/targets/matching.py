"""One book with every rule on, against Liquibook with none."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ops.flows import write_flow
from ops.targets.rows import CURB, Row, Setup, interleaved, json_of


def _built_in(setup: Setup, name: str) -> Path:
    path = setup.scratch / f"{name}.csv"
    if not path.exists():
        write_flow(name, path)
        lines = path.read_text().splitlines(keepends=True)
        path.write_text("".join(lines[: 1 + setup.sized(len(lines))]))
    return path


def shallow_flows(setup: Setup) -> list[Path]:
    return setup.flows or [_built_in(setup, "shallow")]


def _race(setup: Setup, flow: Path) -> Row:
    entrants = partial(json_of, *CURB, "bench", flow), partial(json_of, *setup.peer, flow)
    runs = interleaved(3 * setup.rounds, *entrants)  # each is over in a tenth of a second
    ours, theirs = (max(run["commands_per_s"] for run in one) for one in runs)
    outcomes = {(run["trades"], run["volume"]) for one in runs for run in one}
    return Row(
        f"`curb bench` on {flow.name.partition('.')[0]}, over Liquibook",
        ours / theirs,
        at_least=1.5,
        detail=f"{ours:,} and {theirs:,} a second",
        faults=[f"their trades and volumes differ: {outcomes}"] if len(outcomes) > 1 else [],
    )


def flows(setup: Setup) -> Iterator[Row]:
    for flow in shallow_flows(setup):
        yield _race(setup, flow)


def deep(setup: Setup) -> Iterator[Row]:
    yield _race(setup, _built_in(setup, "deep"))
