"""Events out, as JSON Lines or as CSV."""

import csv
import gzip
import io
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO, Final

import msgspec

from shards.errors import InputError
from shards.events import FIELDS, Event, render

COLUMNS: Final = tuple(
    dict.fromkeys(["event", "sym", "seq", "t", *[name for row in FIELDS.values() for name in row]])
)
_PLACES: Final = {name: place for place, name in enumerate(COLUMNS)}
# Where commas are decimal marks, a spreadsheet begins a new cell after each semicolon.
_FORMULA_START: Final = re.compile(r'(?:^|[;\t\r\n])(?=[\s"]*[-=+@\uff1d\uff0b\uff0d\uff20])')
_encoder: Final = msgspec.json.Encoder()


def csv_cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    if isinstance(value, list):
        value = _encoder.encode(value).decode()
    if isinstance(value, str) and not value.isalnum() and _FORMULA_START.search(value):
        return _FORMULA_START.sub(r"\g<0>'", value)
    return value


def as_json_lines(events: Iterable[Event]) -> bytes:
    return _encoder.encode_lines([render(event) for event in events])


def as_csv(events: Iterable[Event]) -> bytes:
    """Rows under COLUMNS."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for event in events:
        row: list[Any] = [None] * len(COLUMNS)
        for name, value in render(event).items():
            row[_PLACES[name]] = csv_cell(value)
        writer.writerow(row)
    return text.getvalue().encode()


def standard_output() -> BinaryIO:
    """With a buffer of its own: under PYTHONUNBUFFERED, a write may take only part of its bytes."""
    sys.stdout.flush()
    return os.fdopen(sys.stdout.fileno(), "wb", closefd=False)


def _create(path: Path) -> BinaryIO:
    try:
        return path.open("wb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


@contextmanager
def event_writer(
    path: str | Path = "-", *, csv: bool = False
) -> Iterator[Callable[[Iterable[Event]], None]]:
    """Gives a function that writes events. A name with `.csv` or `.gz` at its end says how.

    `-` is standard output, which is flushed after each call so that a pipe sees them at once.
    """
    name = str(path).lower()
    encode = as_csv if csv or name.removesuffix(".gz").endswith(".csv") else as_json_lines
    with ExitStack() as stack:
        file: Any = stack.enter_context(standard_output() if name == "-" else _create(Path(path)))
        if name.endswith(".gz"):
            file = stack.enter_context(gzip.GzipFile(fileobj=file, mode="wb", compresslevel=1))
        if encode is as_csv:
            file.write(",".join(COLUMNS).encode() + b"\n")

        def write(events: Iterable[Event]) -> None:
            file.write(encode(events))
            if name == "-":
                file.flush()

        yield write
