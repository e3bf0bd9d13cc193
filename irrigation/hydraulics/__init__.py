"""Friction, flows and pressures: physics, with no opinion on what is allowed."""

from typing import Any

from irrigation.hydraulics.simulation import needs_epanet, simulate
from irrigation.hydraulics.state import State

__all__ = ["Breach", "State", "Verdict", "Violation", "judge", "needs_epanet", "simulate"]


def __getattr__(name: str) -> Any:
    """The judge's names were released from here."""
    if name not in __all__:
        raise AttributeError(name)
    from irrigation import rules

    return getattr(rules, name)
