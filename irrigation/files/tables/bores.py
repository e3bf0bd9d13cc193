"""Each pipe's bore: its inner diameter where that is given, or else from its nominal size."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from irrigation.files.tables.cells import Cells
from irrigation.files.tables.lookalikes import is_inner, names_pipes
from irrigation.files.tables.plausibility import measured
from irrigation.files.tables.table import Table
from irrigation.files.tables.values import NO_VALUE, NamedPipe, parse_number, parse_pipe_name
from irrigation.files.tables.vocabulary import MATERIALS, NAMED_BY_BORE, by_word, key_of
from irrigation.hydraulics.pipe_sizes import DESIGN_STRESS_MPA, OUTER_DIAMETERS_MM, wall_by_class_mm, wall_by_ratio_mm
from irrigation.language import Message

STAND_IN_DIAMETER_MM = 100.0
ONLY_OUTER_MM = frozenset((63, 110, 140, 160, 315))  # no pipe has these for a nominal bore
MATERIAL_OF_WORD = by_word(MATERIALS)
NUMBER = r"(\d{1,2}(?:[.,]\d{1,2})?)"
PRESSURE_CLASS = re.compile(rf"PN[-\s]?{NUMBER}(?:\s?(?:atm|bar)\w*\.?)?|(?<![\d.,]){NUMBER}\s?(?:atm|bar|kg)\S*", re.I)
MEGAPASCALS = re.compile(rf"{NUMBER}\s?MPa", re.I)
RATIO = re.compile(rf"SDR[-\s]?{NUMBER}", re.I)
NOTES_SHOWN = 12


class Make(NamedTuple):
    """What a row says of its pipe, besides the size."""

    material: str | None
    class_bar: float | None
    sdr: float | None
    wall_mm: float | None


def has_diameters(table: Table) -> bool:
    return bool(table.column("diameter_mm") or table.column("nominal_diameter_mm"))


def read_bores(cells: Cells, is_pipe: list[bool]) -> list[float | None]:
    """NaN where a row gives none. `is_pipe` leaves out the rows of sources, pumps and valves."""
    table = cells.table
    bores = measured(cells, "diameter_mm", required=True, stand_in=STAND_IN_DIAMETER_MM)
    plain, nominal = table.column("diameter_mm"), table.column("nominal_diameter_mm")
    if nominal:
        bores = bores if plain else [math.nan] * len(bores)
        inner = bool(plain and is_inner(plain))
        if inner and all(bore and bore > 0 for bore, pipe in zip(bores, is_pipe, strict=True) if pipe):
            return bores
        sizes = [
            None if bore and bore > 0 and (inner or bore != size) else size
            for bore, size in zip(bores, measured(cells, "nominal_diameter_mm"), strict=True)
        ]
    elif plain and not is_inner(plain):
        sizes = _nominal_among(cells, bores, is_pipe)
    else:
        return bores
    named = _named_pipes(table)
    if plain and not is_inner(plain):
        sizes = [
            pipe.size_mm if pipe and pipe.size_mm == bore else size
            for pipe, bore, size in zip(named, bores, sizes, strict=True)
        ]
    if not any(sizes):
        return bores
    column, makes = nominal or plain, _read_makes(cells)
    assert column
    taken: dict[str, None] = {}
    unknown = []
    for at, (size, make) in enumerate(zip(sizes, makes, strict=True)):
        if not size:
            continue
        bore = _bore_mm(size, make) if is_pipe[at] else size
        bores[at] = bore or STAND_IN_DIAMETER_MM
        if not bore:
            unknown.append(at)
        elif is_pipe[at]:
            taken[f"{_described(size, make)} → {bore:g}"] = None
    for at in {(sizes[at], makes[at]): at for at in reversed(unknown)}.values():  # the first row of each kind
        cause = Message(
            "that is a nominal size, and the bore depends on the pipe. Give its material ({materials}) and a pressure "
            'class that it is made in (PN), or its wall, or a column "Inner diameter".',
            materials=list(DESIGN_STRESS_MPA)[:4],
        )
        cells.refuse(column.field or "", at, cause)
    if taken:
        note = Message(
            '"{header}" is read as the nominal size. The bores in mm follow from the standards: {bores}. Where a class '
            'is made with two walls, the thicker is taken. A column "Inner diameter" would be used in their place.',
            header=column.header,
            bores=list(taken)[:NOTES_SHOWN] + ["…"] * (len(taken) > NOTES_SHOWN),
        )
        table.warn(note)
    return bores


def _nominal_among(cells: Cells, diameters: list[float | None], is_pipe: list[bool]) -> list[float | None]:
    """A plain "diameter" is nominal where the rows describe plastic pipe, mostly in the sizes that it is sold in."""
    table = cells.table
    sizes = [size if pipe and size and size > 0 else None for size, pipe in zip(diameters, is_pipe, strict=True)]
    if any(map(table.column, ("material", "pressure_class", "sdr", "wall_mm"))):
        plastic = [
            size if make.material != NAMED_BY_BORE and any(make) else None
            for size, make in zip(sizes, _read_makes(cells), strict=True)
        ]
        standard = [size if size in OUTER_DIAMETERS_MM else None for size in plastic]
        if 2 * sum(map(bool, standard)) > sum(map(bool, plastic)):
            return standard
    column, given = table.column("diameter_mm"), set(filter(None, sizes))
    if column and column.header != column.field and given <= OUTER_DIAMETERS_MM and given & ONLY_OUTER_MM:
        note = Message(
            '"{header}" is read as the bore, but its sizes are outer diameters of plastic pipe. If that is what they '
            'are, add the columns "Material" and "PN": otherwise the pressures come out too high.',
            header=column.header,
        )
        table.warn(note)
    return [None] * len(sizes)


def _read_makes(cells: Cells) -> list[Make]:
    texts = list(zip(*map(cells.table.texts, ("material", "pressure_class", "sdr")), strict=True))
    named = _named_pipes(cells.table)
    texts = [
        (row[0] or pipe.make, row[1] or pipe.make, row[2]) if pipe else row
        for row, pipe in zip(texts, named, strict=True)
    ]
    column = cells.table.column("pressure_class")
    bar_per_unit = 10 if column and "mpa" in key_of(column.header) else 1
    known = {row: _make_of(row[0], row[1], row[2], bar_per_unit) for row in set(texts)}
    walls = [
        wall or (pipe.wall_mm if pipe else None) for wall, pipe in zip(cells.numbers("wall_mm"), named, strict=True)
    ]
    return [known[row]._replace(wall_mm=wall or None) for row, wall in zip(texts, walls, strict=True)]


def _named_pipes(table: Table) -> list[NamedPipe | None]:
    """By row, where its size is written with its material, its class or its wall."""
    named: list[NamedPipe | None] = [None] * len(table.rows)
    for column in filter(names_pipes, table.columns):
        texts = table.texts(column.field or "")
        known = {text: parse_pipe_name(text) for text in set(texts)}
        named = [pipe or known[text] for pipe, text in zip(named, texts, strict=True)]
    return named


def _make_of(material: str, pressure_class: str, sdr: str, bar_per_unit: float) -> Make:
    """Any of the three cells may hold more than one thing: `PVC PN10`, `PE100 SDR 17`."""
    text = f"{material} {pressure_class} {sdr}"[:200]
    class_bar = bar_per_unit * _number(pressure_class) or _find(PRESSURE_CLASS, text) or 10 * _find(MEGAPASCALS, text)
    name = RATIO.sub("", MEGAPASCALS.sub("", PRESSURE_CLASS.sub("", material[:200])))
    found = None if material.casefold() in NO_VALUE else MATERIAL_OF_WORD.get(key_of(name))
    return Make(found, class_bar or None, _number(sdr) or _find(RATIO, text) or None, None)


def _number(text: str) -> float:
    number = parse_number(text)
    return max(number.value, 0.0) if number else 0.0


def _find(pattern: re.Pattern[str], text: str) -> float:
    found = pattern.search(text)
    return _number(next(filter(None, found.groups()))) if found else 0.0


def _bore_mm(size_mm: float, make: Make) -> float | None:
    if make.material == NAMED_BY_BORE:
        return size_mm
    wall_mm = make.wall_mm
    if not wall_mm and make.sdr and make.sdr > 2:
        wall_mm = wall_by_ratio_mm(size_mm, make.sdr)
    if not wall_mm and make.material and make.class_bar and make.class_bar >= 1 and size_mm in OUTER_DIAMETERS_MM:
        wall_mm = wall_by_class_mm(size_mm, make.material, make.class_bar)
    return round(size_mm - 2 * wall_mm, 6) if wall_mm and 0 < wall_mm < size_mm / 2 else None


def _described(size_mm: float, make: Make) -> str:
    if make.material == NAMED_BY_BORE:
        return f"DN {size_mm:g}"
    if make.wall_mm:
        return f"{size_mm:g} × {make.wall_mm:g}"
    return f"{size_mm:g} SDR {make.sdr:g}" if make.sdr else f"{make.material} {size_mm:g} PN {make.class_bar:g}"
