"""The EPANET toolkit, for networks with loops, several sources, pumps or valves."""

from irrigation.hydraulics.epanet.simulation import Simulator, simulate_in_epanet

__all__ = ["Simulator", "simulate_in_epanet"]
