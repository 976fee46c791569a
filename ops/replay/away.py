"""The away market's best prices, for the parts of a replay that read quotes outside a book."""

from shards.commands import Command
from shards.market_data import quote_refusal
from shards.montage import Montage


class AwayQuote:
    def __init__(self) -> None:
        self.bid = self.ask = 0
        self._montage = Montage()

    def update(self, quote: Command) -> bool:
        """Take in a `quote` command, and say whether a best price has changed."""
        if quote_refusal(self._montage, quote) is None:
            self._montage.update(*quote[3:8])
        before = self.bid, self.ask
        self.bid, self.ask = self._montage.bids.price(), self._montage.asks.price()
        return before != (self.bid, self.ask)
