"""The network, the requests and the settings: plain data, and the checks on it."""

from irrigation.district.checks import check_district, find_problems
from irrigation.district.district import Baseline, District, EarlierNetwork
from irrigation.district.elements import Formula, Link, LinkKind, LinkStatus, Node, NodeKind
from irrigation.district.horizon import Horizon
from irrigation.district.network import Network
from irrigation.district.plots import Plot
from irrigation.district.problems import InputError, Place, Problem, refusal
from irrigation.district.requests import Request
from irrigation.district.settings import Settings, SolverSettings
from irrigation.district.turns import Load, Schedule, Turn

__all__ = [
    "Baseline",
    "District",
    "EarlierNetwork",
    "Formula",
    "Horizon",
    "InputError",
    "Link",
    "LinkKind",
    "LinkStatus",
    "Load",
    "Network",
    "Node",
    "NodeKind",
    "Place",
    "Plot",
    "Problem",
    "Request",
    "Schedule",
    "Settings",
    "SolverSettings",
    "Turn",
    "check_district",
    "find_problems",
    "refusal",
]
