"""Running `curb` as a user would, and waiting on conditions."""

import subprocess
import sys
import time
from pathlib import Path

import pytest

import shards

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"

# The program from the same copy as the tests import: the source, or the compiled build.
_HOME = str(Path(shards.__file__).parent.parent)
CURB = [
    sys.executable,
    "-P",
    "-c",
    f"import sys; sys.path.insert(0, {_HOME!r}); from ops.cli import main; main()",
]


def curb(*args, stdin=None, timeout=240, **options):
    return subprocess.run(
        [*CURB, *map(str, args)],
        input=stdin,
        capture_output=True,
        text=True,
        timeout=timeout,
        check=False,
        **options,
    )


def shared(name):
    """A file of market data that is not ours to ship. The test skips where it is absent."""
    if not (SHARED / name).exists():
        pytest.skip(f"{name} is not here")
    return SHARED / name


def wait_until(condition, what, timeout=90):
    """Poll until `condition()` is true, and return what it gave."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result
