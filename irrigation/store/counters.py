"""Numbers that are never given twice, whatever has been deleted or restored. Use them inside a write transaction."""

from __future__ import annotations

from datetime import date

from sqlalchemy import Connection, func, insert, select, update

from irrigation.store import schema
from irrigation.store.schema import counters

NAMED_OUTSIDE = ("districts", "scenarios", "publications", "runs", "grower_links", "api_tokens")
"""The tables whose ids an open page or another system may still hold."""


def of_versions(district_id: int, day: date) -> str:
    """The name of a day's counter: growers may hold a print-out of a version that a restore has since dropped."""
    return f"versions/{district_id}/{day}"


def take(connection: Connection, name: str, above: int) -> int:
    """The counter's next number, which is also above `above`."""
    return advance(connection, name, max(_last(connection, name) or 0, above) + 1)


def advance(connection: Connection, name: str, to: int) -> int:
    last = _last(connection, name)
    if last is None:
        connection.execute(insert(counters).values(name=name, last=to))
    elif last < to:
        connection.execute(update(counters).where(counters.c.name == name).values(last=to))
    return to


def highest_id(connection: Connection, table: str) -> int:
    return connection.scalar(select(func.max(schema.metadata.tables[table].c.id))) or 0


def readings(connection: Connection) -> dict[str, int]:
    """Every counter, also for the rows that were written before there were any."""
    found = {row.name: row.last for row in connection.execute(select(counters))}
    found |= {name: max(found.get(name, 0), highest_id(connection, name)) for name in NAMED_OUTSIDE}
    published = schema.publications.c
    days = published.district_id, published.day
    for district_id, day, version in connection.execute(select(*days, func.max(published.version)).group_by(*days)):
        name = of_versions(district_id, day)
        found[name] = max(found.get(name, 0), version)
    return {name: last for name, last in found.items() if last}


def _last(connection: Connection, name: str) -> int | None:
    return connection.scalar(select(counters.c.last).where(counters.c.name == name))
