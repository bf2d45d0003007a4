import pytest
from hypothesis import given, strategies as st
from pytest import approx

import turbinecost as tc
from turbinecost.learning import learning_rate_estimate


@pytest.mark.parametrize(("b", "rate"), [(-0.221, 0.142), (-0.254, 0.161), (-0.197, 0.128), (-1, 0.5)])
def test_the_rate_is_one_less_two_to_the_b(b, rate):
    assert tc.learning_rate(b) == approx(rate, abs=5e-4)


@given(st.floats(-3, 3))
def test_the_three_spellings_agree(b):
    assert tc.learning_exponent(tc.learning_rate(b)) == approx(b, abs=1e-12)
    assert tc.learning_rate(b) + tc.progress_ratio(b) == approx(1)


def test_the_ends_of_an_interval_swap():
    rate = learning_rate_estimate(tc.Estimate(-1, 0.5, -2, 0))
    assert (rate.low, rate.value, rate.high) == (0, 0.5, 0.75)
