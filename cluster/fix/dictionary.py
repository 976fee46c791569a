"""Checks a message against the data dictionary that we ship, so that the two cannot differ."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Final, NamedTuple
from xml.etree import ElementTree

from cluster.fix.codec import MAX_NAME_BYTES, Message, parse_timestamp

PATH: Final = Path(__file__).with_name("curb-fix42.xml")

_LAST_STANDARD_TAG: Final = 446
_STANDARD_TYPES: Final = frozenset("0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm")
_FRAME_TAGS: Final = frozenset((8, 9, 10))  # the codec has checked and removed them
_LONG_TAGS: Final = frozenset((58, 89, 91, 96, 107, 112, 213, 349, 351, 355, 554))  # never stored

_DECIMAL: Final = re.compile(r"-?(\d{1,20}(\.\d{0,20})?|\.\d{1,20})", re.ASCII).fullmatch
_FORMATS: Final[dict[str, Callable[[str], object]]] = {
    **dict.fromkeys(("QTY", "PRICE", "PRICEOFFSET", "AMT", "FLOAT"), _DECIMAL),
    **dict.fromkeys(("INT", "LENGTH"), re.compile(r"-?\d{1,18}", re.ASCII).fullmatch),
    "CHAR": lambda value: len(value) == 1,
    "BOOLEAN": lambda value: value in ("Y", "N"),
    "UTCTIMESTAMP": lambda value: parse_timestamp(value) is not None,
}


class Reason(Enum):
    """SessionRejectReason(373) and its words. FIX 4.2 has no code for the last three."""

    INVALID_TAG = (0, "Invalid tag number")
    MISSING = (1, "Required tag missing")
    NOT_FOR_TYPE = (2, "Tag not defined for this message type")
    EMPTY = (4, "Tag specified without a value")
    OUT_OF_RANGE = (5, "Value is incorrect (out of range) for this tag")
    BAD_FORMAT = (6, "Incorrect data format for value")
    COMP_ID = (9, "CompID problem")
    SENDING_TIME = (10, "SendingTime accuracy problem")
    INVALID_TYPE = (11, "Invalid MsgType")
    REPEATED = ("", "Tag appears more than once")
    OUT_OF_ORDER = ("", "Tag specified out of required order")
    GROUP_COUNT = ("", "Incorrect NumInGroup count for repeating group")


class Violation(NamedTuple):
    """Why a message gets a session-level Reject."""

    reason: Reason
    tag: int | None = None

    def __str__(self) -> str:
        words: str = self.reason.value[1]
        return words if self.tag is None else f"{words}: {name_of(self.tag)}"


@dataclass(frozen=True)
class _Field:
    name: str
    well_formed: Callable[[str], object] | None
    values: frozenset[str]


@dataclass(frozen=True)
class _Layout:
    allowed: frozenset[int]
    required: tuple[int, ...]
    groups: dict[int, tuple[int, ...]]  # from the tag that counts entries to the tags of an entry


@dataclass(frozen=True)
class _Dictionary:
    fields: dict[int, _Field]
    header: _Layout
    trailer: _Layout
    bodies: dict[str, _Layout]


@cache
def _load() -> _Dictionary:
    root = ElementTree.parse(PATH).getroot()
    fields = {
        int(node.attrib["number"]): _Field(
            node.attrib["name"],
            _FORMATS.get(node.attrib["type"]),
            frozenset(value.attrib["enum"] for value in node),
        )
        for node in root.iterfind("fields/field")
    }
    numbers = {field.name: tag for tag, field in fields.items()}

    def tags_in(node: ElementTree.Element, path: str) -> tuple[int, ...]:
        found = (numbers[child.attrib["name"]] for child in node.iterfind(path))
        return tuple(tag for tag in found if tag not in _FRAME_TAGS)

    def layout(node: ElementTree.Element) -> _Layout:
        groups = {numbers[g.attrib["name"]]: tags_in(g, "*") for g in node.iterfind("group")}
        return _Layout(frozenset(tags_in(node, "*")), tags_in(node, "*[@required='Y']"), groups)

    header, trailer = (layout(root.findall(part)[0]) for part in ("header", "trailer"))
    bodies = {node.attrib["msgtype"]: layout(node) for node in root.iterfind("messages/message")}
    return _Dictionary(fields, header, trailer, bodies)


def name_of(tag: int) -> str:
    """Such as `Price(44)`."""
    field = _load().fields.get(tag)
    return f"{field.name}({tag})" if field else str(tag)


def check(message: Message) -> Violation | None:
    """The first thing wrong with a message. A standard type that we do not take passes."""
    dictionary = _load()
    body = dictionary.bodies.get(message.type)
    if body is None:
        known = message.type in _STANDARD_TYPES or message.type.startswith("U")
        return None if known else Violation(Reason.INVALID_TYPE)
    violation = _check_values(message, dictionary) or _check_layout(message, body, dictionary)
    if violation:
        return violation
    for tag in (*dictionary.header.required, *body.required):
        if not message.get(tag):
            return Violation(Reason.MISSING, tag)
    return None


def _check_values(message: Message, dictionary: _Dictionary) -> Violation | None:
    for tag, value in message.fields:
        field = dictionary.fields.get(tag)
        if field is None:
            standard = 0 < tag <= _LAST_STANDARD_TAG
            return Violation(Reason.NOT_FOR_TYPE if standard else Reason.INVALID_TAG, tag)
        if not value:
            return Violation(Reason.EMPTY, tag)
        if field.well_formed and not field.well_formed(value):
            return Violation(Reason.BAD_FORMAT, tag)
        too_long = len(value) > MAX_NAME_BYTES and tag not in _LONG_TAGS
        if too_long or (field.values and value not in field.values):
            return Violation(Reason.OUT_OF_RANGE, tag)
    return None


def _check_layout(message: Message, body: _Layout, dictionary: _Dictionary) -> Violation | None:
    """Header, body, trailer; each tag once; each group's entries straight after its count."""
    parts = (dictionary.header.allowed, body.allowed, dictionary.trailer.allowed)
    fields, seen, part, at = message.fields, set(), 0, 0
    while at < len(fields):
        tag, value = fields[at]
        at += 1
        if tag not in parts[part]:
            home = next((index for index, allowed in enumerate(parts) if tag in allowed), None)
            if home is None:
                return Violation(Reason.NOT_FOR_TYPE, tag)
            if home < part:
                return Violation(Reason.OUT_OF_ORDER, tag)
            part = home
        if tag in seen:
            return Violation(Reason.REPEATED, tag)
        seen.add(tag)
        if members := body.groups.get(tag):
            entries = 0
            while at < len(fields) and fields[at][0] in members:
                entries += fields[at][0] == members[0]
                at += 1
            if entries != int(value):
                return Violation(Reason.GROUP_COUNT, tag)
    return None
