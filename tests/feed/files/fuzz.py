"""Fuzzing a reader: `python -m tests.feed.files.fuzz quotes -max_total_time=300`.

It needs `pip install atheris`. Keep what it finds in test_damaged_files.py.
"""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path


def survives(folder, kind, data):
    """A reader may refuse a file, but only with an InputError, and what it gives must run."""
    from feed.exchange import Exchange
    from feed.files.events import as_csv, as_json_lines
    from shards import codec, commands, events
    from shards.errors import InputError
    from tests.feed.files.samples import read

    found = []
    with suppress(InputError):
        found, reports = read(folder, kind, data)
        assert all("\n" not in report for report in reports), reports
    if kind == "rulebook":
        found = [commands.symbol("ABC", rulebook=spec) for spec in found]
    assert codec.unpack(codec.pack(found)) == found
    # One time for all, since the days between two dates far apart take long to run.
    caused = Exchange().apply([(command[0], found[0][1], *command[2:]) for command in found])
    assert not [event for event in caused if event[0] == events.FAULT]
    assert as_json_lines(caused).count(b"\n") == as_csv(caused).count(b"\n") == len(caused)


def main(kind, *options):
    import atheris

    parsers = ["feed", "shards.parsing", "shards.prices", "shards.rulebook", "shards.times"]
    with atheris.instrument_imports(include=parsers):
        from tests.feed.files.samples import SAMPLES
    from tests.feed.files.test_ways_of_saving import ANY_FILE, ANY_TABLE, ANY_TIME

    with tempfile.TemporaryDirectory() as scratch:
        corpus = Path(scratch, "corpus")
        corpus.mkdir()
        for number, save in enumerate(
            [*ANY_FILE.values(), *ANY_TABLE.values(), *ANY_TIME.values()]
        ):
            saved = save(SAMPLES[kind])
            (corpus / str(number)).write_bytes(saved.encode() if isinstance(saved, str) else saved)
        arguments = [sys.argv[0], str(corpus), "-max_len=600", "-len_control=0", *options]
        atheris.Setup(arguments, lambda data: survives(Path(scratch), kind, data))
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
