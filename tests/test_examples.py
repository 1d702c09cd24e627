import re
import runpy
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def example(monkeypatch):
    def run(name, *arguments):
        monkeypatch.setattr("sys.argv", [name, *map(str, arguments)])
        return runpy.run_path(str(EXAMPLES / name))

    return run


def test_the_mechanism_normalizes_only_with_its_inhibition(example, capsys):
    example("try_a_mechanism.py", 3)
    intact, cut = map(float, re.findall(r"give ([\d.]+) times", capsys.readouterr().out))
    assert intact < 1.25 < cut


def test_the_monkey_scores_hits_with_a_users_read_out(example):
    assert (example("run_the_monkey.py", 1)["run"].trials["outcome"] == "hit").any()


def test_the_equations_are_ranked_and_an_output_gain_is_last(example):
    ranking = example("compare_with_equations.py", 8)["ranking"]
    assert list(ranking["model"])[-1] == "ghose-output-gain"


def test_a_labs_preferred_directions_are_recovered(example):
    fits = example("your_own_data.py")["fits"]
    assert list(fits["preferred"]) == pytest.approx([40, 130, -100], abs=5)


@pytest.mark.exhaustive
def test_a_new_mechanism_reaches_its_row_with_its_record(example, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    rows = example("new_mechanism_to_bench.py", 12, "mt-depression")["bench"].comparison
    assert list(rows["circuit"]) == ["slow-shunt", "mt-depression"]
    assert rows["searches"][0] == "one search only"
    assert rows["goals_met"][0] > rows["goals_met"][1]


def test_the_examples_use_public_names_alone():
    for path in (Path(__file__).parents[1] / "examples").glob("*.py"):
        assert not re.search(
            r"^(from|import) (circuit|analysis|experiments)", path.read_text(), re.M
        )
