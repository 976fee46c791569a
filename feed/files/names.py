"""One spelling for each security: the root, a dot, and the suffix as NYSE writes it."""

import re
from typing import Final

from shards.errors import InputError
from shards.limits import MAX_NAME_LENGTH

_SUFFIXED: Final = re.compile(r"([A-Z]{1,6})(?: +|[./])([A-Z]{1,4}(?:[ ./][A-Z]{1,2})?)")
_TICKER: Final = re.compile(r"[A-Z0-9]+(?:[-./_$+=^#*~][A-Z0-9]+)*[-$+=^#*~]?")
_PREFERRED: Final = re.compile(r"([A-Z]{1,6})[$p]([A-Z]?)")
_RIGHTS_OR_WHEN_ISSUED: Final = re.compile(r"([A-Z]{1,6})([rw])")


def respell(sym: str) -> str:
    """`BRK B` and `BRK/B` are `BRK.B`; `ABR PRA`, `ABRpA` and `ABR$A` are `ABR.PRA`.

    Any other name is left as it is. That includes `ABR-A`: a dash marks a preferred share
    for Nasdaq, and a class for others.
    """
    if found := _SUFFIXED.fullmatch(sym):
        return f"{found[1]}.{re.sub('[ ./]', '', found[2])}"
    if found := _PREFERRED.fullmatch(sym):
        return f"{found[1]}.PR{found[2]}"
    if found := _RIGHTS_OR_WHEN_ISSUED.fullmatch(sym):
        return f"{found[1]}.{'RT' if found[2] == 'r' else 'WI'}"
    return sym


def ticker(root: str, suffix: str = "") -> str:
    """A symbol from a table or an option, where letter case means nothing but in `ABRpA`."""
    root, suffix = root.strip(), suffix.strip()
    sym = respell((f"{root} {suffix}" if suffix else respell(root)).upper())
    if not root:
        raise InputError("the symbol is missing")
    if not _TICKER.fullmatch(sym) or len(sym) > MAX_NAME_LENGTH:
        raise InputError(f"{f'{root} {suffix}'.strip()[:40]!r} is not a symbol such as BRK.B")
    return sym
