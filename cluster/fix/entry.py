"""From the tags of an order to a command. Whether the rules allow it is for the book to say."""

from decimal import Decimal
from typing import Any, Final, TypeVar

from cluster.fix import tags
from cluster.fix.codec import Message
from cluster.fix.dictionary import name_of
from feed.files.names import respell
from shards.commands import Command
from shards.errors import InputError
from shards.parsing import parse_command

Terms = dict[int, str]
T = TypeVar("T")

# The tags that make an order what it is. A replace may change none of them.
_TERMS: Final = (
    *(tags.SIDE, tags.ORD_TYPE, tags.TIME_IN_FORCE, tags.EXEC_INST, tags.MIN_QTY, tags.MAX_FLOOR),
    *(tags.PEG_DIFFERENCE, tags.SELF_TRADE_TYPE, tags.ROUTING_INST, tags.OFFSET_PRICE),
    *(tags.EXTENDED_EXEC_INST, tags.PROACTIVE_IF_LOCKED, tags.CANCEL_INSTEAD_OF_REPRICE),
)
# Ignoring one of these would trade something other than what was asked for: stops, cash
# amounts, start and end times, derivatives, and limits on display or discretion.
_NOT_OFFERED: Final = (99, 126, 152, 168, 200, 202, 210, 388, 389)

_SIDES: Final = {"1": "buy", "2": "sell", "5": "short", "6": "short_exempt"}
_ORD_TYPES: Final = {
    **{"1": "market", "2": "limit", "7": "inside_limit", "P": "peg"},
    **{"5": "market", "B": "limit"},  # FIX 4.2's own way to say "on close"
}
_TIFS: Final = {"0": "day", "2": "open", "3": "ioc", "7": "close"}
_INSTRUCTED_TYPES: Final = {
    ("limit", "N"): "non_displayed",
    ("limit", "M"): "mpl",
    ("limit", "d"): "tracking",
    ("limit", "f"): "iso",
    ("limit", "y"): "trade_at_iso",
    ("peg", "M"): "mpl",
    ("peg", "R"): "primary_peg",
    ("peg", "P"): "market_peg",
}
_ADD_ONLY: Final = "6"  # ExecInst: participate, don't initiate
_HELD_OR_NOT: Final = frozenset("15")  # ExecInst: instructions to a broker, which change nothing
_ROUTING: Final = {"": "", "N": "never", "R": "routable", "8": "each"}
_EXTENDED: Final = {"": "", "A": "alo", "9": "discretion", "D": "dark", "0": "no_midpoint"}
STP_MODES: Final = {"T": "", "N": "newest", "O": "oldest", "D": "decrement", "C": "both"}
_SESSIONS: Final = {
    **{"1": ("early",), "2": ("core",), "3": ("late",)},
    **{"4": ("early", "core"), "5": ("core", "late"), "6": ("early", "core", "late")},
}


class Refusal(Exception):
    """A request that the gateway turns down itself, with a reason like the book's."""

    def __init__(self, reason: str, text: str) -> None:
        super().__init__(f"{reason}: {text}")
        self.reason = reason


def symbol_of(message: Message) -> str:
    return respell(f"{message[tags.SYMBOL]} {message[tags.SYMBOL_SFX]}".strip())


def terms_of(message: Message) -> Terms:
    for tag in _NOT_OFFERED:
        if message[tag].strip("0."):  # many systems send a zero for "none"
            raise Refusal("not_offered", f"{name_of(tag)} is not offered")
    if message[tags.LOCATE_REQD] == "Y":
        raise Refusal("not_offered", f"{name_of(tags.LOCATE_REQD)} must be N")
    terms = {tag: message[tag] for tag in _TERMS if message[tag]}
    if terms.get(tags.SELF_TRADE_TYPE) == "0":  # asks for the default
        del terms[tags.SELF_TRADE_TYPE]
    if message[tags.TRADING_SESSION_ID]:
        entries = (value for tag, value in message.fields if tag == tags.TRADING_SESSION_ID)
        terms[tags.TRADING_SESSION_ID] = " ".join(dict.fromkeys(entries))
    return terms


def is_for_auction(terms: Terms) -> bool:
    return _tif(terms, "") in ("open", "close")


def order_command(message: Message, terms: Terms, mpid: str) -> Command:
    if not message[tags.ORDER_QTY]:
        raise Refusal("bad_quantity", f"{name_of(tags.ORDER_QTY)} is missing")
    fields = _fields(terms) | _amounts(message, terms)
    return _command("order", symbol_of(message), message[tags.CL_ORD_ID], mpid, fields)


def replace_command(message: Message, terms: Terms, sym: str, id: str, mpid: str) -> Command:
    """A tag that the replace leaves out keeps the value that the order's `terms` give it."""
    old, new = _fields(terms), _fields(terms | terms_of(message))
    if changed := [name for name in old if old[name] != new[name]]:
        text = f"a replace can change only size and price, not {' or '.join(changed)}"
        raise Refusal("bad_combination", text)
    return _command("replace", sym, id, mpid, _amounts(message, terms))


def _command(cmd: str, sym: str, id: str, mpid: str, fields: dict[str, Any]) -> Command:
    try:
        return parse_command({"cmd": cmd, "sym": sym, "id": id, "mpid": mpid} | fields, 0)
    except InputError as error:
        raise Refusal("bad_request", str(error)) from None


def _amounts(message: Message, terms: Terms) -> dict[str, Any]:
    price = message.get(tags.PRICE)
    if _ORD_TYPES[terms[tags.ORD_TYPE]] == "market" and price and not Decimal(price):
        price = None
    return {"qty": message.get(tags.ORDER_QTY), "price": price}


def _fields(terms: Terms) -> dict[str, Any]:
    """The fields of an `order` command, apart from its names, size and price."""
    routing = _choose(terms, tags.ROUTING_INST, _ROUTING, "")
    extended = _choose(terms, tags.EXTENDED_EXEC_INST, _EXTENDED, "")
    instructions = set(terms.get(tags.EXEC_INST, "").split()) - _HELD_OR_NOT
    side = _choose(terms, tags.SIDE, _SIDES, "")
    mts = _number(terms, tags.MIN_QTY) or None
    if routing == "each" and not mts:
        raise Refusal("bad_mts", f"{name_of(tags.ROUTING_INST)} 8 needs {name_of(tags.MIN_QTY)}")
    return {
        "side": side,
        "type": _type(terms, instructions - {_ADD_ONLY}, routing, extended),
        "tif": _tif(terms, routing),
        "alo": extended == "alo" or _ADD_ONLY in instructions,
        "display": _number(terms, tags.MAX_FLOOR),
        "non_display_remove": _choose(
            terms, tags.PROACTIVE_IF_LOCKED, {"0": False, "2": True}, "0"
        ),
        "cancel_if_repriced": _choose(
            terms, tags.CANCEL_INSTEAD_OF_REPRICE, {"0": False, "3": True}, "0"
        ),
        "no_midpoint": extended == "no_midpoint",
        "mts": mts,
        "mts_mode": "each" if routing == "each" else None,
        "stp": _choose(terms, tags.SELF_TRADE_TYPE, STP_MODES, "T"),
        "offset": _offset(terms, side),
        "sessions": _sessions(terms),
    }


def _type(terms: Terms, instructions: set[str], routing: str, extended: str) -> str:
    type = _choose(terms, tags.ORD_TYPE, _ORD_TYPES, "")
    if instructions or type == "peg":
        type = _INSTRUCTED_TYPES.get((type, " ".join(instructions)), "")
        if not type:
            raise _clash(terms, tags.ORD_TYPE, tags.EXEC_INST)
    if extended in ("discretion", "dark") and type != "primary_peg":
        raise _clash(terms, tags.ORD_TYPE, tags.EXEC_INST, tags.EXTENDED_EXEC_INST)
    if routing == "never" and type in ("market", "inside_limit"):
        raise _clash(terms, tags.ORD_TYPE, tags.ROUTING_INST)
    if routing == "never" and type == "limit":
        return "non_routable"
    return "discretionary_peg" if extended == "discretion" else type


def _tif(terms: Terms, routing: str) -> str:
    tif = _choose(terms, tags.TIME_IN_FORCE, _TIFS, "0")
    if terms[tags.ORD_TYPE] in ("5", "B"):
        if tif not in ("day", "close"):
            raise _clash(terms, tags.ORD_TYPE, tags.TIME_IN_FORCE)
        return "close"
    return "routable_ioc" if tif == "ioc" and routing == "routable" else tif


def _offset(terms: Terms, side: str) -> Decimal | None:
    """Pillar's offset always backs away from the quote. FIX's own is added to it, signed."""
    offset, difference = _number(terms, tags.OFFSET_PRICE), _number(terms, tags.PEG_DIFFERENCE)
    if offset and difference:
        raise _clash(terms, tags.OFFSET_PRICE, tags.PEG_DIFFERENCE)
    if difference:
        return difference.copy_negate() if side == "buy" else difference
    return offset or None


def _sessions(terms: Terms) -> list[str] | None:
    tag = tags.TRADING_SESSION_ID
    if tag not in terms:
        return None
    codes = terms[tag].split(" ")
    return sorted({name for code in codes for name in _choose({}, tag, _SESSIONS, code)})


def _number(terms: Terms, tag: int) -> Decimal | None:
    return Decimal(terms[tag]) if tag in terms else None


def _choose(terms: Terms, tag: int, meanings: dict[str, T], default: str) -> T:
    value = terms.get(tag, default)
    if value not in meanings:
        offered = ", ".join(sorted(filter(None, meanings)))
        raise Refusal("not_offered", f"{name_of(tag)} {value[:20]} is not one of {offered}")
    return meanings[value]


def _clash(terms: Terms, *clashing: int) -> Refusal:
    named = (
        f"{name_of(tag)} {terms[tag][:20]}" if tag in terms else f"no {name_of(tag)}"
        for tag in clashing
    )
    return Refusal("bad_combination", f"no order has {' with '.join(named)}")
