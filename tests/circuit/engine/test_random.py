"""The generator that the compiled simulator uses, against SciPy's distributions."""

import subprocess
from importlib.resources import files

import numpy as np
import pytest
from scipy import stats

from circuit.engine.compiler import find_compiler

COUNT = 4_000_000
PROGRAM = f"""
#include <cstdio>
#include <random>
{(files("circuit.engine") / "random.h").read_text()}
int main() {{
    RandomGenerator generator;
    generator.seed(1);
    for (int k = 0; k < {COUNT}; k++) {{
        const double three[3] = {{generator.rand(), generator.randn(), generator.exponential()}};
        std::fwrite(three, 8, 3, stdout);
    }}
}}
"""


@pytest.fixture(scope="module")
def draws(tmp_path_factory):
    folder = tmp_path_factory.mktemp("random")
    (folder / "draw.cpp").write_text(PROGRAM)
    subprocess.run([*find_compiler().command, "-O1", "draw.cpp"], cwd=folder, check=True)
    return np.frombuffer(subprocess.check_output(folder / "a.out")).reshape(-1, 3).T


def test_the_draws_are_uniform_normal_and_independent(draws):
    uniform, normal, exponential = draws
    assert stats.kstest(exponential, "expon").pvalue > 0.001
    assert stats.kstest(uniform, "uniform").pvalue > 0.001
    assert stats.kstest(normal, "norm").pvalue > 0.001
    assert normal.std() == pytest.approx(1, abs=0.0015)
    for lag in (1, 32, 64):  # Neighbours, the two halves of a pair, and one stream's next.
        for power in (1, 2):
            pairs = normal[lag:] ** power, normal[:-lag] ** power
            assert abs(np.corrcoef(*pairs)[0, 1]) < 4 / COUNT**0.5


@pytest.mark.parametrize("beyond", [2, 3, 3.7, 4.2])
def test_the_normal_tails_are_whole(draws, beyond):
    expected = COUNT * stats.norm.sf(beyond)
    for side in (1, -1):
        assert np.sum(side * draws[1] > beyond) == pytest.approx(expected, abs=4 * expected**0.5)
