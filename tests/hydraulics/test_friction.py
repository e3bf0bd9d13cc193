import numpy as np
import pytest

from irrigation.district import Formula, Link, Network, Settings
from irrigation.hydraulics.friction import Pipes, colebrook
from irrigation.scheduling.compiled import CELLS, tabulate


# Four-decimal values of the Moody chart, which plots Colebrook–White.
@pytest.mark.parametrize(
    ("reynolds", "relative_roughness", "published"),
    [
        (4e3, 0, 0.0399),
        (1e4, 0, 0.0309),
        (1e5, 0, 0.0180),
        (1e6, 0, 0.0116),
        (1e7, 0, 0.0081),
        (1e5, 1e-4, 0.0185),
        (1e5, 1e-3, 0.0222),
        (1e8, 1e-3, 0.0196),
        (1e8, 1e-2, 0.0379),
    ],
)
def test_friction_agrees_with_published_values(reynolds, relative_roughness, published):
    assert colebrook(np.array(reynolds), np.array(relative_roughness)) == pytest.approx(published, abs=6e-5)


def test_friction_agrees_with_the_example_published_with_the_fluids_library():
    """It writes the roughness term with 3.7, where ours has 3.71."""
    assert colebrook(np.array(1e5), np.array(1e-4 * 3.71 / 3.7)) == pytest.approx(0.018513866077471, abs=1e-14)


def test_friction_solves_the_equation_over_the_whole_chart():
    reynolds, roughness = np.meshgrid(np.geomspace(2e3, 1e10, 40), [0, *np.geomspace(1e-9, 0.9, 30)])
    root = colebrook(reynolds, roughness) ** -0.5
    assert root == pytest.approx(-2 * np.log10(roughness / 3.71 + 2.51 * root / reynolds), abs=1e-11)


def test_laminar_loss_is_hagen_poiseuille():
    pipes = Pipes.of([Link("P", "A", "B", 100, 100)], Formula.DARCY_WEISBACH, Settings())
    expected_m = 128 * 1.08e-6 * 100 * 1e-4 / (np.pi * 9.81 * 0.1**4)
    assert pipes.loss_m(np.array([[0, 0.1]])) == pytest.approx(np.array([[0, expected_m]]))


def random_pipes(formula):
    rng = np.random.default_rng(1)
    roughness = {Formula.DARCY_WEISBACH: [0, 0.003, 1], Formula.HAZEN_WILLIAMS: [130], Formula.CHEZY_MANNING: [0.01]}
    links = [
        Link(
            "P", "A", "B", rng.uniform(1, 900), rng.uniform(20, 800), rng.choice(roughness[formula]), rng.choice([0, 5])
        )
        for _ in range(25)
    ]
    return Pipes.of(links, formula, Settings())


@pytest.mark.parametrize("formula", Formula)
def test_every_support_line_lies_below_the_loss_even_at_the_jump(formula):
    pipes = random_pipes(formula)
    jump = 2000 * 1.08e-6 / pipes.diameter_m * pipes.lps_per_ms
    flow = jump * np.array([0, 1 - 1e-9, 1 + 1e-9, *np.geomspace(0.1, 1000, 120)])
    intercept, slope = pipes.support(flow)
    lines = intercept[:, :, None] + slope[:, :, None] * flow[:, None, :]
    assert (lines <= pipes.loss_m(flow)[:, None, :] * (1 + 1e-9) + 1e-15).all()
    assert (intercept + slope * flow)[:, -60:] == pytest.approx(pipes.loss_m(flow)[:, -60:])


@pytest.mark.parametrize("formula", Formula)
@pytest.mark.parametrize("velocity_ms", [0.1, 3, 300])
def test_loss_tables_stay_on_their_side(formula, velocity_ms):
    pipes = random_pipes(formula)
    most_lps = velocity_ms * pipes.lps_per_ms
    cells = np.linspace(0, CELLS, 7 * CELLS + 1)
    flow = most_lps * cells / CELLS
    for above, sign in ((True, 1), (False, -1)):
        table = tabulate(pipes, most_lps[:, 0], above=above)
        per_metre = np.array([np.interp(cells, range(CELLS + 1), row) for row in table.per_metre[table.row]])
        loss = per_metre * pipes.length_m + pipes.minor_m_per_lps2 * flow**2
        assert (sign * (loss - pipes.loss_m(flow)) >= -1e-12 * (1 + loss)).all()


@pytest.mark.parametrize("formula", Formula)
def test_runs_of_equal_flows_give_what_each_period_gives_alone(formula):
    pipes, random = random_pipes(formula), np.random.default_rng(2)
    flow = random.choice([0, 0.01, 3, 40], (25, 12)).repeat(8, axis=1)
    for work_out in (pipes.loss_m, pipes.support):
        alone = np.concatenate([work_out(column[:, None]) for column in flow.T], axis=-1)
        assert np.array(work_out(flow)) == pytest.approx(alone, rel=1e-9)


def test_a_network_keeps_its_pipes_for_each_roughness():
    network = Network((), (Link("P", "A", "B", 100, 100),))
    smooth, rough, again = (Pipes.of_network(network, Settings(roughness_mm=mm)) for mm in (0.01, 1, 0.01))
    assert again is smooth
    assert (smooth.roughness.item(), rough.roughness.item()) == pytest.approx((1e-5, 1e-3))
