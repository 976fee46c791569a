"""The fuzzer's checks, on seeded scripts of well-formed messages with awkward values in them."""

import random

import pytest

from tests.cluster.fix import fuzz
from tests.cluster.fix.kinds import KINDS
from tests.cluster.fix.wire_format import pairs

ORDER = "55=ABC 54=1 38=300 44=10.01"
MESSAGES = [
    *(f"35=D 11=a {ORDER} {tags}" for tags in KINDS),
    *(f"35=G 11=b 41=a {ORDER} {tags}" for tags in KINDS),
    *["35=F 11=c 41=a 55=ABC 54=1", "35=H 11=a 55=ABC 54=1", "35=1 112=x", "35=2 7=1 16=0"] * 8,
    *["35=4 123=Y 36=9", "35=4 36=9", "35=A 34=1 98=0 108=30 141=Y", "35=5", "35=0 34=9"] * 4,
]
TAGS = [11, 18, 34, 40, 41, 43, 44, 50, 52, 54, 59, 65, 96, 97, 110, 111, 122, 211, 336, 9403]
VALUES = [
    *("", " ", "0", "-0", "-1", "1", "2", ".", ".5", "1.", "1e9", "Y", "a", "b", "M", "NOW"),
    *("9" * 18, "9" * 20, "9" * 5000, "0." + "0" * 19 + "1", "x" * 128, "\xb2", "\xff", "\x00"),
    *("00010101-00:00:00", "99991231-23:59:60.999"),
]


def script(chance):
    lines = []
    for _ in range(14):
        (_, kind), *fields = pairs(chance.choice(MESSAGES))
        fields = dict(fields)
        for _ in range(chance.choice((0, 0, 1, 1, 2))):
            fields[chance.choice(chance.choice((TAGS, list(fields) or TAGS)))] = chance.choice(
                VALUES
            )
        line = "|".join([kind, *(f"{tag}={value}" for tag, value in fields.items())])
        lines.append(
            chance.choice(list(fuzz.STEPS)) if chance.random() < 0.1 else line.encode("latin-1")
        )
    return b"\n".join(lines)


@pytest.mark.parametrize("seed", range(4))
def test_awkward_values_break_neither_the_parser_nor_the_session(seed):
    chance = random.Random(seed)
    for _ in range(60):
        data = script(chance)
        fuzz.session(data)
        fuzz.parser(b"35=" + data.partition(b"\n")[0])
