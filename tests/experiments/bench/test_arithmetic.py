"""Division and subtraction, on curves whose answer is known."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from experiments.bench.arithmetic import INPUTS, OPERATIONS, Family

CURVES = {
    "saturating": lambda x: 120 * np.maximum(x, 0) ** 2 / (x**2 + 0.3**2),
    "accelerating": lambda x: 100 * np.maximum(x, 0) ** 1.5,
}
MADE = {
    "input_division": lambda curve, size: curve(INPUTS / (1 + 3 * size)),
    "input_subtraction": lambda curve, size: curve(INPUTS - size),
    "output_division": lambda curve, size: curve(INPUTS) / (1 + 3 * size),
    "output_subtraction": lambda curve, size: np.maximum(curve(INPUTS) - 100 * size, 0),
}


def shares(curve, inhibited):
    return Family(np.arange(2.0), np.array([curve(INPUTS), inhibited])).shares()


@pytest.mark.parametrize("operation", OPERATIONS)
@settings(max_examples=6)
@given(size=st.floats(0.15, 0.45), shape=st.sampled_from(list(CURVES)))
def test_each_operation_explains_its_own_curve_and_is_named(operation, size, shape):
    found = shares(CURVES[shape], MADE[operation](CURVES[shape], size))
    assert found[operation] > 0.995
    assert found["divisive_share"] == pytest.approx(float("division" in operation), abs=0.2)


def test_a_saturating_curve_tells_the_two_divisions_apart():
    found = shares(CURVES["saturating"], MADE["output_division"](CURVES["saturating"], 0.3))
    assert found["input_division"] < 0.95 < 0.999 < found["divisive_alone"]


def test_a_mixture_is_split_as_it_was_made():
    # On a line, 100 x becomes 50 (x - 0.2): the order decides whether a takes 275 or 180 of 370.
    found = shares(lambda x: 100 * x, 50 * np.maximum(INPUTS - 0.2, 0))
    assert found["divisive_share"] == pytest.approx((275 + 180) / 2 / 370, abs=0.02)


def test_an_exponential_cannot_tell_a_shift_from_a_division():
    curves = [np.exp(6 * INPUTS), *(curve(INPUTS) for curve in CURVES.values())]
    telling = [Family(np.arange(2.0), np.array([own, own])).is_telling for own in curves]
    assert telling == [False, True, True]
