"""The districts: each holds the network, requests and settings that its new scenarios start from."""

from __future__ import annotations

from dataclasses import replace
from datetime import date
from typing import Any

from sqlalchemy import Connection, select, update

from irrigation.district import District, check_district
from irrigation.store.document_store import Packed, pack, put
from irrigation.store.records import DistrictInfo
from irrigation.store.repository import Repository, add, build, clean_name, fetch
from irrigation.store.schema import districts
from irrigation.store.standing import Standing, forget_changes


class Districts(Repository):
    def list(self, archived: bool = False) -> list[DistrictInfo]:
        query = select(districts).where(districts.c.archived == archived).order_by(districts.c.name, districts.c.id)
        return [build(DistrictInfo, row) for row in self._rows(query)]

    def get(self, district_id: int) -> DistrictInfo:
        return build(DistrictInfo, self._row(districts, district_id))

    def load(self, district_id: int) -> District:
        row = self._row(districts, district_id)
        return replace(self._storage.cache.get(row.district, District), name=row.name)

    def standing(self, district_id: int, day: date) -> Standing:
        """Its requests as they stand on that date, and the date's exceptions."""
        register = self.load(district_id)
        with self._storage.database.reading() as connection:
            return Standing.read(connection, district_id, register, day)

    def create(self, name: str, district: District) -> DistrictInfo:
        name, packed = clean_name(name), pack(check_district(district))
        with self._writing() as connection:
            district_id = self.insert(connection, name, district, packed)
        return self.get(district_id)

    def insert(self, connection: Connection, name: str, district: District, packed: Packed) -> int:
        """`create`, as one step of a larger transaction."""
        self._record(connection, "district.create", name)
        digest = put(connection, packed)
        return add(connection, districts, name=name, archived=False, district=digest, **_figures(district))

    def update(self, district_id: int, district: District) -> DistrictInfo:
        """Scenarios that exist already keep what they have.

        One day's data leaves other days' requests as they are. A new register overrides a change that was made
        from a date on only where its own row for that request is new.
        """
        with self._writing() as connection:
            row = fetch(connection, districts, district_id)
            old = self.load(row.id).request_of
            if day := district.day:
                stands = self.standing(row.id, day)
                district = stands.taking(district)
                forget_changes(connection, row.id, stands.changes, day)
            else:
                differing = {
                    name for name in old | district.request_of if old.get(name) != district.request_of.get(name)
                }
                forget_changes(connection, row.id, differing, date.max)
            values = {"district": put(connection, pack(check_district(district))), **_figures(district)}
            connection.execute(update(districts).where(districts.c.id == row.id).values(values))
            self._record(connection, "district.update", row.name)
        return self.get(district_id)

    def rename(self, district_id: int, name: str) -> DistrictInfo:
        return self._change(district_id, "district.rename", name=clean_name(name))

    def archive(self, district_id: int) -> DistrictInfo:
        return self._change(district_id, "district.archive", archived=True)

    def restore(self, district_id: int) -> DistrictInfo:
        return self._change(district_id, "district.restore", archived=False)

    def _change(self, district_id: int, action: str, **values: Any) -> DistrictInfo:
        with self._writing() as connection:
            row = fetch(connection, districts, district_id)
            connection.execute(update(districts).where(districts.c.id == row.id).values(values))
            self._record(connection, action, f"{row.name} → {values['name']}" if "name" in values else row.name)
        return self.get(district_id)


def _figures(district: District) -> dict[str, Any]:
    return {"time_zone": district.settings.time_zone, "hydrants": len(district.network.hydrants)}
