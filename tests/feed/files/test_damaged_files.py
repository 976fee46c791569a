"""Whatever is done to a file, its reader gives commands that run, or says what is wrong."""

import random
import re

import pytest

from tests.feed.files.fuzz import survives
from tests.feed.files.samples import SAMPLES
from tests.feed.files.test_ways_of_saving import ANY_FILE

AWKWARD = [
    *("", " ", '"', '""', "\n", "\0", ",", ";", "|", "{", "[", "\\", "-1", "0", "1e99", "1e-99"),
    *("9" * 19, "9" * 5000, "1,234", "1.234,5", ".", "²", "٣", "ß", "\udcff", "\\ud800", "NaN"),
    *("null", "true", "1990", "2099", "0000", "02/30/2024", "99999", "24:00", "+99:99", "END"),
]


def damaged(text, chance):
    pieces = re.split(r'([,"\n]|(?<=\d)[-:])', text)
    for _ in range(chance.randint(1, 3)):
        pieces[chance.randrange(len(pieces))] = chance.choice(AWKWARD)
    return "".join(pieces).encode(errors="surrogateescape")


@pytest.mark.parametrize("kind", SAMPLES)
def test_awkward_values_in_any_place(tmp_path, kind):
    chance = random.Random(kind)
    for _ in range(150):
        survives(tmp_path, kind, damaged(SAMPLES[kind], chance))


@pytest.mark.parametrize("way", ["gzip", "bzip2", "xz", "zip", "UTF-16"])
def test_any_byte_of_a_packed_file_changed_or_cut_off(tmp_path, way):
    data = ANY_FILE[way](SAMPLES["flow"])
    for place in range(len(data)):
        survives(tmp_path, "flow", data[:place])
        survives(tmp_path, "flow", data[:place] + bytes([data[place] ^ 0xFF]) + data[place + 1 :])
