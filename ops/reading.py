"""Reading a subcommand's one input file: a progress bar, and exit status 2 for bad lines."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import typer

from feed.files.text import Source

_WORTH_A_BAR_BYTES = 500_000


@contextmanager
def reading(path: str) -> Iterator[Source]:
    source = Source(path)
    with ExitStack() as stack:
        # Results that scroll past on the terminal show the progress themselves.
        if sys.stderr.isatty() and not sys.stdout.isatty() and source.size() > _WORTH_A_BAR_BYTES:
            from rich.console import Console
            from rich.markup import escape
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            task = stack.enter_context(bar).add_task(escape(source.name), total=source.size())
            source.on_read = lambda size: bar.advance(task, size)
        yield source
    if source.bad_lines:
        raise typer.Exit(2)
