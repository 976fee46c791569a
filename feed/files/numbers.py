"""Numbers as tables have them: `1234.5`, `1,234.50`, `1.234,50`, `1 234,5`, `$10.00`."""

import re
from decimal import Decimal
from typing import Final

from shards.errors import InputError
from shards.prices import BAD_PRICE, parse_price

_REMEMBERED: Final = 50_000
_LONGEST: Final = 64
_PADDING: Final = re.compile(r"^\$\s*|\s*\$$|(?<=\d)[ '\u2019\xa0\u202f](?=\d{3}(?!\d))")
_THOUSANDS_OR_DECIMALS: Final = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED: Final = re.compile(
    r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?", re.ASCII
)
_UNGROUPED: Final = re.compile(r"[+-]?(?=[.,]?\d)\d*([.,]?)\d*(?:[eE][+-]?\d\d?)?", re.ASCII)
_OTHER_MARK: Final = {".": ",", ",": "."}


class Numbers:
    """Reads one table's numbers, and learns its decimal mark from them.

    `1,234` is then read by that mark. A table that shows both marks is refused.
    """

    def __init__(self, delimiter: str = ",") -> None:
        self._continental = delimiter == ";"
        self._mark = ""
        self._prices: dict[str, int] = {}

    def price(self, text: str, column: str) -> int:
        """An empty cell is no price."""
        price = self._prices.get(text)
        if price is None:
            price = parse_price(self.decimal(text, column)) if text else 0
            if price == BAD_PRICE:
                raise InputError(
                    f"{column} {text[:40]!r} is not from 0 to 999,999.99 with up to six decimals"
                )
            if len(self._prices) >= _REMEMBERED:
                self._prices.clear()
            self._prices[text] = price
        return price

    def count(self, text: str, column: str) -> int:
        """A whole number that is not negative. An empty cell is 0."""
        if len(text) < 19 and text.isdigit() and text.isascii():
            return int(text)
        number = Decimal(self.decimal(text, column, whole=True) if text else 0)
        if not 0 <= number < 10**18 or number != int(number):
            raise InputError(f"{column} {text[:40]!r} is not a whole number, 0 or more")
        return int(number)

    def decimal(self, text: str, column: str, whole: bool = False) -> str:
        """The number with a decimal point, and nothing between its thousands."""
        bare = _PADDING.sub("", text).replace("\u2212", "-") if len(text) <= _LONGEST else ""
        if found := _THOUSANDS_OR_DECIMALS.fullmatch(bare):
            mark = self._mark or self._likely_mark(found[1], whole)
            if not mark:
                raise InputError(
                    f"{column} {text!r} could have thousands or decimals: "
                    f"write {bare.replace(found[1], '')} or {bare.replace(',', '.')}0"
                )
        elif found := _GROUPED.fullmatch(bare):
            mark = self._learn(_OTHER_MARK[found[1]], text, column)
        elif found := _UNGROUPED.fullmatch(bare):
            mark = self._learn(found[1], text, column) if found[1] else "."
        else:
            raise InputError(f"{column} {text[:40]!r} is not a number")
        return bare.replace(_OTHER_MARK[mark], "").replace(",", ".")

    def _likely_mark(self, seen: str, whole: bool) -> str:
        """Semicolons go with decimal commas. Where `seen` goes against that, nothing is likely."""
        usual = "," if self._continental else "."
        return usual if (seen == usual) != whole else ""

    def _learn(self, mark: str, text: str, column: str) -> str:
        if self._mark not in ("", mark):
            raise InputError(
                f"{column} {text[:40]!r} has {mark!r} for a decimal mark, "
                f"but earlier numbers have {self._mark!r}"
            )
        self._mark = mark
        return mark
