"""An input file as rows of fields under section names, and what has been found wrong with it."""

from __future__ import annotations

import codecs
import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from irrigation.district import InputError, Place, Problem, refusal
from irrigation.district.checks import MAX_SUGGESTIONS, suggest
from irrigation.files import limits
from irrigation.language import Message

Choice = TypeVar("Choice")

SECTIONS = (
    *("TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "CONTROLS", "RULES", "DEMANDS"),
    *("SOURCES", "EMITTERS", "LEAKAGE", "PATTERNS", "CURVES", "QUALITY", "STATUS", "ROUGHNESS", "ENERGY"),
    *("REACTIONS", "MIXING", "REPORT", "TIMES", "OPTIONS", "COORDINATES", "VERTICES", "LABELS", "BACKDROP", "TAGS"),
)
MAX_LINES = 2_000_000
MAX_PROBLEMS = 500
SHOWN_CHARACTERS = 40

_FIELD = re.compile(r'"([^"]*)"?|([^ \t]+)')
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


@dataclass(frozen=True, slots=True)
class Line:
    fields: list[str]
    place: Place

    @property
    def id(self) -> str:
        return self.fields[0]

    def word(self, position: int) -> str:
        """A field in capitals; empty if the row is shorter."""
        return self.fields[position].upper() if position < len(self.fields) else ""


class Source:
    def __init__(self, data: bytes, name: str) -> None:
        limits.check_file_size(len(data), name)
        self.name = name
        self.sections: dict[str, list[Line]] = {section: [] for section in SECTIONS}
        self.after_end: list[str] = []
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        text = _decode(data).rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")
        if text.count("\n") > MAX_LINES:
            raise refusal(Message("it has more than the limit of {limit:,} lines.", limit=MAX_LINES), name)
        self._split(text.split("\n"))
        if not any(self.sections.values()):
            raise refusal(Message("this is not an EPANET input file: it has no section such as [PIPES]."), name)
        limits.check_node_count(len(self.rows("JUNCTIONS", "RESERVOIRS", "TANKS")), name)

    def _split(self, lines: list[str]) -> None:
        rows: list[Line] = []  # whatever precedes the first section is dropped, as in EPANET
        for number, line in enumerate(lines, 1):
            content = line.partition(";")[0].strip(" \t\ufeff\xa0\x0c")
            if not content:
                continue
            row = Line([quoted or plain for quoted, plain in _FIELD.findall(content)], Place(self.name, number))
            if not content.startswith("["):
                rows.append(row)
                continue
            section = content[1:].partition("]")[0].strip().upper()
            if section == "END":
                self.after_end = lines[number:]
                return
            if section in SECTIONS:
                rows = self.sections[section]
            elif rows is not self.sections["TITLE"]:
                rows = []
                cause = Message("[{section}] is not an EPANET section.", section=section[:SHOWN_CHARACTERS])
                self.fail(row, suggest(cause, section, SECTIONS))
            else:
                self.warn(row, Message("[{section}] is not an EPANET section.", section=section[:SHOWN_CHARACTERS]))

    def rows(self, *sections: str) -> list[Line]:
        return [row for section in sections for row in self.sections[section]]

    def fail(self, row: Line, cause: Message) -> None:
        self.problems.append(Problem(cause, row.place))
        if len(self.problems) >= MAX_PROBLEMS:
            more = Problem(Message("there may be more problems; reading stopped here."), row.place)
            raise InputError([*self.problems, more])

    def warn(self, row: Line | None, cause: Message) -> None:
        self.warnings.append(Problem(cause, row.place if row else Place(self.name)))

    def fail_field(self, row: Line, fault: Message) -> None:
        self.fail(row, Message('"{id}": {fault}', id=row.id[:SHOWN_CHARACTERS], fault=fault))

    def number(self, row: Line, position: int, what: Message, default: float | None = None) -> float:
        """The number in a field; NaN once a problem has been noted."""
        if position >= len(row.fields):
            if default is not None:
                return default
            self.fail_field(row, Message("{name} is missing.", name=what))
        elif (value := to_number(row.fields[position])) is not None:
            return value
        else:
            text = row.fields[position][:SHOWN_CHARACTERS]
            fault = Message('{name} is "{value}", which is not a number.', name=what, value=text)
            if to_number(text.replace(",", ".")) is not None:
                fault = Message("{cause} EPANET needs a decimal point, and no thousands separator.", cause=fault)
            self.fail_field(row, fault)
        return math.nan

    def amount(self, row: Line, position: int, what: Message, default: float | None = None) -> float:
        """A number that cannot be negative."""
        if (value := self.number(row, position, what, default)) < 0:
            self.fail_field(row, Message("{name} must not be negative.", name=what))
            return math.nan
        return value

    @cached_property
    def curves(self) -> dict[str, list[Line]]:
        rows: dict[str, list[Line]] = {}
        for row in self.rows("CURVES"):
            rows.setdefault(row.id, []).append(row)
        return rows

    def choice(self, row: Line, position: int, what: Message, choices: Mapping[str, Choice]) -> Choice | None:
        """The choice whose key begins the field: EPANET reads no more of a keyword than that."""
        word = row.word(position)
        for keyword, value in choices.items():
            if word.startswith(keyword):
                return value
        shown = word[:SHOWN_CHARACTERS]
        self.fail(
            row, Message('{name} is "{value}"; choose from {choices}.', name=what, value=shown, choices=[*choices])
        )
        return None

    def refers(self, row: Line, position: int, section: str, known: Collection[str]) -> bool:
        """Whether a field names something that the file defines."""
        name = row.fields[position] if position < len(row.fields) else ""
        if name not in known:
            cause = Message('"{id}" is not in {section}.', id=name[:SHOWN_CHARACTERS], section=section)
            self.fail(row, suggest(cause, name, known if len(self.problems) < MAX_SUGGESTIONS else ()))
        return name in known


def to_number(text: str) -> float | None:
    """Sizes that no network has would overflow once raised to a power: huge ones are refused, tiny ones are zero."""
    if not _NUMBER.fullmatch(text) or abs(value := float(text)) > 1e30:
        return None
    return value if abs(value) > 1e-30 else 0.0


def _decode(data: bytes) -> str:
    """UTF-16 or UTF-8 where the bytes show it; else Windows-1252, which EPANET writes in western Europe."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    # Byte by byte, so that one pasted accent does not garble the rest of a UTF-8 file.
    legacy = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
    return data.decode("utf-8-sig", "surrogateescape").translate(legacy)
