"""Running a script or a module against the same copy of Curb as the tests import."""

import os
import subprocess
import sys
from pathlib import Path

import shards


def python(*args):
    return subprocess.run(
        [sys.executable, "-P", *map(str, args)],
        capture_output=True,
        text=True,
        timeout=240,
        check=False,
        env=os.environ | {"PYTHONPATH": str(Path(shards.__file__).parent.parent)},
    )
