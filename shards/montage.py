"""The montage: each away venue's quote, and the best of them. The feed and the book share it."""

from mypy_extensions import i64

from shards.grid import ABSENT, UNBOUNDED, unsigned


class VenueQuote:
    """One side of one venue's quote."""

    def __init__(self, venue: str) -> None:
        self.venue = venue
        self.price: i64 = ABSENT  # signed
        self.quoted: i64 = 0
        self.left: i64 = 0  # what we have not routed to


class AwaySide:
    """The venues' bids, or their offers, in signed prices (see `shards.grid`)."""

    def __init__(self, sign: i64) -> None:
        self.sign = sign
        self.quotes: list[VenueQuote] = []
        self.band: i64 = UNBOUNDED  # a bid above the upper LULD band cannot be executed
        self.best: i64 = ABSENT
        self.venues: i64 = 0  # how many are at the best price
        self.moved = False  # either of those may have, since a book last looked

    def price(self) -> i64:
        """The best price as people write it, or 0."""
        return unsigned(self.best)

    def size(self) -> i64:
        shares: i64 = 0
        for quote in self.quotes:
            if quote.price == self.best:
                shares += quote.left
        return shares

    def update(self, slot: i64, price: i64, qty: i64) -> bool:
        """Routed shares stay gone until the venue quotes another price or size."""
        quote = self.quotes[slot]
        signed = self.sign * price
        if price == 0 or qty == 0:
            signed, qty = ABSENT, 0
        if signed == quote.price and qty == quote.quoted:
            return False
        resized = signed == quote.price and quote.left > 0
        matters = not resized and (signed >= self.best or quote.price == self.best)
        quote.price = signed
        quote.quoted = quote.left = qty
        if matters:
            self.find_best()
        return True

    def find_best(self) -> None:
        best: i64 = ABSENT
        venues: i64 = 0
        for quote in self.quotes:
            if quote.left and best <= quote.price <= self.band:
                if quote.price > best:
                    best, venues = quote.price, 0
                venues += 1
        self.moved = True
        self.best = best
        self.venues = venues

    def largest_at_best(self) -> VenueQuote:
        """Where to route first: the largest quote, then the first by name."""
        chosen: VenueQuote | None = None
        for quote in self.quotes:
            if quote.price == self.best and (
                chosen is None
                or quote.left > chosen.left
                or (quote.left == chosen.left and quote.venue < chosen.venue)
            ):
                chosen = quote
        assert chosen is not None
        return chosen

    def quotes_at(self, price: i64) -> bool:
        """Whether a venue can be executed at this unsigned price."""
        signed = self.sign * price
        if signed <= self.band:
            for quote in self.quotes:
                if quote.left and quote.price == signed:
                    return True
        return False


class Montage:
    def __init__(self) -> None:
        self.slots: dict[str, int] = {}
        self.bids = AwaySide(1)
        self.asks = AwaySide(-1)

    def update(self, venue: str, bid: i64, bid_qty: i64, ask: i64, ask_qty: i64) -> bool:
        """Replace a venue's quote, and say whether it differs from its last."""
        slot = self.slots.get(venue)
        if slot is None:
            slot = self.slots[venue] = len(self.slots)
            self.bids.quotes.append(VenueQuote(venue))
            self.asks.quotes.append(VenueQuote(venue))
        bid_changed = self.bids.update(slot, bid, bid_qty)
        return self.asks.update(slot, ask, ask_qty) or bid_changed

    def save(self) -> list[list[str | int]]:
        """A row for each venue, fit for msgpack."""
        rows: list[list[str | int]] = []
        for slot, bid in enumerate(self.bids.quotes):
            ask = self.asks.quotes[slot]
            row: list[str | int] = [bid.venue, unsigned(bid.price), bid.quoted, bid.left]
            rows.append([*row, unsigned(ask.price), ask.quoted, ask.left])
        return rows

    def load(self, rows: list[list[str | int]]) -> None:
        for venue, bid, bid_qty, bid_left, ask, ask_qty, ask_left in rows:
            self.update(str(venue), int(bid), int(bid_qty), int(ask), int(ask_qty))
            self.bids.quotes[-1].left = int(bid_left)
            self.asks.quotes[-1].left = int(ask_left)
        self.bids.find_best()
        self.asks.find_best()
