import locale
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from irrigation.district import (
    Baseline,
    District,
    EarlierNetwork,
    Formula,
    InputError,
    Link,
    LinkKind,
    LinkStatus,
    Network,
    Node,
    NodeKind,
    Request,
    Settings,
    Turn,
)
from irrigation.district.synthetic import generate_with_witness
from irrigation.hydraulics.epanet import Simulator, simulate_in_epanet, toolkit
from irrigation.hydraulics.simulation import simulate_tree
from irrigation.rules import judge
from irrigation.rules.verification import verify
from tests.files.epanet.samples import BRANCHED, looped, read


def network_of(nodes, links, formula=Formula.HAZEN_WILLIAMS, roughness=140):
    """Nodes as id → head or pressure: R… are reservoirs, S… sector heads, and the rest hydrants of 5 l/s."""
    kinds = {"R": NodeKind.RESERVOIR, "S": NodeKind.SECTOR_HEAD}
    return Network(
        tuple(Node(name, kinds.get(name[0], NodeKind.HYDRANT), 0, head, flow_lps=5) for name, head in nodes.items()),
        tuple(
            replace(Link(f"{start} to {end}", start, end, 400, 120, roughness, 2), **dict(*changes))
            for start, end, *changes in links
        ),
        formula,
    )


def run(network, *shares):
    draw = District(network, ()).draw_lps[:, None] * (shares or (1,))
    return simulate_in_epanet(network, Settings(), draw), draw


def random_draws(district, columns=6):
    return district.draw_lps[:, None] * np.random.default_rng(0).integers(0, 3, (len(district.draw_lps), columns))


@pytest.mark.parametrize(
    ("formula", "roughness", "share_of_loss"),
    [(Formula.HAZEN_WILLIAMS, 140, 1e-4), (Formula.CHEZY_MANNING, 0.011, 1e-4), (Formula.DARCY_WEISBACH, 0, 0.01)],
)
def test_our_friction_is_the_toolkits(formula, roughness, share_of_loss):
    network = network_of({"R": 100, "a": None, "b": None}, [("R", "a"), ("b", "a")], formula, roughness)
    state, draw = run(network, 0.5, 1, 3)
    assert 100 - state.head_m == pytest.approx(100 - simulate_tree(network, Settings(), draw).head_m, rel=share_of_loss)


@pytest.mark.parametrize("supply_m", [100, 10])
def test_tiers_of_sector_heads_hold_their_pressure_and_pass_their_flow_up(supply_m):
    nodes = {"R": supply_m, "S 1": 50, "ñ" * 40: None, "S;2": 30, "[b]": None}
    network = network_of(nodes, list(zip(nodes, list(nodes)[1:], strict=False)))
    state, draw = run(network, 1, 0, 2)
    for name, ours in vars(simulate_tree(network, Settings(), draw)).items():
        assert getattr(state, name) == pytest.approx(ours, abs=1e-3), name


def test_two_heads_share_a_hydrant_and_the_trunk_carries_both():
    network = network_of(
        {"R": 99, "a": None, "S1": 40, "S2": 40, "b": None},
        [("R", "a"), ("a", "S1"), ("a", "S2"), ("S1", "b"), ("S2", "b")],
    )
    assert run(network)[0].flow_lps[:, 0] == pytest.approx([10, 2.5, 2.5, 2.5, 2.5], abs=1e-3)


def test_a_head_with_a_bypass_conserves_flow():
    network = network_of({"R": 42, "a": None, "S": 40, "b": None}, [("R", "a"), ("a", "S"), ("S", "b"), ("a", "b")])
    state = run(network, 1.5)[0]
    trunk, into_head, out_of_head, bypass = state.flow_lps[:, 0]
    assert (trunk, into_head, out_of_head + bypass) == pytest.approx((15, out_of_head, 7.5), abs=1e-3)
    assert state.head_m[2, 0] == pytest.approx(40)


@pytest.mark.parametrize(("supply_m", "held_m"), [(90, 30), (35, 30), (20, 20)])
def test_reducing_valves_in_series_on_a_reservoir_give_no_more_than_they_get(supply_m, held_m):
    valve = {"kind": LinkKind.PRV, "length_m": 0, "minor_loss": 0, "setting": 1}
    links = [("R", "S1", valve), ("S1", "S2", valve), ("S2", "a")]
    state = run(network_of({"R": supply_m, "S1": 50, "S2": 30, "a": None}, links), 1, 0)[0]
    assert state.head_m[2] == pytest.approx(held_m, abs=1e-3)
    assert state.supply_head_m[1] == pytest.approx(supply_m, abs=1e-3)


@pytest.mark.parametrize(
    "barrier", [("a", "b", {"status": LinkStatus.CLOSED}), ("b", "a", {"status": LinkStatus.CHECK_VALVE})]
)
def test_a_cut_off_node_has_no_head_and_draws_nothing(barrier):
    state = run(network_of({"R": 50, "a": None, "b": None}, [("R", "a"), barrier]))[0]
    assert np.isnan(state.head_m[:, 0]).tolist() == [False, False, True]
    assert state.flow_lps[:, 0] == pytest.approx([5, 0])


def test_a_draw_beyond_a_flow_control_valve_is_not_valid():
    valve = {"kind": LinkKind.FCV, "setting": 7}
    network = network_of({"R": 50, "a": None, "b": None}, [("R", "a", valve), ("a", "b")])
    district = District(network, (Request("a"), Request("b")))
    assert judge(district, {"a": Turn(1, 1), "b": Turn(2, 1)}).valid
    assert not judge(district, {"a": Turn(1, 1), "b": Turn(1, 1)}).valid


@pytest.mark.parametrize("drive", [{"power_kw": 1.962}, {"curve": ((5, 40),)}, {"curve": ((4, 45), (6, 35))}])
def test_a_pump_lifts_and_keeps_idle_pipes_charged(drive):
    network = network_of({"R": 0, "a": None}, [("R", "a", {"kind": LinkKind.PUMP, **drive})])
    verdict = judge(District(network, (Request("a"),)), {"a": Turn(2, 1)})
    assert (verdict.valid, verdict.warnings) == (True, ())
    assert verdict.pressure_m[1, 1] == pytest.approx(40, abs=0.05)
    assert verdict.state.pump_kw == pytest.approx([0, 1.962 / 0.75, 0, 0, 0], abs=0.005)


@pytest.mark.parametrize("multiplier", [1, 30])
def test_a_run_that_does_not_converge_is_not_valid(monkeypatch, multiplier):
    district = read(looped(tank_m=0)).with_settings(demand_multiplier=multiplier)
    turns = {request.hydrant: Turn(1, 1) for request in district.requests}
    assert not np.isnan(judge(district, turns).state.head_m).any()
    monkeypatch.setattr(toolkit, "TRIALS", 1)
    assert np.isnan(judge(district, turns).state.head_m).all()
    assert not judge(district, turns).valid
    assert not verify(district, turns).solved


def test_a_warning_that_hides_an_unfinished_run_is_seen_through(monkeypatch):
    """Each number of trials gives either no answer or the converged one, although pressures are negative."""
    district = read(looped(formula="H-W")).with_settings(demand_multiplier=30)
    draw = district.draw_lps[:, None]
    converged = simulate_in_epanet(district.network, district.settings, draw).head_m
    answered = set()
    for trials in range(1, 12):
        monkeypatch.setattr(toolkit, "TRIALS", trials)
        head = simulate_in_epanet(district.network, district.settings, draw).head_m
        assert np.isnan(head).all() or head == pytest.approx(converged, abs=1e-4)
        answered.add(not np.isnan(head).all())
    assert answered == {False, True}


def test_a_curve_that_epanet_refuses_is_an_input_error():
    pump = {"kind": LinkKind.PUMP, "curve": ((1, 10), (2, 20))}
    with pytest.raises(InputError, match="EPANET cannot use this network"):
        run(network_of({"R": 0, "a": None}, [("R", "a", pump)]))


@pytest.mark.parametrize("device", ["PRV", "power pump", "check valve", "FCV", "PSV"])
def test_no_column_depends_on_those_before_it(device):
    district = read(looped(formula="H-W", device=device))
    draw = random_draws(district)
    with closing(Simulator(district.network, district.settings)) as simulator:
        forwards, backwards = simulator.run(draw), simulator.run(draw[:, ::-1])
    assert np.array_equal(forwards.head_m, backwards.head_m[:, ::-1])
    with pytest.raises(ValueError, match="closed"):
        simulator.run(draw)


def test_threads_agree_and_leave_no_trace(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    district, numbers = read(looped(device="PRV")), locale.setlocale(locale.LC_NUMERIC)
    draws = [random_draws(district) * scale for scale in range(40)]

    def heads(draw):
        return simulate_in_epanet(district.network, district.settings, draw).head_m

    with ThreadPoolExecutor(8) as pool:
        assert np.array_equal(list(pool.map(heads, draws)), list(map(heads, draws)), equal_nan=True)
    assert (list(tmp_path.iterdir()), capfd.readouterr()) == ([], ("", ""))
    assert locale.setlocale(locale.LC_NUMERIC) == numbers


def test_verifying_a_tree_finds_only_the_difference_of_the_friction_formulas():
    district, witness = generate_with_witness(300)
    found = verify(district, witness)
    assert found.solved and found.independent
    assert 0 < found.pressure_difference_m < 0.15 and found.velocity_difference_ms < 1e-4
    assert found.min_pressure_m == pytest.approx(judge(district, witness).min_pressure_m, abs=0.15)
    assert f"at {found.node}, period {found.period}" in str(found.message)


def test_verifying_a_looped_network_does_not_claim_a_second_opinion():
    found = verify(read(looped()), {"B": Turn(1, 1)})
    assert found.solved and not found.independent
    assert "already come from EPANET" in str(found.message)


def test_past_periods_are_verified_on_the_network_that_they_had():
    before, after = read(BRANCHED), read(BRANCHED + "[STATUS]\n2 Closed")
    district = replace(after, baseline=Baseline({}, 3, (EarlierNetwork(2, before.network),)))
    assert verify(district, {"B": Turn(1, 1)}).max_velocity_ms == pytest.approx(0.6366, abs=1e-3)
