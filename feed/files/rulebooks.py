"""A user's rulebook file."""

import re
from pathlib import Path

from feed.files.text import NOT_UTF8, Source
from shards.errors import InputError
from shards.limits import MAX_LINE_BYTES
from shards.rulebook import BUILT_IN, compile_toml


def load_rulebook(name: str, folder: Path | None = None) -> str:
    """The spec of a built-in rulebook or of a TOML file, sought in `folder` and then here."""
    if name.lower() in BUILT_IN:
        return name.lower()
    path = next(filter(_is_file, [(folder or Path()) / name, Path(name)]), None)
    if path is None:
        raise InputError(
            f"unknown rulebook {name[:200]!r}: use one of {', '.join(BUILT_IN)}, or a TOML file"
        )
    text = ""
    for block in Source(path.absolute()).blocks():
        text += "\n".join(block) + "\n"
        if len(text) > MAX_LINE_BYTES:
            raise InputError(f"{path}: a rulebook is at most {MAX_LINE_BYTES:,} bytes")
    if re.search(f"(?m)^[^#\n]*{NOT_UTF8}", text):  # a comment in an old code page is harmless
        raise InputError(f"{path}: it is not UTF-8: save it as UTF-8")
    return compile_toml(text.replace("\xa0", " "), str(path))


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # a name too long to be a file's
        return False
