"""What `Child.calling` runs: `python -m cluster.child NAME`, with the call on standard input."""

import os
import pickle
import sys
import traceback
from pathlib import Path

from cluster.link import Unreachable
from cluster.logs import log
from shards.errors import CurbError, InputError


def main(name: str) -> int:
    try:
        function, arguments = pickle.load(sys.stdin.buffer)
        function(*arguments)
    except (Unreachable, OSError) as error:
        log("error", "a part has failed", part=name, error=str(error))
    except (InputError, CurbError) as error:
        kind = InputError if isinstance(error, InputError) else CurbError
        Path(f"{name}.error").write_text(f"{kind.__name__}\n{error}")
    except Exception:
        log("error", "a part has failed", part=name, error=traceback.format_exc())
    else:
        return 0
    return 1


if __name__ == "__main__":
    os._exit(main(sys.argv[1]))  # the parent ends what is left, more quickly than Ray's hooks would
