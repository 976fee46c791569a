"""Prices as integers: millionths of a dollar, so that half of $0.0001 is exact."""

from decimal import Decimal, InvalidOperation
from typing import Final

from shards.errors import InputError

DOLLAR: Final = 1_000_000
NICKEL: Final = 50_000
CENT: Final = 10_000
SUBPENNY: Final = 100
MAX_PRICE: Final = 999_999_990_000

# Stands for a number that is no price: negative, too large, or finer than a millionth.
# It is the book that refuses it, so that the sender gets a `rejected` event in sequence.
BAD_PRICE: Final = -1


def parse_price(value: str | int | float | Decimal) -> int:
    """Read dollars exactly. A number that cannot be a price gives BAD_PRICE."""
    text = value if isinstance(value, str) else str(value)
    dollars, _, fraction = text.partition(".")
    digits = dollars + fraction
    if len(dollars) <= 6 and len(fraction) <= 6 and digits.isascii() and digits.isdigit():
        price = int(digits + "000000"[len(fraction) :])
        return price if price <= MAX_PRICE else BAD_PRICE
    return _parse_unusual(text)


def _parse_unusual(text: str) -> int:
    try:
        number = Decimal(text)
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite() or "_" in text or not text.isascii():
        raise InputError(f"{text[:40]!r} is not a decimal number")
    if number.is_zero():
        return 0
    if number < 0 or not -6 <= number.adjusted() < 6:
        return BAD_PRICE
    numerator, denominator = number.as_integer_ratio()
    price, rest = divmod(numerator * DOLLAR, denominator)
    return price if rest == 0 and price <= MAX_PRICE else BAD_PRICE


def format_price(price: int) -> str:
    """Dollars with two decimals, or as many more as the price needs."""
    if price < 0:
        return "-" + format_price(-price)
    fraction = str(price % DOLLAR + DOLLAR)[1:]
    decimals = fraction[:2] if price % CENT == 0 else fraction.rstrip("0")
    return f"{price // DOLLAR}.{decimals}"
