"""A pass over a zipped workbook's XML, before the parser sees it.

It refuses a sheet whose far-flung cells would fill the memory, and finds the cells that the parser would take for
empty though they are not: errors such as #REF!, and formulas that were never calculated. It also finds what the
parser does not tell: hidden rows and columns, and the merged cells of an ods file.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from xml.parsers import expat

from irrigation.files import limits
from irrigation.files.tables.sheet import Merge
from irrigation.files.uploads import Upload, open_zip, unpack, unreadable

REFERENCE = re.compile(r"([A-Za-z]{1,9})(\d+)")


@dataclass
class Survey:
    faults: list[tuple[int, int]] = field(default_factory=list)  # row and column, from 1
    hidden_rows: list[tuple[int, int]] = field(default_factory=list)  # the first and last of each run, from 1
    hidden_columns: list[tuple[int, int]] = field(default_factory=list)  # likewise, from 0
    merges: list[Merge] = field(default_factory=list)


def survey(upload: Upload) -> dict[str, Survey]:
    """What is found in each sheet, by its title."""
    surveyor = _Surveyor(upload.name)
    with open_zip(upload) as archive:
        for member in archive.infolist():
            if member.filename.lower().endswith((".xml", ".rels")):
                try:
                    surveyor.scan(PurePosixPath(member.filename).name, unpack(archive, member))
                except (expat.ExpatError, LookupError) as error:
                    raise unreadable(upload.name) from error
    return surveyor.by_title()


class _Surveyor:
    def __init__(self, file: str) -> None:
        self.file = file
        self.surveys: dict[str, Survey] = {}  # by part in xlsx, by title in ods
        self.relation_of: dict[str, str] = {}
        self.part_of: dict[str, str] = {}
        self.begin_sheet("")

    def begin_sheet(self, name: str) -> None:
        self.sheet, self.found = name, self.surveys.setdefault(name, Survey())
        self.columns_declared = 0
        self.row = self.column = self.last_row = self.last_column = 0
        self.cell_type = ""
        self.uncalculated = False

    def scan(self, part: str, xml: bytes) -> None:
        if not xml.strip():
            return
        self.begin_sheet(part)
        parser = expat.ParserCreate()
        parser.EntityDeclHandler = self.refuse_entity
        start: Callable[[str, dict[str, str]], None] = self.start_ods if part == "content.xml" else self.start_xlsx
        parser.StartElementHandler = start
        if part != "content.xml" and re.search(rb"[<:]f[ >/]", xml):
            parser.EndElementHandler, parser.CharacterDataHandler = self.end_xlsx, self.text_xlsx
        parser.Parse(xml, True)

    def refuse_entity(self, *_: object) -> None:
        raise unreadable(self.file)

    def start_xlsx(self, tag: str, attributes: dict[str, str]) -> None:
        tag = self.tag = tag.rpartition(":")[2]
        if tag == "c":
            self.column, self.cell_type = self.column + 1, attributes.get("t", "")
            if reference := REFERENCE.fullmatch(attributes.get("r", "")):
                self.row, self.column = int(reference[2]), 0
                for letter in reference[1].upper():
                    self.column = self.column * 26 + ord(letter) - 64
        elif tag in ("v", "is", "f"):
            self.fill()
            self.uncalculated |= tag == "f" and self.cell_type != "str"
            if self.cell_type == "e":
                self.fault()
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
            if attributes.get("hidden") in ("1", "true") or attributes.get("ht") == "0":
                self.found.hidden_rows.append((self.row, self.row))
        elif tag == "col" and attributes.get("hidden") in ("1", "true"):
            self.found.hidden_columns.append((int(attributes["min"]) - 1, int(attributes["max"]) - 1))
        elif tag == "sheet":
            relation = next((value for name, value in attributes.items() if name.endswith(":id")), "")
            self.relation_of[attributes.get("name", "")] = relation
        elif tag == "Relationship" and self.sheet == "workbook.xml.rels":
            self.part_of[attributes.get("Id", "")] = PurePosixPath(attributes.get("Target", "")).name

    def text_xlsx(self, _: str) -> None:
        self.uncalculated &= self.tag != "v"

    def end_xlsx(self, tag: str) -> None:
        self.tag = ""
        if self.uncalculated and tag.rpartition(":")[2] == "c":
            self.fault()
            self.uncalculated = False

    def start_ods(self, tag: str, attributes: dict[str, str]) -> None:
        hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag == "table:table":
            self.begin_sheet(attributes.get("table:name", ""))
        elif tag == "table:table-column":
            first = self.columns_declared
            self.columns_declared += int(attributes.get("table:number-columns-repeated", 1))
            if hidden:
                self.found.hidden_columns.append((first, self.columns_declared - 1))
        elif tag == "table:table-row":
            first = self.row + 1
            self.row, self.column = self.row + int(attributes.get("table:number-rows-repeated", 1)), 0
            if hidden:
                self.found.hidden_rows.append((first, self.row))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            down, across = (int(attributes.get(f"table:number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
            if down > 0 or across > 0:
                self.found.merges.append(Merge(self.row, self.column, self.row + down, self.column + across))
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self.fill()
            if attributes.get("calcext:value-type") == "error":
                self.fault()

    def fill(self) -> None:
        if self.row > self.last_row or self.column > self.last_column:
            self.last_row, self.last_column = max(self.last_row, self.row), max(self.last_column, self.column)
            limits.check_extent(self.last_row, self.last_column, self.file)

    def fault(self) -> None:
        self.fill()
        if self.row > 0 and self.column > 0:
            self.found.faults.append((self.row, self.column))

    def by_title(self) -> dict[str, Survey]:
        parts = {title: self.part_of.get(relation, "") for title, relation in self.relation_of.items()}
        return {title: self.surveys.get(part, Survey()) for title, part in parts.items()} or self.surveys
