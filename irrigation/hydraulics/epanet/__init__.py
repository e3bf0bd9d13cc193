"""The EPANET toolkit as the judge of networks with loops, several sources, pumps or valves."""

from irrigation.hydraulics.epanet.simulation import Simulator, simulate_in_epanet
from irrigation.hydraulics.epanet.verification import Verification, verify

__all__ = ["Simulator", "Verification", "simulate_in_epanet", "verify"]
