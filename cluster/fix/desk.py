"""One firm's order entry: its requests become commands, and the books' events become reports.

A book answers each command once, in order. So the answers in the gateway's own batches pair off
with its requests, even where the firm also sends orders with the same ids by another route.
"""

import re
from collections.abc import Callable
from typing import Final

from cluster.fix import entry, tags
from cluster.fix.codec import Message
from cluster.fix.entry import Refusal
from cluster.fix.firms import Firm, Sweep
from cluster.fix.ledger import Cell, Ledger
from cluster.fix.orders import Blotter, Key, Order, Request, Status
from cluster.fix.outbound import Outbound
from cluster.fix.reports import Fill, Reporter, echo_of
from shards import commands
from shards.commands import CANCEL, ORDER, REPLACE, UNCHANGED, Command
from shards.limits import MAX_ID_LENGTH
from shards.prices import format_price

# Past this, a firm's orders wait. It bounds how many of them another firm can be queued behind.
MAX_UNANSWERED: Final = 500

# Pillar's RawData(96) in a Logon: cancel on disconnect, a switch that we ignore, and the default
# self-trade prevention.
_PROFILE: Final = re.compile(f"([012])[01]([0{''.join(entry.STP_MODES)}])")
_TOO_LATE: Final = {
    Status.FILLED: "the order has been filled",
    Status.CANCELLED: "the order has been cancelled",
    Status.REJECTED: "the order was rejected",
}


class Desk:
    def __init__(
        self, firm: Firm, ledger: Ledger, outbound: Outbound, submit: Callable[[Command], None]
    ) -> None:
        self._firm = firm
        self._submit = submit
        self._blotter = Blotter(firm.name, ledger)
        self._serial = Cell(ledger.table("serial", firm.name, int), 0)
        self._sweep = Cell(ledger.table("sweep", firm.name, Sweep), Sweep.NONE)
        self._report = Reporter(firm.name, outbound, self._next_number)
        self._defaults: entry.Terms = {}
        self.on_disconnect()  # a connection that the last gateway held has died with it

    @property
    def busy(self) -> bool:
        return self._blotter.unanswered >= MAX_UNANSWERED

    @property
    def has_orders(self) -> bool:
        return bool(self._blotter)

    def on_logon(self, logon: Message) -> None:
        profile = _PROFILE.fullmatch(logon[tags.RAW_DATA])
        sweep, stp = profile.groups() if profile else ("0", "0")
        self._sweep.set(max(self._firm.cancel_on_disconnect, Sweep(int(sweep))))
        self._defaults = {} if stp == "0" else {tags.SELF_TRADE_TYPE: stp}

    def on_disconnect(self) -> None:
        if self._sweep.value == Sweep.NONE:
            return
        for order in list(self._blotter.active()):
            if order.is_open and (
                self._sweep.value == Sweep.ALL or not entry.is_for_auction(order.terms)
            ):
                self._ask_cancel(order, Request(self._next_number(), CANCEL, ""))
        self._sweep.set(Sweep.NONE)

    def on_message(self, message: Message, now: int) -> bool:
        amends = message.type in (tags.CANCEL_REQUEST, tags.REPLACE_REQUEST)
        if not amends and message.type not in (tags.NEW_ORDER, tags.STATUS_REQUEST):
            return False
        namesake = self._blotter.named(message[tags.CL_ORD_ID])
        target = self._blotter.named(message[tags.ORIG_CL_ORD_ID]) if amends else None
        try:
            if message[tags.ON_BEHALF_OF_COMP_ID] not in ("", self._firm.name):
                raise Refusal("bad_request", f"OnBehalfOfCompID(115) must be {self._firm.name}")
            if message.type == tags.STATUS_REQUEST or (
                namesake and message[tags.POSS_RESEND] == "Y"
            ):
                self._report.status(_known(namesake), now)
            elif amends:
                self._amend(message, _known(target))
            else:
                self._enter(message)
        except Refusal as refusal:
            self._report.refused(message, target, refusal, now)
        return True

    def _enter(self, message: Message) -> None:
        self._check_name(message[tags.CL_ORD_ID])
        terms = self._defaults | entry.terms_of(message)
        command = entry.order_command(message, terms, self._firm.name)
        sym, _, id, _, qty, price = command[2:8]
        self._check_limits(qty, price)
        if len(self._blotter) >= self._firm.max_open_orders:
            raise Refusal(
                "over_limit", f"the firm may have {self._firm.max_open_orders:,} open orders"
            )
        number, address = self._next_number(), message.return_address()
        order = Order(number, sym, id, id, terms, address, echo_of(message), qty, price, [])
        self._blotter.ask(order, Request(number, ORDER, id, message.throttled))
        self._submit(command)

    def _amend(self, message: Message, order: Order) -> None:
        name = message[tags.CL_ORD_ID]
        _check_target(message, order)
        if message.type == tags.CANCEL_REQUEST:
            if name != order.cl_ord_id:
                self._check_name(name)
            self._ask_cancel(order, Request(self._next_number(), CANCEL, name, message.throttled))
            return
        self._check_name(name)
        command = entry.replace_command(message, order.terms, *order.key, self._firm.name)
        # Say both outright, so that what the limits passed is what the book gets.
        qty, price = order.wanted()
        qty = qty if command[5] == UNCHANGED else command[5]
        price = price if command[6] == UNCHANGED else command[6]
        self._check_limits(qty, price)
        request = Request(self._next_number(), REPLACE, name, message.throttled, qty, price)
        self._blotter.ask(order, request)
        self._submit(commands.replace(*order.key, qty, price or UNCHANGED, mpid=self._firm.name))

    def _ask_cancel(self, order: Order, request: Request) -> None:
        self._blotter.ask(order, request)
        self._submit(commands.cancel(*order.key, mpid=self._firm.name))

    def _check_name(self, cl_ord_id: str) -> None:
        if len(cl_ord_id) > MAX_ID_LENGTH or not (cl_ord_id.isascii() and cl_ord_id.isprintable()):
            text = f"ClOrdID(11) must be printable ASCII, at most {MAX_ID_LENGTH} characters long"
            raise Refusal("bad_request", text)
        namesake = self._blotter.named(cl_ord_id)
        if namesake and namesake.is_open:
            raise Refusal("duplicate_id", "an open order has this ClOrdID(11)")

    def _check_limits(self, qty: int, price: int) -> None:
        most_shares, most_value = self._firm.max_order_qty, self._firm.max_order_value
        if most_shares and qty > most_shares:
            raise Refusal("over_limit", f"the firm's largest order is {most_shares:,} shares")
        if most_value and (qty * max(price, 0) > most_value or not price):
            text = f"the firm's largest order is ${format_price(most_value)}"
            raise Refusal("over_limit", text if price else f"{text}, so each needs a limit price")

    def _next_number(self) -> int:
        self._serial.set(self._serial.value + 1)
        return self._serial.value

    def on_answer(self, key: Key, refusal: Refusal | None, cancelled: bool, t: int) -> None:
        """A book has done, or refused, the oldest command that this desk sent it for `key`."""
        answered = self._blotter.answer(key)
        if answered is None:
            return
        order, request = answered
        former_id = order.cl_ord_id
        if request.kind == ORDER:
            order.status = Status.REJECTED if refusal else Status.NEW
            if refusal:
                self._report.rejected(order, request, refusal, t)
            else:
                self._report.accepted(order, request, t)
        elif refusal or not order.is_open:
            if request.cl_ord_id:
                refusal = refusal if refusal and order.is_open else _too_late(order)
                self._report.not_amended(order, request, refusal, t)
        elif not request.cl_ord_id:
            order.status = Status.CANCELLED
            self._report.cancelled(order, "cancel_on_disconnect", t)
        else:
            if cancelled:
                order.status = Status.CANCELLED
            else:
                order.cl_ord_id, order.qty, order.price = (
                    request.cl_ord_id,
                    request.qty,
                    request.price,
                )
            self._report.amended(order, request, former_id, t)
        self._blotter.save(order, (former_id, request.cl_ord_id))

    def on_fill(self, key: Key, fill: Fill, t: int) -> None:
        if order := self._blotter.in_book(key):
            order.fill(fill.qty, fill.price)
            self._report.filled(order, fill, t)
            self._blotter.save(order)

    def on_cancelled(self, key: Key, qty: int, reason: str, t: int) -> None:
        """Shares have been cancelled that this desk did not ask to cancel."""
        if order := self._blotter.in_book(key):
            if qty < order.leaves:
                order.qty -= qty
            else:
                order.status = Status.CANCELLED
            self._report.cancelled(order, reason, t)
            self._blotter.save(order)

    def on_replaced(self, key: Key, leaves: int, price: int, t: int) -> None:
        """The firm has replaced the order by another route."""
        if order := self._blotter.in_book(key):
            order.qty, order.price = order.filled + leaves, price
            self._report.restated(order, "replaced", t)
            self._blotter.save(order)


def _known(order: Order | None) -> Order:
    if order is None:
        raise Refusal("unknown_order", "the firm has sent no such order on this session")
    return order


def _too_late(order: Order) -> Refusal:
    return Refusal("too_late", _TOO_LATE[order.status])


def _check_target(message: Message, order: Order) -> None:
    if not order.is_open:
        raise _too_late(order)
    pending = (request.cl_ord_id for request in order.requests)
    if message[tags.ORIG_CL_ORD_ID] not in (order.cl_ord_id, *pending):
        raise Refusal("unknown_order", f"the order has been replaced by {order.cl_ord_id}")
    if entry.symbol_of(message) != order.sym:
        raise Refusal("unknown_order", f"the order is for {order.sym}")
    if (message[tags.SIDE] == "1") != (order.terms[tags.SIDE] == "1"):
        raise Refusal("unknown_order", "the order is on the other side")
