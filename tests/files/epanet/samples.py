"""Small EPANET files in any units, and the toolkit's own answer for a file."""

import os
from tempfile import TemporaryDirectory

import epanet
import numpy as np

from irrigation.files.epanet import read_inp
from irrigation.hydraulics import simulate

# One l/s in each flow unit.
US_FLOWS = {"CFS": 0.035314667, "GPM": 15.850323, "MGD": 0.022824465, "IMGD": 0.019005343, "AFD": 0.070045620}
FLOWS = US_FLOWS | {"LPS": 1, "LPM": 60, "MLD": 0.0864, "CMH": 3.6, "CMD": 86.4, "CMS": 0.001}

BRANCHED = """\
[JUNCTIONS]
A 10 0
B 12 5
C 8 4
[RESERVOIRS]
R 60
[PIPES]
1 R A 300 150 0.05 0 Open
2 A B 200 100 0.05 0 Open
3 A C 250 80 0.05 0 Open
[OPTIONS]
Units LPS
Headloss D-W
"""


def read(text):
    return read_inp(text.encode(), "net.inp")


def with_all_open(district):
    return simulate(district, district.draw_lps[:, None])


def looped(units="LPS", formula="D-W", device="pipe", tank_m=20):
    """Two loops, fed by a tank and, through `device`, by a reservoir. A tank of no width holds its level."""
    us = units in US_FLOWS
    q, m, mm, kw = FLOWS[units], 1 / 0.3048 if us else 1, 1 / 25.4 if us else 1, 1 / 0.7457 if us else 1
    p = m * 0.4333 if us else 1
    rough = {"D-W": 0.05 * m, "H-W": 135, "C-M": 0.011}[formula]
    valve = f"[VALVES]\nX S A {150 * mm}"
    devices = {
        "pipe": f"[PIPES]\nX S A {100 * m} {150 * mm} {rough}",
        "check valve": f"[PIPES]\nX A S {100 * m} {150 * mm} {rough} CV",
        "closed pipe": f"[PIPES]\nX S A {100 * m} {150 * mm} {rough}\n[STATUS]\nX Closed",
        "one-point pump": f"[PUMPS]\nX S A HEAD c\n[CURVES]\nc {20 * q} {15 * m}",
        "three-point pump": f"[PUMPS]\nX S A HEAD c SPEED .9\n[CURVES]\nc 0 {30 * m}\nc {9 * q} {28 * m}\nc {50 * q} 0",
        "slowed pump": f"[PUMPS]\nX S A HEAD c\n[CURVES]\nc {q} {30 * m}\nc {60 * q} {2 * m}\n[STATUS]\nX 0.8",
        "stopped pump": f"[PUMPS]\nX S A POWER {5 * kw}\n[STATUS]\nX 0",
        "power pump": f"[PUMPS]\nX S A POWER {5 * kw}",
        "PRV": f"{valve} PRV {56 * p} 2",
        "starved PRV": f"{valve} PRV {90 * p} 2",
        "reset PRV": f"{valve} PRV {90 * p} 2\n[STATUS]\nX {55 * p}",
        "open PRV": f"{valve} PRV {20 * p} 2\n[STATUS]\nX Open",
        "closed PRV": f"{valve} PRV {56 * p} 2\n[STATUS]\nX Closed",
        "PSV": f"{valve} PSV {69.5 * p}",
        "PBV": f"{valve} PBV {12 * p}",
        "FCV": f"{valve} FCV {9 * q}",
        "TCV": f"{valve} TCV 40 3",
        "GPV": f"{valve} GPV c\n[CURVES]\nc 0 0\nc {40 * q} {20 * m}",
        "PCV": f"{valve} PCV 30 2 c\n[CURVES]\nc 20 10\nc 60 50",
    }
    pipes = [("R", "S", 200), ("A", "B", 150), ("C", "A", 100), ("B", "C", 80), ("B", "D", 100), ("C", "D", 80)]
    return "\n".join(
        [
            f"[OPTIONS]\nUnits {units}\nHeadloss {formula}\nDemand Multiplier 1.2\nViscosity 1.1\nAccuracy 1e-5",
            f"[JUNCTIONS]\nS {10 * m}\nA {10 * m}\nB {12 * m} {6 * q}\nC {8 * m} {99 * q}\nD {15 * m} {7 * q}",
            f"[RESERVOIRS]\nR {80 * m}\n[TANKS]\nT {60 * m} {4 * m} 0 {9 * m} {tank_m * m} 0",
            "[PIPES]",
            *(f"{a}{b} {a} {b} {300 * m} {bore * mm} {rough} 1.5" for a, b, bore in pipes),
            f"TD T D {400 * m} {150 * mm} {rough}",
            f"[DEMANDS]\nC {3 * q}\nC {2 * q}",
            devices[device],
            "[END]\n",
        ]
    )


def toolkit_heads(data, unit_m=1.0):
    """Node id → its head at each time step, from EPANET opening the file itself."""
    _, project = epanet.EN_createproject()

    def call(function, *arguments):
        code, *values = getattr(epanet, "EN_" + function)(project, *arguments)
        assert code not in (1, 2) and code < 100, (function, code)
        return values[0] if values else None

    with TemporaryDirectory() as folder:
        path = os.path.join(folder, "net.inp")
        with open(path, "wb") as file:
            file.write(data)
        try:
            call("open", path, os.devnull, "")
            call("openH")
            call("initH", 0)
            steps = []
            while not steps or call("nextH"):
                call("runH")
                steps.append(call("getnodevalues", 10))
            call("closeH")
            return {call("getnodeid", node + 1): heads * unit_m for node, heads in enumerate(np.array(steps).T)}
        finally:
            epanet.EN_deleteproject(project)
