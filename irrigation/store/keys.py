"""Ways in without an account: growers' links, and tokens for other systems."""

from __future__ import annotations

import re
import secrets
from collections.abc import Iterable

from sqlalchemy import delete, select

from irrigation.store.records import ApiToken, GrowerLink, Role
from irrigation.store.repository import Repository, add, as_id, build, clean_name, fetch, now
from irrigation.store.schema import api_tokens, districts, grower_links
from irrigation.store.users import fingerprint


class GrowerLinks(Repository):
    """Kept readable, so that a manager can send one again: a link opens nothing that the database does not hold."""

    def create(self, district_id: int, growers: Iterable[tuple[str, str]]) -> None:
        """Each grower is (owner, "") or ("", hydrant). Those who have a link keep it."""
        with self._writing() as connection:
            district = fetch(connection, districts, district_id)
            linked = select(grower_links.c.owner, grower_links.c.hydrant).filter_by(district_id=district.id)
            new = sorted(set(growers) - {(row.owner, row.hydrant) for row in connection.execute(linked)} - {("", "")})
            for owner, hydrant in new:
                link = {"owner": owner, "hydrant": hydrant, "token": secrets.token_urlsafe(24)}
                add(connection, grower_links, district_id=district.id, created_at=now(), **link)
            if new:
                whose = "".join(new[0]) if len(new) == 1 else len(new)
                self._record(connection, "link.create", f"{district.name}: {whose}")

    def revoke(self, link_id: int) -> None:
        with self._writing() as connection:
            row = fetch(connection, grower_links, link_id)
            connection.execute(delete(grower_links).where(grower_links.c.id == row.id))
            district = fetch(connection, districts, row.district_id)
            self._record(connection, "link.revoke", f"{district.name}: {row.owner or row.hydrant}")

    def find(self, token: str) -> GrowerLink | None:
        if not re.fullmatch(r"[\w-]{32}", token, re.ASCII):
            return None
        rows = self._rows(select(grower_links).where(grower_links.c.token == token))
        return build(GrowerLink, rows[0]) if rows else None

    def list(self, district_id: int) -> list[GrowerLink]:
        query = select(grower_links).where(grower_links.c.district_id == as_id(district_id))
        return [build(GrowerLink, row) for row in self._rows(query.order_by(grower_links.c.id))]


class ApiTokens(Repository):
    def create(self, name: str, role: Role) -> str:
        """The token itself is returned once, and only its hash is kept."""
        name, token = clean_name(name), "irr_" + secrets.token_urlsafe(32)
        with self._writing() as connection:
            made = {"created_at": now(), "created_by": self._storage.who}
            add(connection, api_tokens, name=name, role=role, token_hash=fingerprint(token), **made)
            self._record(connection, "token.create", name)
        return token

    def revoke(self, token_id: int) -> None:
        with self._writing() as connection:
            row = fetch(connection, api_tokens, token_id)
            connection.execute(delete(api_tokens).where(api_tokens.c.id == row.id))
            self._record(connection, "token.revoke", row.name)

    def find(self, token: str) -> ApiToken | None:
        rows = self._rows(select(api_tokens).where(api_tokens.c.token_hash == fingerprint(token)))
        return build(ApiToken, rows[0], role=Role(rows[0].role)) if rows else None

    def list(self) -> list[ApiToken]:
        rows = self._rows(select(api_tokens).order_by(api_tokens.c.id))
        return [build(ApiToken, row, role=Role(row.role)) for row in rows]
