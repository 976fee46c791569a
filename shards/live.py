"""How a book finds an order by its firm and id."""

from librt.vecs import vec
from mypy_extensions import i64

from shards.orders import Order, acceptance, key_of


class LiveOrders:
    """A hash table whose chains run through the orders themselves.

    A dict would need a tuple for each key, and a second look-up to add or remove an order.
    """

    def __init__(self) -> None:
        self.chains = vec[Order | None]([None] * 8)
        self.count: i64 = 0

    def find(self, mpid: str, id: str) -> Order | None:
        return self._find(key_of(mpid, id), mpid, id)

    def has_namesake(self, order: Order) -> bool:
        return self._find(order.key, order.mpid, order.id) is not None

    def _find(self, key: i64, mpid: str, id: str) -> Order | None:
        order = self.chains[key & (len(self.chains) - 1)]
        while order is not None:
            if order.key == key and order.id == id and order.mpid == mpid:
                break
            order = order.chained
        return order

    def add(self, order: Order) -> None:
        self.count += 1
        if 2 * self.count > len(self.chains):
            self._grow()
        self._link(order)

    def remove(self, order: Order) -> None:
        slot = order.key & (len(self.chains) - 1)
        before = self.chains[slot]
        if before is order:
            self.chains[slot] = order.chained
        else:
            while before is not None and before.chained is not order:
                before = before.chained
            assert before is not None
            before.chained = order.chained
        order.chained = None
        self.count -= 1

    def _link(self, order: Order) -> None:
        slot = order.key & (len(self.chains) - 1)
        order.chained = self.chains[slot]
        self.chains[slot] = order

    def _grow(self) -> None:
        orders = self.unordered()
        self.chains = vec[Order | None]([None] * (2 * len(self.chains)))
        for order in orders:
            self._link(order)

    def unordered(self) -> list[Order]:
        orders: list[Order] = []
        for order in self.chains:
            while order is not None:
                orders.append(order)
                order = order.chained
        return orders

    def oldest_first(self) -> list[Order]:
        return sorted(self.unordered(), key=acceptance)
