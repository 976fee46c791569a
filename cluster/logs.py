"""The log: one JSON object a line on standard error, or plain words on a terminal."""

import os
import sys
import time
from typing import Final

import msgspec

from shards.times import format_time

_LEVELS: Final = {"info": 0, "warning": 1, "error": 2}


def log(level: str, message: str, **fields: object) -> None:
    if _LEVELS.get(level, 2) < _LEVELS.get(os.environ.get("CURB_LOG_LEVEL", ""), 0):
        return
    style = os.environ.get("CURB_LOG_FORMAT") or ("text" if sys.stderr.isatty() else "json")
    if style == "json":
        record = {"time": format_time(time.time_ns()), "level": level, "message": message, **fields}
        line = msgspec.json.encode(record).decode()
    else:
        details = "".join(f" {name}={value!r}" for name, value in fields.items())
        line = f"curb: {level}: {message}{details}"
    try:
        sys.stderr.write(line + "\n")
        sys.stderr.flush()
    except OSError:
        pass  # a full disk or a closed pipe under the log must not stop the exchange
