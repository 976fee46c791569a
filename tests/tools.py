"""Programs of the machine that some tests need."""

import os
import shutil

import pytest


def unavailable(why):
    """Skip, except in CI, where a test that does not run is a fault."""
    if os.environ.get("CI") == "true":
        pytest.fail(why)
    pytest.skip(why)


def tool(name):
    return shutil.which(name) or unavailable(f"{name} is not on PATH")
