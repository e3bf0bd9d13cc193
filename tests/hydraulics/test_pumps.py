from contextlib import closing

import numpy as np
import pytest

from irrigation.district.pumping import CurvePoint, Drive, Pump, Pumping
from irrigation.hydraulics.epanet.toolkit import Project
from irrigation.hydraulics.pumps import PumpSet

EN_ENERGY = 13
PLATE = {"flow_lps": 85, "head_m": 72, "efficiency": 0.78}
PUMPS = (*(Pump(name, "S", Drive.VARIABLE, **PLATE, min_speed=0.6) for name in "AB"), Pump("C", "S", **PLATE))
CURVES = {
    "one point": [],
    "three points": [(0, 95, 0), (85, 72, 0.78), (130, 40, 0.6)],
    "five points": [(20, 92, 0.4), (50, 85, 0.68), (85, 72, 0.78), (110, 57, 0.73), (135, 35, 0.55)],
}


def pump_set(points=(), pumps=PUMPS):
    return PumpSet.of(pumps, Pumping(pumps, tuple(CurvePoint(pump.id, *point) for pump in pumps for point in points)))


def epanet_kw(points, speeds, lift_m):
    """Pumps side by side between two reservoirs."""
    plate = [(85 * x, 0, 0.78 * x * (2 - x)) for x in np.linspace(0.02, 1.98, 99)]
    lines = ["[JUNCTIONS]", "J 0", "[RESERVOIRS]", "LOW 0", f"HIGH {lift_m}", "[PIPES]", "OUT J HIGH 0.1 2000 140"]
    lines += ["[PUMPS]", *(f"{name} LOW J HEAD H SPEED {speed}" for name, speed in speeds.items()), "[CURVES]"]
    lines += [f"H {flow} {head}" for flow, head, _ in points or [(85, 72, 0)]]
    lines += [f"E {flow} {100 * efficiency}" for flow, _, efficiency in points or plate]
    lines += ["[ENERGY]", *(f"PUMP {name} EFFIC E" for name in speeds), "[OPTIONS]", "UNITS LPS", "[END]"]
    with closing(Project("\n".join(lines))) as project:
        assert project.solve()
        return project.link_values(EN_ENERGY).sum()


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize(("flow_lps", "lift_m"), [(70, 60), (150, 70), (230, 65), (160, 45), (60, 40)])
def test_a_stations_power_agrees_with_epanets(curve, flow_lps, lift_m):
    pumps = pump_set(CURVES[curve])
    duty = pumps.duty(np.array([flow_lps]), np.array([lift_m]))
    speeds = {name: 1 if name == "C" else duty.speed[0] for name in pumps.combinations[duty.combination[0]].pumps}
    # EPANET lowers a slow pump's efficiency a little, by Sarbu and Borza's rule.
    assert epanet_kw(CURVES[curve], speeds, lift_m) == pytest.approx(
        duty.kw[0], rel=0.01 if duty.speed[0] > 0.8 else 0.02
    )


def test_below_its_lowest_speed_a_pump_is_throttled():
    duty = pump_set().duty(np.array([20.0]), np.array([10.0, 20.0]))
    assert duty.speed.tolist() == [0.6, 0.6] and duty.kw[0] == duty.kw[1]


@pytest.mark.parametrize("pumps", [PUMPS, PUMPS[2:], (PUMPS[0], Pump("D", "S", Drive.FIXED, 300, 60, 0.8))])
def test_every_flow_up_to_the_most_is_delivered_for_no_less_than_its_cells_least(pumps):
    station, rng = pump_set(pumps=pumps), np.random.default_rng(0)
    lift_m = rng.uniform(30, 90, 3000)
    flow_lps = station.most_lps(lift_m) * rng.random(3000)
    kw, grid = station.duty(flow_lps, lift_m).kw, (np.linspace(0, 700, 351), np.linspace(30, 90, 121))
    least = station.least_kw(*grid)[grid[1].searchsorted(lift_m) - 1, grid[0].searchsorted(flow_lps) - 1]
    assert np.isfinite(kw).all() and (least <= kw).all() and np.median(least / kw) > 0.97
    assert np.isinf(station.duty(station.most_lps(lift_m) + 0.01, lift_m).kw).all()
