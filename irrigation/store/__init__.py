"""Districts, scenarios, results and users, in SQLite or PostgreSQL."""

from irrigation.store.errors import Conflict, Forbidden, NewerData, NotFound, Refused, StoreError, WriteFailed
from irrigation.store.records import (
    DistrictInfo,
    PublicationInfo,
    Role,
    Run,
    RunState,
    Scenario,
    ScenarioInfo,
    Summary,
    User,
)
from irrigation.store.standing import Scope
from irrigation.store.store import Store

__all__ = [
    "Conflict",
    "DistrictInfo",
    "Forbidden",
    "NewerData",
    "NotFound",
    "PublicationInfo",
    "Refused",
    "Role",
    "Run",
    "RunState",
    "Scenario",
    "ScenarioInfo",
    "Scope",
    "Store",
    "StoreError",
    "Summary",
    "User",
    "WriteFailed",
]
