"""Bounds on what a user can ask for, each well above real use."""

from typing import Final

MAX_SHARES: Final = 5_000_000
MAX_QUOTED_SHARES: Final = 1_000_000_000  # in an away quote or a print
MAX_LINE_BYTES: Final = 65_536
MAX_NESTING: Final = 8
MAX_ID_LENGTH: Final = 64
MAX_NAME_LENGTH: Final = 32  # a symbol, an mpid or a venue
MAX_VENUES: Final = 64  # for each symbol
MAX_LIVE_ORDERS: Final = 2_000_000  # for each symbol
MAX_SYMBOLS: Final = 100_000  # for each shard
