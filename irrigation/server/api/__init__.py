"""The JSON API, version 1. Publishing is left to a manager."""

from irrigation.server.api import days, runs, scenarios, schedules  # noqa: F401  (they declare the operations)
from irrigation.server.api.operations import blueprint

__all__ = ["blueprint"]
