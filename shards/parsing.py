"""Commands as users write them, to commands as they travel, and back.

Only the form is checked here. A size or price that the rules refuse passes, so that the book
can answer it with a `rejected` event.
"""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, Final

from shards import commands
from shards.commands import UNCHANGED, Command, choice
from shards.errors import InputError
from shards.limits import MAX_ID_LENGTH, MAX_NAME_LENGTH
from shards.prices import BAD_PRICE, format_price, parse_price
from shards.rulebook import BUILT_IN, named
from shards.terms import Terms
from shards.times import DEFAULT_START, format_time, parse_time

Fields = dict[str, Any]

_OUT_OF_RANGE: Final = 1 << 53  # stands for any larger size, which msgpack might not hold
_SWITCHES: Final = ("alo", "non_display_remove", "cancel_if_repriced", "no_midpoint")
_FIELDS: Final = {
    name: frozenset(("cmd", "t", *fields.split()))
    for name, fields in {
        "order": "sym id side qty price type tif mpid alo display non_display_remove "
        "cancel_if_repriced no_midpoint mts mts_mode stp offset sessions",
        "cancel": "sym id mpid",
        "replace": "sym id mpid qty price requeue",
        "quote": "sym venue bid bid_qty ask ask_qty",
        "print": "sym price qty opening",
        "bands": "sym lower upper",
        "symbol": "sym prev_close group round_lot median_spread rulebook price_protection tier",
        "halt": "sym reason",
        "resume": "sym reason",
        "ssr": "sym on",
        "book": "sym depth",
        "mwcb": "level",
        "clock": "",
    }.items()
}


def built_in_only(name: str) -> str:
    return named(name.lstrip("{")).name


def parse_command(
    fields: Fields, now: int, load_rulebook: Callable[[str], str] = built_in_only
) -> Command:
    """A null field counts as left out. `load_rulebook` gives the spec of a name not built in."""
    name = _word(fields, "cmd", None)
    kind = choice("cmd", name, commands.NAMES)
    known = _FIELDS[name]
    for key in fields:
        if key not in known:
            raise InputError(f"unknown field {str(key)[:40]!r} for {name}")
    t = 0 if fields.get("t") is None else parse_time(_word(fields, "t", ""), now or DEFAULT_START)
    if kind == commands.CLOCK:
        return commands.clock(t)
    if kind == commands.MWCB:
        return commands.mwcb(_one_of(fields, "level", (1, 2, 3), None), t=t)
    sym = _name(fields, "sym", MAX_NAME_LENGTH)
    if kind <= commands.REPLACE:
        return _parse_order_entry(kind, fields, sym, t)
    if kind == commands.SYMBOL:
        return _parse_symbol(fields, sym, t, load_rulebook)
    return _parse_market_data(kind, fields, sym, t)


def _parse_order_entry(kind: int, fields: Fields, sym: str, t: int) -> Command:
    id = _name(fields, "id", MAX_ID_LENGTH)
    mpid = "" if fields.get("mpid") in (None, "") else _name(fields, "mpid", MAX_NAME_LENGTH)
    if kind == commands.CANCEL:
        return commands.cancel(sym, id, t=t, mpid=mpid)
    if kind == commands.REPLACE:
        qty, price = _shares(fields, "qty", UNCHANGED), _limit(fields, UNCHANGED)
        requeue = _switch(fields, "requeue", False)
        return commands.replace(sym, id, qty, price, t=t, mpid=mpid, requeue=requeue)
    return commands.order(
        sym,
        id,
        choice("side", _word(fields, "side", None), commands.SIDES),
        _shares(fields, "qty", None),
        _limit(fields, 0),
        t=t,
        mpid=mpid,
        type=_word(fields, "type", "limit"),
        tif=_word(fields, "tif", "day"),
        alo=_switch(fields, "alo", False),
        display=None if fields.get("display") is None else _shares(fields, "display", None),
        non_display_remove=_switch(fields, "non_display_remove", False),
        cancel_if_repriced=_switch(fields, "cancel_if_repriced", False),
        no_midpoint=_switch(fields, "no_midpoint", False),
        mts=None if fields.get("mts") is None else _shares(fields, "mts", None),
        mts_mode=_word(fields, "mts_mode", ""),
        stp=_word(fields, "stp", ""),
        offset=None if fields.get("offset") is None else _price(fields, "offset", None),
        sessions=_sessions(fields.get("sessions")),
    )


def _parse_symbol(fields: Fields, sym: str, t: int, load_rulebook: Callable[[str], str]) -> Command:
    rulebook = _word(fields, "rulebook", "american")
    return commands.symbol(
        sym,
        t=t,
        prev_close=_price(fields, "prev_close", 0),
        group=_word(fields, "group", "control"),
        round_lot=_shares(fields, "round_lot", 100),
        median_spread=_price(fields, "median_spread", 0),
        rulebook=rulebook if rulebook in BUILT_IN else load_rulebook(rulebook),
        price_protection=_switch(fields, "price_protection", True),
        tier=0 if fields.get("tier") is None else _one_of(fields, "tier", (1, 2), None),
    )


def _parse_market_data(kind: int, fields: Fields, sym: str, t: int) -> Command:
    if kind == commands.QUOTE:
        venue = _name(fields, "venue", MAX_NAME_LENGTH)
        bid, bid_qty = _price(fields, "bid", 0), _shares(fields, "bid_qty", 0)
        ask, ask_qty = _price(fields, "ask", 0), _shares(fields, "ask_qty", 0)
        return commands.quote(sym, venue, bid, bid_qty, ask, ask_qty, t=t)
    if kind == commands.PRINT:
        role = commands.OPENING_PRINT if _switch(fields, "opening", False) else 0
        price, qty = _price(fields, "price", None), _shares(fields, "qty", None)
        return commands.tape_print(sym, price, qty, t=t, role=role)
    if kind == commands.BANDS:
        lower, upper = _price(fields, "lower", None), _price(fields, "upper", None)
        return commands.bands(sym, lower, upper, t=t)
    if kind == commands.SSR:
        return commands.ssr(sym, _switch(fields, "on", None), t=t)
    if kind == commands.BOOK:
        return commands.book(sym, t=t, depth=max(0, _shares(fields, "depth", 0)))
    halt = commands.halt(sym, _word(fields, "reason", "regulatory"), t=t)
    return halt if kind == commands.HALT else commands.resume(sym, t=t)


def _get(fields: Fields, key: str, default: Any) -> Any:
    value = fields.get(key)
    if value is None and default is None:
        raise InputError(f"the field {key!r} is missing")
    return default if value is None else value


def _wrong(key: str, value: Any, wanted: str) -> InputError:
    shown = repr(value) if isinstance(value, str) else str(value)
    return InputError(f"{key} must be {wanted}, not {shown[:40]}")


def _word(fields: Fields, key: str, default: str | None) -> str:
    value = _get(fields, key, default)
    if not isinstance(value, str):
        raise _wrong(key, value, "text")
    return value


def _name(fields: Fields, key: str, longest: int) -> str:
    value = _get(fields, key, None)
    name = str(value) if type(value) is int else _word(fields, key, None)
    if len(name) > longest:
        raise InputError(f"{key} is {len(name)} characters long, and the limit is {longest}")
    if not name or not name.isprintable():
        raise _wrong(key, name, "printable text")
    return name


def _switch(fields: Fields, key: str, default: bool | None) -> bool:
    value = _get(fields, key, default)
    if not isinstance(value, bool):
        raise _wrong(key, value, "true or false")
    return value


def _is_number(value: Any) -> bool:
    return isinstance(value, (int, float, Decimal, str)) and not isinstance(value, bool)


def _shares(fields: Fields, key: str, default: int | None) -> int:
    """A negative size or a fraction of a share becomes -1, for the book to refuse."""
    if default is not None and fields.get(key) is None:
        return default
    value = _get(fields, key, None)
    if type(value) is int:
        return max(-1, min(value, _OUT_OF_RANGE))
    try:
        number = Decimal(str(value)) if _is_number(value) else Decimal("NaN")
    except ArithmeticError:
        number = Decimal("NaN")
    if not number.is_finite():
        raise _wrong(key, value, "a whole number")
    if number > _OUT_OF_RANGE:
        return _OUT_OF_RANGE
    return int(number) if number >= 0 and number == number.to_integral_value() else -1


def _one_of(fields: Fields, key: str, allowed: tuple[int, ...], default: int | None) -> int:
    number = _shares(fields, key, default)
    if number not in allowed:
        raise _wrong(key, fields[key], " or ".join(map(str, allowed)))
    return number


def _price(fields: Fields, key: str, default: int | None) -> int:
    if default is not None and fields.get(key) is None:
        return default
    value = _get(fields, key, None)
    try:
        if _is_number(value):
            return parse_price(value)
    except InputError:
        pass
    raise _wrong(key, value, "a decimal number")


def _limit(fields: Fields, default: int) -> int:
    """A limit of zero is a bad price, and must not pass for none."""
    return default if fields.get("price") is None else _price(fields, "price", None) or BAD_PRICE


def _sessions(value: Any) -> tuple[str, ...]:
    if value is None:
        return ()
    if not isinstance(value, (list, tuple)) or not value:
        raise _wrong("sessions", value, "a list drawn from early, core and late")
    return tuple([str(session) for session in value])


def describe_command(command: Command) -> Fields:
    """The command as a user would write it, with defaults left out."""
    name = commands.NAMES[command[0]]
    fields: Fields = {"cmd": name, "t": command[1] and format_time(command[1]), "sym": command[2]}
    fields = {key: value for key, value in fields.items() if value}
    fields.update({key: value for key, value in _details(command).items() if value is not None})
    return fields


def _dollars(price: int) -> str | None:
    return None if price in (0, UNCHANGED) else format_price(price)


def _details(command: Command) -> Fields:
    kind, rest = command[0], command[3:]
    if kind <= commands.REPLACE:
        fields: Fields = {"id": rest[1], "mpid": rest[0] or None}
        if kind == commands.REPLACE:
            qty = None if rest[2] == UNCHANGED else rest[2]
            fields |= {"qty": qty, "price": _dollars(rest[3]), "requeue": rest[4] or None}
        return fields | _order_details(command) if kind == commands.ORDER else fields
    if kind == commands.QUOTE:
        bid: Fields = {"venue": rest[0], "bid": _dollars(rest[1]), "bid_qty": rest[2] or None}
        return bid | {"ask": _dollars(rest[3]), "ask_qty": rest[4] or None}
    if kind == commands.PRINT:
        return {"price": format_price(rest[0]), "qty": rest[1], "opening": bool(rest[2]) or None}
    if kind == commands.BANDS:
        return {"lower": format_price(rest[0]), "upper": format_price(rest[1])}
    if kind == commands.SYMBOL:
        return {
            "prev_close": _dollars(rest[0]),
            "group": commands.GROUPS[rest[1]],
            "round_lot": rest[2],
            "median_spread": _dollars(rest[3]),
            "rulebook": rest[4],
            "price_protection": rest[5],
            "tier": rest[6] or None,
        }
    if kind == commands.BOOK:
        return {"depth": rest[0] or None}
    key = {commands.HALT: "reason", commands.SSR: "on", commands.MWCB: "level"}.get(kind)
    return {key: rest[0]} if key else {}


def _order_details(command: Command) -> Fields:
    terms = Terms(command[8])
    switches = (terms.alo, terms.removes, terms.cancel_if_repriced, terms.no_midpoint)
    sessions = [name for bit, name in enumerate(commands.SESSIONS) if terms.sessions >> bit & 1]
    return {
        "side": commands.SIDES[command[5]],
        "qty": command[6],
        "price": _dollars(command[7]),
        "type": commands.TYPES[terms.type] if terms.type else None,
        "tif": commands.TIFS[terms.tif] if terms.tif else None,
        **{name: True for name, on in zip(_SWITCHES, switches, strict=True) if on},
        "display": command[9] if terms.reserve else None,
        "mts": command[10] if terms.has_mts else None,
        "mts_mode": commands.MTS_MODES[terms.mts_mode] or None,
        "stp": commands.STP_MODES[terms.stp] or None,
        "offset": format_price(command[11]) if terms.has_offset else None,
        "sessions": sessions or None,
    }
