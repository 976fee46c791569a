"""Compiles the hot path with mypyc as the wheel is built. With no C compiler it stays Python."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

NOTICE = "no C compiler or Python headers were found at install, so Curb runs interpreted: slower\n"

SETUP = """
from mypyc.build import mypycify
from setuptools import setup

flags = ["--ignore-missing-imports", "--follow-imports=silent"]
extensions = mypycify([*flags, *{modules!r}], debug_level="0", group_name="shards.compiled")
for extension in extensions:
    extension.extra_compile_args = [*extension.extra_compile_args, *{options!r}]
setup(name="compiled", packages=[], ext_modules=extensions)
"""


def has_compiler(scratch: Path) -> bool:
    probe = scratch / "probe.c"
    probe.write_text("#include <Python.h>\n")
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    command = [*compiler, "-fsyntax-only", f"-I{sysconfig.get_path('include')}", str(probe)]
    try:
        return subprocess.run(command, capture_output=True, check=False).returncode == 0
    except OSError:
        return False


class Mypyc(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # The work is done in a copy, so that no binary is left to hide an edit of the source.
        self.scratch = tempfile.TemporaryDirectory()
        scratch = Path(self.scratch.name)
        if version == "editable":
            return
        if not has_compiler(scratch):
            (scratch / "notice").write_text(NOTICE)
            build_data["force_include"][str(scratch / "notice")] = "ops/notice.txt"
            return
        for binary in self.compile(scratch):
            build_data["force_include"][str(binary)] = str(binary.relative_to(scratch / "out"))
        build_data["infer_tag"] = True
        build_data["pure_python"] = False

    def compile(self, scratch: Path) -> list[Path]:
        for package in self.build_config.packages:
            shutil.copytree(Path(self.root, package), scratch / package)
        found = {path for pattern in self.config["modules"] for path in scratch.glob(pattern)}
        names = {str(path.relative_to(scratch)) for path in found if path.stem != "__init__"}
        modules = sorted(names - set(self.config["except"]))
        # Without this, a call between two of our own functions cannot be inlined.
        options = ["-fno-semantic-interposition"] if sys.platform == "linux" else []
        (scratch / "setup.py").write_text(SETUP.format(modules=modules, options=options))
        command = [sys.executable, "setup.py", "--quiet", "build_ext", "--build-lib=out", "-j2"]
        subprocess.run(command, cwd=scratch, check=True)
        return sorted((scratch / "out").rglob("*.so"))

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
