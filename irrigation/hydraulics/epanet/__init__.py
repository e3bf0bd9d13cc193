"""The EPANET toolkit, for networks with loops, several sources, pumps or valves."""

from typing import Any

from irrigation.hydraulics.epanet.simulation import Simulator, simulate_in_epanet

__all__ = ["Simulator", "simulate_in_epanet"]


def __getattr__(name: str) -> Any:
    """These were released from here."""
    if name not in ("verify", "Verification"):
        raise AttributeError(name)
    from irrigation.rules import verification

    return getattr(verification, name)
