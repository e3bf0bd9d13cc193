"""Which table is read for a role, where several could be; or all of them as one, where each holds a sector."""

from __future__ import annotations

import re
from dataclasses import replace

from irrigation.district import Problem
from irrigation.files.tables.columns import Column, Table, is_remark
from irrigation.files.tables.fields import ROLES
from irrigation.files.tables.mapping import IGNORE, TableMapping
from irrigation.files.tables.sheet import Cell, Findings
from irrigation.files.tables.values import text_of
from irrigation.files.tables.vocabulary import TIMES_AND_VERSIONS, key_of
from irrigation.language import Message

DATE_OR_YEAR = re.compile(r"(?:19|20)\d\d|\d[-/.]\d")


def choose(rivals: list[Table], mapping: TableMapping, findings: Findings) -> Table | None:
    """The mapping's choice comes first, then a sheet that is not hidden, then one with the role's title."""
    mapped = [table for table in rivals if {table.name, table.sheet.title} & mapping.roles.keys()]
    shown = [table for table in rivals if not table.sheet.hidden] or rivals
    best = mapped or [table for table in shown if table.named] or shown
    for table in rivals:
        if not any(table is chosen for chosen in best):
            hidden = Message("not used: the sheet is hidden, and {name} is read in its place.", name=best[0].name)
            other = Message("not used: {name} is read in its place.", name=best[0].name)
            findings.warn(hidden if table.sheet.hidden else other, table.name)
    if len(best) < 2:
        return best[0] if best else None
    names = [table.name for table in best]
    label = ROLES[best[0].role or ""].label
    if (mapped or _could_be_parts(best)) and (joined := _join(best)):
        findings.warn(Message("{role}: these are read as one: {names}.", role=label, names=names))
        return joined
    cause = Message(
        "{role}: there are several ({names}). Remove the others, or say which to use.", role=label, names=names
    )
    findings.problems.append(Problem(cause))
    return best[0]


def _could_be_parts(tables: list[Table]) -> bool:
    """Not where the titles differ as Monday from Tuesday, or as one version from another."""
    words = [set(map(key_of, re.findall(r"[^\W\d_]+", table.sheet.title))) for table in tables]
    dates = {tuple(DATE_OR_YEAR.findall(table.sheet.title)) for table in tables}
    numbered_times = set.intersection(*words) & {"semana", "week", "dia", "day", "version"}
    differing = set.union(*words) - set.intersection(*words)
    return len(dates) == 1 and not numbered_times and differing.isdisjoint(TIMES_AND_VERSIONS)


def _join(parts: list[Table]) -> Table | None:
    """None where two of them disagree about one row, or give a column in different units."""
    columns: dict[str, Column] = {}
    for part in parts:
        for column in part.columns:
            first = columns.setdefault(_identity(column), replace(column, index=len(columns)))
            if first.unit != column.unit:
                return None
    groups = ROLES[parts[0].role or ""].row_keys
    keys = next((group for group in groups if all(part.column(name) for part in parts for name in group)), None)
    if keys is None:
        return None
    joined = replace(parts[0], columns=list(columns.values()), rows=[], places=[], findings=Findings())
    earlier: dict[tuple[str, ...], list[Cell]] = {}
    for part in parts:
        own, repeated = {}, 0
        positions = [columns[_identity(column)].index for column in part.columns]
        for key, cells, place in zip(zip(*map(part.texts, keys), strict=True), part.rows, part.places, strict=True):
            row: list[Cell] = [""] * len(columns)
            for position, cell in zip(positions, cells, strict=True):
                row[position] = cell
            if key in earlier and any(key) and not is_remark(cells, key[0]):
                # Each sector's sheet may list the reservoir and the main that they share.
                if part.role not in ("nodes", "pipes") or list(map(text_of, earlier[key])) != list(map(text_of, row)):
                    return None
                repeated += 1
                continue
            own[key] = row
            joined.rows.append(row)
            joined.places.append(place)
        if repeated and (not own or repeated == len(earlier)):  # a copy, or a later version
            return None
        earlier |= own
        joined.findings.problems += part.findings.problems
        joined.findings.warnings += part.findings.warnings
    return joined


def _identity(column: Column) -> str:
    if column.field in (None, IGNORE):
        return f"{column.field} {key_of(column.header) or column.index}"
    return column.field or ""
