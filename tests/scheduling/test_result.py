import pytest

from irrigation import Result, Turn
from tests.scheduling.test_published import one_pipe

BOTH = {"H0": Turn(1, 1), "H1": Turn(2, 1)}


@pytest.mark.parametrize(
    ("turns", "bounds", "sentence"),
    [
        (BOTH, {"bound": 150}, "All 2 hydrants served; no better schedule exists."),
        (BOTH, {"bound": 150.066}, "All 2 hydrants served, within 0.05 % of the best possible."),
        (BOTH, {}, "All 2 hydrants served, with every limit kept."),
        ({"H0": Turn(1, 1)}, {"served_bound": 2}, "1 of 2 hydrants served; a longer solve might serve more."),
        ({"H0": Turn(1, 1)}, {"served_bound": 1.05}, "1 of 2 hydrants served; no schedule can serve over 5.00 % more."),
        ({"H0": Turn(1, 1), "H1": Turn(1, 1)}, {"bound": 200}, "Not valid: a limit is broken."),
    ],
)
def test_the_headline_claims_no_more_than_was_proved(turns, bounds, sentence):
    assert str(Result(one_pipe([12, 12], 80), turns, **bounds).headline) == sentence
