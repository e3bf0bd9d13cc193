"""Who did what, and when. Each entry is written in the same transaction as its change."""

from __future__ import annotations

from sqlalchemy import select

from irrigation.language import Message
from irrigation.store.records import AuditEntry
from irrigation.store.repository import Repository, as_id, build
from irrigation.store.schema import audit

ACTIONS = {
    "district.create": Message("Added the district"),
    "district.update": Message("Changed the district's data"),
    "district.rename": Message("Renamed the district"),
    "district.archive": Message("Archived the district"),
    "district.restore": Message("Restored the district"),
    "scenario.create": Message("Created the scenario"),
    "scenario.edit_district": Message("Edited the requests, settings or network"),
    "scenario.edit_result": Message("Changed the schedule"),
    "scenario.edit_day": Message("Changed the date"),
    "scenario.edit_solver": Message("Changed the solver's settings"),
    "scenario.rename": Message("Renamed the scenario"),
    "scenario.archive": Message("Archived the scenario"),
    "scenario.restore": Message("Restored the scenario"),
    "request.this_day": Message("Changed a request for one day"),
    "request.this_day.cancel": Message("Cancelled a request for one day"),
    "request.from_now_on": Message("Changed a request from this day on"),
    "request.from_now_on.cancel": Message("Cancelled a request from this day on"),
    "publish": Message("Published the schedule"),
    "run.solve": Message("Started a solve"),
    "run.study": Message("Started a study"),
    "run.stop": Message("Stopped a solve or a study"),
    "user.add_manager": Message("Added a manager"),
    "user.add_viewer": Message("Added a viewer"),
    "user.make_manager": Message("Made the user a manager"),
    "user.make_viewer": Message("Made the user a viewer"),
    "user.password": Message("Changed the user's password"),
    "user.remove": Message("Removed the user"),
    "link.create": Message("Made grower links"),
    "link.revoke": Message("Revoked a grower link"),
    "token.create": Message("Made an API token"),
    "token.revoke": Message("Revoked an API token"),
    "restore": Message("Restored a backup"),
}


class Audit(Repository):
    def list(self, limit: int = 100, before: int | None = None, scenario_id: int | None = None) -> list[AuditEntry]:
        """The newest first; `before` is the id of the last entry of the previous page."""
        query = select(audit).order_by(audit.c.id.desc()).limit(limit)
        if before is not None:
            query = query.where(audit.c.id < as_id(before))
        if scenario_id is not None:
            query = query.where(audit.c.scenario_id == as_id(scenario_id))
        return [build(AuditEntry, row) for row in self._rows(query)]
