"""Each reader gives the same commands however its file was saved."""

import bz2
import gzip
import io
import lzma
import re
import zipfile

import pytest

from tests.feed.files.samples import SAMPLES, read

TABLES = ["quotes", "trades", "symbols", "halts", "orders", "flow", "lobster"]
TIMED = ["quotes", "trades", "halts", "orders", "commands"]


def zipped(text):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("export.csv", text)
    return packed.getvalue()


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def each_cell(change):
    return each_line(lambda line: ",".join(map(change, line.split(","))))


def swap(pattern, replacement):
    return lambda text: re.sub(pattern, replacement, text)


def continental(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";"))


ANY_FILE = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "two gzips joined": lambda text: b"".join(
        gzip.compress(p.encode()) for p in (text[:9], text[9:])
    ),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": zipped,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "gzipped UTF-16": lambda text: gzip.compress(text.encode("utf-16")),
    "CRLF": swap("\n", "\r\n"),
    "CR": swap("\n", "\r"),
    "no last line end": str.rstrip,
    "DOS end mark": lambda text: text + "\x1a",
    "blank lines": lambda text: "\n" + text.replace("\n", "\n  \n"),
    "indented": each_line(lambda line: f"  {line} "),
}
ANY_TABLE = {
    "tabs": swap(",", "\t"),
    "pipes": swap(",", "|"),
    "semicolons": swap(",", ";"),
    "decimal commas": continental,
    "upper case": str.upper,
    "lower case": str.lower,
    "spaces": each_cell(lambda cell: f" {cell}\xa0"),
    "all quoted": each_cell(lambda cell: f'"{cell}"'),
    "rows of empty cells": swap("\n", "\n,,,,,\n"),
    "a title": lambda text: "sep=,\nExport of Monday, for the desk\n\n" + text,
    "a delimiter at each end": each_line(lambda line: line + ","),
    "last empty cells left out": each_line(lambda line: line.rstrip(",")),
    "thousands": swap(r"\b1([24]\d\d(?:\.\d+)?)\b", r'"1,\1"'),
    "whole numbers with a point": swap(r",(1200|100),", r",\1.0,"),
}
ANY_TIME = {
    "one-digit hour": swap(r"\b09:|(?<=T)09:", "9:"),
    "nine-digit fractions": swap(r"(:\d\d\.\d{3})", r"\g<1>000000"),
    "afternoon": swap(r"13:(\d\d:[\d.]+)", r"1:\1 PM"),
    "month first": swap(r"2024-03-(\d\d)T?", r"3/\1/2024 "),
    "day first": swap(r"2024-03-(\d\d)T?", r"\1/03/24 "),
    "dotted date": swap(r"2024-03-(\d\d)T?", r"\1.03.2024 "),
    "compact date": swap(r"2024-03-(\d\d)", r"202403\1"),
    "SAS date": swap(r"2024-03-(\d\d)T?", r"\1MAR2024 "),
    "share class with a space": swap(r"BRK\.B|BRK B|09:30", lambda m: m[0].replace(".", " ")),
}
WITH_HEADER = {
    "columns reversed": each_line(lambda line: ",".join(reversed(line.split(",")))),
    "pandas index": lambda text: "," + text.replace("\n", "\n0,").removesuffix("0,"),
    "header again": lambda text: text + text.splitlines()[0],
}
CASES = [
    pytest.param(kind, save, id=f"{kind}-{way}")
    for kinds, ways in [
        (SAMPLES, ANY_FILE),
        (TABLES, ANY_TABLE),
        (TIMED, ANY_TIME),
        (TABLES[:-1], WITH_HEADER),
    ]
    for kind in kinds
    for way, save in ways.items()
]


@pytest.mark.parametrize(("kind", "save"), CASES)
def test_it_reads_as_the_clean_file_does(tmp_path, kind, save):
    clean, reports = read(tmp_path, kind, SAMPLES[kind])
    assert clean
    assert reports == []

    assert read(tmp_path, kind, save(SAMPLES[kind])) == (clean, [])
