"""A symbol's trading state as a number, for `curb_symbol_state`. Dashboards rely on the order."""

from typing import Final

STATES: Final = ("closed", "pre_open", "early", "core", "late", "halted", "paused")
STATE_CODES: Final = {state: code for code, state in enumerate(STATES)}
STOPPED: Final = frozenset(("halted", "paused"))
