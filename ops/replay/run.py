"""`curb replay` and `curb compare`, from their options to what they print."""

import sys
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import msgspec
from rich.console import Console
from rich.progress import Progress

from feed.files.commands import CommandReader
from feed.files.events import event_writer
from feed.files.names import ticker
from feed.files.rulebooks import load_rulebook
from feed.files.text import complain
from ops.reading import reading
from ops.replay import comparison_sheets, day_report, sheets
from ops.replay.comparison import compare
from ops.replay.playing import Played, in_process, through_cluster
from ops.replay.summary import Figures, Summary
from ops.replay.tape import Inputs, Tape, read_spread
from ops.replay.timeline import Timeline
from shards.commands import SYMBOL
from shards.errors import InputError


@dataclass(frozen=True)
class Outputs:
    events: str | None = None
    report: Path | None = None
    report_sym: str | None = None
    as_json: bool = False


def replay(inputs: Inputs, outputs: Outputs, shards: int | None, http_port: int) -> int:
    """Gives the number of bad lines, each of which has been reported and left out."""
    _check(inputs, outputs)
    summary = Summary()
    with ExitStack() as stack:
        tape = Tape(inputs, stack, stack.enter_context(_progress()))
        timeline = _timeline(tape, outputs.report_sym) if outputs.report else None
        write = stack.enter_context(event_writer(outputs.events)) if outputs.events else None
        for batch, caused in _play(tape, stack, shards, http_port):
            summary.add(batch, caused)
            if timeline:
                timeline.add(batch, caused)
            if write:
                write(caused)
    summary.close()
    figures = summary.figures()
    if timeline and outputs.report:
        page = day_report.render(figures, timeline, _about(inputs))
        outputs.report.write_text(page, encoding="utf-8", errors="replace")
    _print_summary(figures, inputs, outputs)
    summary.check()
    return tape.bad_lines()


def compare_replay(inputs: Inputs, rulebooks: list[str], shown: int, as_json: bool) -> int:
    """Gives the number of bad lines."""
    specs = _two(rulebooks)
    with ExitStack() as stack:
        tape = Tape(inputs, stack, stack.enter_context(_progress()))
        figures = compare(tape.batches(), specs, shown)
    _print_comparison(figures, as_json)
    return tape.bad_lines()


def compare_file(
    path: str, rulebooks: list[str], median_spread: str | None, shown: int, as_json: bool
) -> None:
    specs, spread = _two(rulebooks), read_spread(median_spread)
    with reading(path) as source:
        batches = (
            [(*c[:6], c[6] or spread, *c[7:]) if c[0] == SYMBOL else c for c in batch]
            for batch in CommandReader(source).batches()
            if batch
        )
        _print_comparison(compare(batches, specs, shown), as_json)


def _play(tape: Tape, stack: ExitStack, shards: int | None, http_port: int) -> Played:
    if shards is None:
        return in_process(tape.batches())
    from cluster.settings import Settings
    from ops.hosting import hosted

    cluster, url = stack.enter_context(hosted(Settings(shards=shards, clock="commands"), http_port))
    print(f"Metrics are at {url}/metrics", file=sys.stderr)
    return through_cluster(cluster.connection, tape.batches())


def _progress() -> Progress:
    console = Console(stderr=True)
    return Progress(
        console=console, transient=True, redirect_stdout=False, disable=not sys.stderr.isatty()
    )


def _check(inputs: Inputs, outputs: Outputs) -> None:
    """Refuse now what would otherwise go wrong only after the day has run."""
    if outputs.events == "-" and outputs.as_json:
        raise InputError("--events - and --json both want standard output")
    if outputs.report_sym and not outputs.report:
        raise InputError("--report-sym needs --report")
    taken = {Path(path).resolve(): name for name, path in inputs.files().items() if path != "-"}
    for name, given in (("events", outputs.events), ("report", outputs.report)):
        if given is None or given == "-":
            continue
        path = Path(given).resolve()
        if path.is_dir() or not path.parent.is_dir():
            cause = "it is a folder, not a file" if path.is_dir() else "no such folder"
            raise InputError(f"{given}: {cause}")
        if taken.setdefault(path, name) != name:
            raise InputError(f"{given}: --{name} would write over --{taken[path]}")


def _timeline(tape: Tape, chosen: str | None) -> Timeline:
    sym = ticker(chosen) if chosen else tape.quote_counts.most_common(1)[0][0]
    if sym not in tape.quote_counts:
        raise InputError(f"--report-sym: there are no quotes in {sym[:40]!r}")
    return Timeline(sym, day_report.time_axis(tape.start, tape.end))


def _two(rulebooks: list[str]) -> list[tuple[str, str]]:
    if len(rulebooks) != 2:
        raise InputError("give --rulebook twice, such as --rulebook american --rulebook arca")
    return [(name, load_rulebook(name)) for name in rulebooks]


def _about(inputs: Inputs) -> str:
    file = "standard input" if inputs.orders == "-" else Path(inputs.orders or "").name
    orders = [f"orders from {file}"] if file else []
    orders += [f"made-up orders, seed {inputs.seed}"] if inputs.has_flow() else []
    return f"rulebook {Path(inputs.rulebook).name}, {' and '.join(orders)}"


def _print_summary(figures: Figures, inputs: Inputs, outputs: Outputs) -> None:
    if inputs.has_flow() and not figures["orders"]:
        complain("no orders were made up: that takes a two-sided quote between 06:30 and 20:00")
    if outputs.as_json:
        _print_json(figures)
        return
    overview = sheets.overview(figures, sheets.period(figures))
    overview = overview._replace(rows=[("Run with", _about(inputs)), *overview.rows])
    rest = (sheets.order_types(figures), sheets.symbols(figures), sheets.endings(figures))
    sheets.show([overview, *rest], sys.stderr if outputs.events == "-" else sys.stdout)


def _print_comparison(figures: Figures, as_json: bool) -> None:
    if as_json:
        _print_json(figures)
    else:
        sheets.show(comparison_sheets.sheets(figures), sys.stdout)


def _print_json(figures: Figures) -> None:
    print(msgspec.json.encode(figures).decode())
