"""Find a sheet's header, in one row or two, and what each of its cells stands for."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from irrigation.files.tables.fields import Match, claimable, fields_of, known_headers, match_header, split_note, unit_in
from irrigation.files.tables.mapping import IGNORE
from irrigation.files.tables.vocabulary import ABBREVIATIONS, key_of, units_of

SURE_HEADER = 3  # a row that names more fields than this is no accident
ABOUT_AS_FULL = 0.6  # of the fullest row's cells
CHOSEN_RANK = -2  # of a column that the mapping names
GUESSED_RANK = 9  # of an abbreviated header
SHAPEFILE_NAME_LENGTH = 10  # longer names are cut to this
# A joined layer's `nudos.COTA`, and a dBase file's `COTA,N,10,2`.
GIS_NAME = re.compile(r"(?:\w{3,}\.(?=\w{2}))?(.*?)(?:,[CNDFL](?:,\d+){0,2})?", re.DOTALL)

Chosen = dict[str, str]  # the mapping's field for a header's key


class Header(NamedTuple):
    at: int  # its first row, among those that were searched
    texts: list[str]
    matches: list[Match | None]
    height: int = 1

    @property
    def field_count(self) -> int:
        return len({match.field for match in self.matches if match and not _could_be_data(match)})


def find_header(top: list[list[str]], role: str | None, chosen: Chosen) -> Header:
    """The row that names most fields. Where none names any, the first that is about as full as the fullest."""
    best = Header(0, [], [])
    for at, row in enumerate(top if role else ()):
        header = Header(at, row, [_match(text, role or "", chosen) for text in row])
        if header.field_count > best.field_count:
            best = header
        if header.field_count > SURE_HEADER:
            break
    if role and best.field_count:
        stacked = (_stack(top, at, role, chosen) for at in (best.at, best.at - 1) if 0 <= at < len(top) - 1)
        return next((header for header in stacked if header and _says_more(header, best, top)), best)
    widths = [sum(map(bool, row)) for row in top]
    at = next(at for at, width in enumerate(widths) if width >= ABOUT_AS_FULL * max(widths))
    return Header(at, top[at], [])


def _says_more(stacked: Header, single: Header, top: list[list[str]]) -> bool:
    if stacked.field_count != single.field_count:
        return stacked.field_count > single.field_count
    upper, lower = top[stacked.at : stacked.at + 2]
    return upper != lower and any(
        match and above == below for match, above, below in zip(stacked.matches, upper, lower, strict=False)
    )  # the cells of the header are merged down


def _stack(top: list[list[str]], at: int, role: str, chosen: Chosen) -> Header | None:
    """Two rows as one header, the upper one naming groups of columns. None where the lower one holds data."""
    pairs = list(zip_longest(top[at], top[at + 1], fillvalue=""))
    texts, group = [], ""
    for index, (above, below) in enumerate(pairs):
        group = above or (group if below else "")
        if not below or below == above or not group:
            texts.append(above or below)
            continue
        *both, alone = _readings(group, below)
        joined = next((text for text in both if _match(text, role, chosen)), None)
        if joined and not match_header(joined, role) and match_header(alone, role):
            joined = alone  # it needs no guess
        is_group = index + 1 < len(pairs) and not pairs[index + 1][0] and pairs[index + 1][1]
        if not joined and above and not is_group and _match(above, role, chosen):
            return None
        texts.append(joined or alone)
    matches = [_match(text, role, chosen) for text in texts]
    if any(text[:1].isdigit() and not match for text, match in zip(texts, matches, strict=True)):
        return None
    return Header(at, texts, matches, 2)


def _readings(above: str, below: str) -> list[str]:
    """Two cells as one header, in either order; and last the lower one alone. Either may state the unit."""
    (group, group_unit), (name, unit) = split_note(above), split_note(below)
    if unit_in(below):
        name, unit = "", unit or name
    note = f" ({unit or group_unit})" if unit or unit_in(group_unit) else ""
    both = [" ".join(f"{first} {second}{note}".split()) for first, second in ((group, name), (name, group))]
    return [*both, below if unit else below + note]


def _could_be_data(match: Match) -> bool:
    return match.field.startswith("priority_") and match.rank > 0


def _match(header: str, role: str, chosen: Chosen) -> Match | None:
    name = chosen.get(key_of(header) or header) if chosen else None
    if name == IGNORE:
        return Match(IGNORE)
    own = (match_header(header, role) or _match_abbreviated(header[:200], role)) if header else None
    if name not in claimable(role):
        return own
    unit = own.unit if own else unit_in(split_note(header)[1] or header.replace("_", " ").rpartition(" ")[2])
    return Match(name, unit if units_of(fields_of(role)[name]) else None, CHOSEN_RANK)


@lru_cache(maxsize=4096)
def _match_abbreviated(header: str, role: str) -> Match | None:
    """Such as a GIS writes: `DIAM_INT`, `COD_NUDO`, `PROPIETARI`."""
    parts = GIS_NAME.fullmatch(header)
    name, note = split_note(parts[1] if parts else header)
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name))
    spelled_out = " ".join(ABBREVIATIONS.get(key_of(word), word) for word in words)
    orders = (name, spelled_out, " ".join(spelled_out.split()[::-1]) if len(words) == 2 else "")
    found = next(
        filter(None, (match_header(f"{text} ({note})" if note else text, role) for text in orders if text)), None
    )
    if not found and len(name) == SHAPEFILE_NAME_LENGTH and " " not in name and not note:
        found = _match_cut_short(key_of(name), role) or _match_cut_short(key_of(spelled_out), role)
    if not found:
        return None
    cut_from_inner = found.unit == "in" and not note  # `DIAMETR_IN`
    return Match(found.field, None if cut_from_inner else found.unit, GUESSED_RANK)


def _match_cut_short(start: str, role: str) -> Match | None:
    known = known_headers(role)
    whole = [key for key in known if key.startswith(start)] if len(start) > 6 else []
    fields, units = {known[key].field for key in whole}, {known[key].unit for key in whole}
    return Match(fields.pop(), units.pop() if len(units) == 1 else None) if len(fields) == 1 else None
