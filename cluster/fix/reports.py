"""Execution reports and cancel rejects. Apart from Pillar's own tags, each is plain FIX 4.2."""

from collections.abc import Callable
from typing import Final, NamedTuple

from cluster.fix import tags
from cluster.fix.codec import Field, Message, format_timestamp
from cluster.fix.entry import Refusal
from cluster.fix.orders import Order, Request, Status
from cluster.fix.outbound import Outbound
from shards.commands import CANCEL
from shards.prices import format_price

_NO_ORDER: Final = "NONE"
_RESTATED: Final = "D"
_EXCHANGE_OPTION: Final = 4  # values of ExecRestatementReason(378)
_PARTIAL_DECLINE: Final = 5
_NEWS: Final = "0"  # values of ExecTransType(20)
_STATUS: Final = "3"

# For any other reason both tags say "broker option". Text(58) always has the reason itself.
_ORD_REJ_REASONS: Final = {
    **{"unknown_symbol": 1, "wrong_session": 2, "halted": 2, "over_limit": 3},
    **{"auction_freeze": 4, "unknown_order": 5, "duplicate_id": 6},
}
_CXL_REJ_REASONS: Final = {"too_late": 0, "auction_freeze": 0, "unknown_order": 1}

_ECHOED: Final = (tags.ACCOUNT, tags.SYMBOL, tags.SYMBOL_SFX, tags.SIDE)
# Pillar's 59=7 came after FIX 4.2, so a strict engine would reject a report that repeated it.
_ECHOED_IF_STANDARD: Final = {
    tags.ORD_TYPE: frozenset("123456789ABCDEFGHIP"),
    tags.TIME_IN_FORCE: frozenset("0123456"),
}


class Fill(NamedTuple):
    qty: int
    price: int
    market: str
    liquidity: str
    deal: str


def echo_of(message: Message) -> list[Field]:
    """The fields of a request that every report on it repeats."""
    echo: list[Field] = [(tag, message[tag]) for tag in _ECHOED if message[tag]]
    echo += [(tag, message[tag]) for tag, ok in _ECHOED_IF_STANDARD.items() if message[tag] in ok]
    return echo


class Reporter:
    def __init__(self, firm: str, outbound: Outbound, next_number: Callable[[], int]) -> None:
        self._firm = firm
        self._post = outbound.post
        self._next_number = next_number

    def accepted(self, order: Order, request: Request, t: int) -> None:
        self._report(order, Status.NEW, t, _flow(request.throttled))

    def rejected(self, order: Order, request: Request, refusal: Refusal, t: int) -> None:
        self._report(order, Status.REJECTED, t, *_why(refusal), _flow(request.throttled))

    def filled(self, order: Order, fill: Fill, t: int) -> None:
        self._report(
            order,
            order.status,
            t,
            (tags.LAST_MKT, fill.market),
            (tags.DEAL_ID, fill.deal),
            (tags.LIQUIDITY_INDICATOR, fill.liquidity),
            last=(fill.qty, fill.price),
        )

    def amended(self, order: Order, request: Request, former_id: str, t: int) -> None:
        """A cancel or a replace has been done."""
        step = Status.REPLACED if order.is_open else Status.CANCELLED
        extra = ((tags.ORIG_CL_ORD_ID, former_id), _flow(request.throttled))
        self._report(order, step, t, *extra, cl_ord_id=request.cl_ord_id)

    def cancelled(self, order: Order, reason: str, t: int) -> None:
        """A cancel that this session did not ask for, of the order or of a part of it."""
        if order.is_open:
            cause = (tags.EXEC_RESTATEMENT_REASON, _PARTIAL_DECLINE)
            self._report(order, _RESTATED, t, cause, (tags.TEXT, reason))
        else:
            self._report(order, Status.CANCELLED, t, (tags.TEXT, reason))

    def restated(self, order: Order, text: str, t: int) -> None:
        cause = (tags.EXEC_RESTATEMENT_REASON, _EXCHANGE_OPTION)
        self._report(order, _RESTATED, t, cause, (tags.TEXT, text))

    def status(self, order: Order, t: int) -> None:
        self._report(order, order.status, t, kind=_STATUS)

    def not_amended(self, order: Order, request: Request, refusal: Refusal, t: int) -> None:
        names = (request.cl_ord_id, order.cl_ord_id)
        fields = self._cancel_reject(order, names, request.kind == CANCEL, refusal, t)
        self._post(tags.CANCEL_REJECT, [*order.address, *fields, _flow(request.throttled)])

    def refused(self, message: Message, order: Order | None, refusal: Refusal, t: int) -> None:
        """Answer a request that never went to a book. `order` is the one that it would amend."""
        if message.type in (tags.CANCEL_REQUEST, tags.REPLACE_REQUEST):
            names = (message[tags.CL_ORD_ID], message[tags.ORIG_CL_ORD_ID])
            is_cancel = message.type == tags.CANCEL_REQUEST
            type, fields = (
                tags.CANCEL_REJECT,
                self._cancel_reject(order, names, is_cancel, refusal, t),
            )
        else:
            kind = _STATUS if message.type == tags.STATUS_REQUEST else _NEWS
            type, fields = tags.EXECUTION_REPORT, [
                *self._identity(None, message[tags.CL_ORD_ID], kind),
                *((tags.EXEC_TYPE, Status.REJECTED), (tags.ORD_STATUS, Status.REJECTED)),
                *echo_of(message),
                *[(tag, message[tag]) for tag in (tags.ORDER_QTY, tags.PRICE)],
                *((tags.LEAVES_QTY, 0), (tags.CUM_QTY, 0), (tags.AVG_PX, 0)),
                (tags.TRANSACT_TIME, format_timestamp(t)),
                *_why(refusal),
            ]  # fmt: skip
        self._post(type, [*message.return_address(), *fields, _flow(message.throttled)])

    def _report(
        self,
        order: Order,
        step: str,
        t: int,
        *extra: Field,
        cl_ord_id: str = "",
        last: tuple[int, int] = (0, 0),
        kind: str = _NEWS,
    ) -> None:
        # FIX 4.2 ranks "replaced" above "new", and under "partially filled".
        status = Status.REPLACED if step == Status.REPLACED and not order.filled else order.status
        fields = [
            *order.address,
            *self._identity(order, cl_ord_id or order.cl_ord_id, kind),
            (tags.EXEC_TYPE, step),
            (tags.ORD_STATUS, status),
            *order.echo,
            (tags.ORDER_QTY, order.qty if order.qty >= 0 else ""),
            (tags.PRICE, format_price(order.price) if order.price > 0 else ""),
            (tags.LAST_SHARES, last[0]),
            (tags.LAST_PX, format_price(last[1])),
            (tags.LEAVES_QTY, max(order.leaves, 0)),
            (tags.CUM_QTY, order.filled),
            (tags.AVG_PX, format_price(order.average_price)),
            (tags.TRANSACT_TIME, format_timestamp(t)),
            *extra,
        ]
        self._post(tags.EXECUTION_REPORT, fields)

    def _identity(self, order: Order | None, cl_ord_id: str, kind: str) -> list[Field]:
        exec_id = f"{self._firm}-{self._next_number()}" if kind == _NEWS else "0"
        return [
            (tags.ORDER_ID, self._order_id(order)),
            (tags.CL_ORD_ID, cl_ord_id),
            (tags.EXEC_ID, exec_id),
            (tags.EXEC_TRANS_TYPE, kind),
        ]

    def _cancel_reject(
        self, order: Order | None, names: tuple[str, str], is_cancel: bool, refusal: Refusal, t: int
    ) -> list[Field]:
        return [
            (tags.ORDER_ID, self._order_id(order)),
            (tags.CL_ORD_ID, names[0]),
            (tags.ORIG_CL_ORD_ID, names[1]),
            (tags.ORD_STATUS, order.status if order else Status.REJECTED),
            (tags.CXL_REJ_RESPONSE_TO, 1 if is_cancel else 2),
            (tags.CXL_REJ_REASON, _CXL_REJ_REASONS.get(refusal.reason, 2)),
            (tags.TRANSACT_TIME, format_timestamp(t)),
            (tags.TEXT, str(refusal)),
        ]

    def _order_id(self, order: Order | None) -> str:
        return f"{self._firm}-{order.number}" if order else _NO_ORDER


def _why(refusal: Refusal) -> list[Field]:
    code = _ORD_REJ_REASONS.get(refusal.reason, 0)
    return [(tags.ORD_REJ_REASON, code), (tags.TEXT, str(refusal))]


def _flow(throttled: bool) -> Field:
    return (tags.FLOW_INDICATOR, "1" if throttled else "")
