"""The districts: each holds the network, requests and settings that its new scenarios start from."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sqlalchemy import Connection, select, update

from irrigation.district import District, check_district
from irrigation.store.document_store import Packed, pack, put
from irrigation.store.records import DistrictInfo
from irrigation.store.repository import Repository, add, build, clean_name, fetch
from irrigation.store.schema import districts


class Districts(Repository):
    def list(self, archived: bool = False) -> list[DistrictInfo]:
        query = select(districts).where(districts.c.archived == archived).order_by(districts.c.name, districts.c.id)
        return [build(DistrictInfo, row) for row in self._rows(query)]

    def get(self, district_id: int) -> DistrictInfo:
        return build(DistrictInfo, self._row(districts, district_id))

    def load(self, district_id: int) -> District:
        row = self._row(districts, district_id)
        return replace(self._storage.cache.get(row.district, District), name=row.name)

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
        """Scenarios that exist already keep what they have."""
        return self._change(district_id, "district.update", pack(check_district(district)), **_figures(district))

    def rename(self, district_id: int, name: str) -> DistrictInfo:
        return self._change(district_id, "district.rename", name=clean_name(name))

    def archive(self, district_id: int) -> DistrictInfo:
        return self._change(district_id, "district.archive", archived=True)

    def restore(self, district_id: int) -> DistrictInfo:
        return self._change(district_id, "district.restore", archived=False)

    def _change(self, district_id: int, action: str, packed: Packed | None = None, **values: Any) -> DistrictInfo:
        with self._writing() as connection:
            row = fetch(connection, districts, district_id)
            if packed:
                values["district"] = put(connection, packed)
            connection.execute(update(districts).where(districts.c.id == row.id).values(values))
            self._record(connection, action, f"{row.name} → {values['name']}" if "name" in values else row.name)
        return self.get(district_id)


def _figures(district: District) -> dict[str, Any]:
    return {"time_zone": district.settings.time_zone, "hydrants": len(district.network.hydrants)}
