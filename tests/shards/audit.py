"""Follows one symbol from the outside, by its commands and events, and asserts as it goes."""

from decimal import Decimal

SIGN = {"buy": 1, "sell": -1}
OTHER = {"buy": "sell", "sell": "buy"}
QUOTE = {"buy": "bid", "sell": "ask"}
LIST = {"buy": "bids", "sell": "asks"}


def dollars(text):
    return None if text is None else Decimal(text)


def best(side, prices):
    return max(prices, key=lambda price: SIGN[side] * price, default=None)


class Audit:
    def __init__(self, group):
        self.group = group
        self.orders, self.leaves = {}, {}
        self.quotes, self.unrouted = {}, {}
        self.book = self.state = self.bands = None
        self.crumbling = "none"
        self.seq = self.trades = 0

    def follow(self, command, caused, book):
        """`book` is a `book` event from just after the command."""
        if command["cmd"] == "quote":
            self.take_quote(command)
        for event in caused:
            self.seq += 1
            assert event["seq"] == self.seq
            self.read(command, event)
        self.book, self.state = book, book["state"]
        self.shares_are_conserved()
        self.displayed_orders_do_not_lock()
        self.nothing_is_left_that_could_trade()

    def take_quote(self, command):
        for side, word in QUOTE.items():
            key = (side, command["venue"])
            quote = (dollars(command.get(word)), command.get(f"{word}_qty", 0))
            if self.quotes.get(key) != quote:
                self.quotes[key], self.unrouted[key] = quote, quote[1]

    def read(self, command, event):
        key = (event.get("mpid"), event.get("id"))
        assert event["event"] != "fault"
        match event["event"]:
            case "accepted":
                side = "buy" if command["side"] == "buy" else "sell"
                limit = dollars(command.get("price"))
                self.orders[key] = {"type": "limit"} | command | {"side": side, "price": limit}
                self.leaves[key] = command["qty"]
            case "replaced":
                self.orders[key]["price"] = dollars(event["price"])
                self.leaves[key] = event["leaves"]
            case "cancelled":
                self.use(key, event["qty"])
            case "routed":
                self.fill(key, event)
                self.unrouted[OTHER[self.orders[key]["side"]], event["venue"]] -= event["qty"]
            case "trade":
                self.trades += 1
                for side in SIGN:
                    self.fill((event[f"{side}_mpid"], event[side]), event)
                self.no_taker_pays_more_than_an_away_quote(command, event)
            case "state":
                self.state = event["state"]
                self.bands = None if self.state in ("late", "closed") else self.bands
            case "bands":
                self.bands = {"sell": dollars(event["lower"]), "buy": dollars(event["upper"])}
            case "crumbling":
                self.crumbling = event["side"]

    def use(self, key, qty):
        assert 0 < qty <= self.leaves[key]
        self.leaves[key] -= qty

    def is_past_the_band(self, side, price):
        binding = self.bands and self.state == "core"
        return binding and SIGN[side] * price > SIGN[side] * self.bands[side]

    def away(self, side):
        prices = [
            price
            for key, (price, _) in self.quotes.items()
            if key[0] == side and self.unrouted[key]
        ]
        return [price for price in prices if not self.is_past_the_band(side, price)]

    def is_through_an_away_quote(self, side, price):
        return any(SIGN[side] * price > SIGN[side] * away for away in self.away(OTHER[side]))

    def fill(self, key, event):
        """No fill is past its order's limit, and none but an auction's is outside the bands."""
        self.use(key, event["qty"])
        order, price = self.orders[key], dollars(event["price"])
        sign = SIGN[order["side"]]
        assert order["price"] is None or sign * price <= sign * order["price"]
        if event.get("taker") != "none":
            assert not any(self.is_past_the_band(side, price) for side in SIGN)

    def no_taker_pays_more_than_an_away_quote(self, command, trade):
        """Unless it is an ISO, or was displayed through that quote: the market was crossed."""
        side = trade["taker"]
        if side == "none" or not self.is_through_an_away_quote(side, dollars(trade["price"])):
            return
        key = (trade[f"{side}_mpid"], trade[side])
        shown = [
            dollars(row["display"])
            for row in self.book[LIST[side]]
            if (row["mpid"], row["id"]) == key and row["display"]
        ]
        crossed = any(self.is_through_an_away_quote(side, price) for price in shown)
        assert crossed or self.orders[key]["type"].endswith("iso"), (command, trade)

    def shares_are_conserved(self):
        self.leaves = {key: leaves for key, leaves in self.leaves.items() if leaves}
        found = {}
        for row in self.book["bids"] + self.book["asks"] + self.book["waiting"]:
            found[row["mpid"], row["id"]] = found.get((row["mpid"], row["id"]), 0) + row["qty"]
        assert found == self.leaves

    def displayed_orders_do_not_lock(self):
        bids, asks = (
            [dollars(row["display"]) for row in self.book[name] if row["display"]]
            for name in LIST.values()
        )
        assert not bids or not asks or max(bids) < min(asks)

    def nothing_is_left_that_could_trade(self):
        """Orders with terms that can keep them apart are left to the plain book to judge."""
        bid, ask = (
            best(side, filter(None, map(self.most_it_pays, self.book[LIST[side]]))) for side in SIGN
        )
        assert bid is None or ask is None or bid < ask

    def most_it_pays(self, row):
        order, price = self.orders[row["mpid"], row["id"]], dollars(row["working"])
        side, pbb, pbo = order["side"], dollars(self.book["pbb"]), dollars(self.book["pbo"])
        if order["type"] == "discretionary_peg" and pbb and pbo and self.crumbling != QUOTE[side]:
            stretch = best(OTHER[side], [order["price"], (pbb + pbo) / 2])
            price = price if self.is_past_the_band(side, stretch) else stretch
        choosy = {"alo", "mts", "no_midpoint"} & order.keys() or order["type"] == "tracking"
        trade_at = self.group == "g3" and price in self.away("buy") + self.away("sell")
        return None if choosy or trade_at or self.is_through_an_away_quote(side, price) else price
