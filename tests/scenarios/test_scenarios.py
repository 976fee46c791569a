"""Every worked example, and its mirror image, through `curb run`."""

import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.program import CURB

HERE = Path(__file__).parent


def check(*args):
    command = [sys.executable, HERE / "check.py", "--curb", shlex.join(CURB), *args]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.endswith(" passed, 0 failed\n")


@pytest.mark.parametrize("name", sorted(path.name for path in HERE.glob("*.txt")))
def test_in_one_process(name):
    check(HERE / name)


def test_through_two_shards():
    check("--shards", "2")
