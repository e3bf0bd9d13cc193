"""Which table is read for a role, where several could be."""

from __future__ import annotations

from irrigation.district import Problem
from irrigation.files.tables.fields import ROLES
from irrigation.files.tables.mapping import TableMapping
from irrigation.files.tables.sheet import Findings
from irrigation.files.tables.table import Table
from irrigation.language import Message


def choose(rivals: list[Table], mapping: TableMapping, findings: Findings) -> Table | None:
    """The mapping's choice comes before a table with the role's title, and that before one with its columns."""
    mapped = [table for table in rivals if {table.name, table.sheet.title} & mapping.roles.keys()]
    best = mapped or [table for table in rivals if table.named] or rivals
    if len(best) > 1:
        cause = Message(
            "{role}: there are several ({names}). Remove the others, or say which to use.",
            role=ROLES[best[0].role or ""].label,
            names=[table.name for table in best],
        )
        findings.problems.append(Problem(cause))
    for table in rivals:
        if not any(table is chosen for chosen in best):
            findings.warn(Message("not used: {name} is read in its place.", name=best[0].name), table.name)
    return best[0] if best else None
