import math
import re
import runpy
from pathlib import Path

import pytest

import normcircuit as nc

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_parameter_tables_are_current(capsys):
    runpy.run_path(str(ROOT / "tools" / "parameter_table.py"))
    assert page("parameters.md").endswith(capsys.readouterr().out)


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = re.search(r"```python\n(.*?)```", page("python.md"), re.DOTALL)[1]
    Path("example.py").write_text(example)
    runpy.run_path("example.py")
    assert nc.load_run("strong-attention").circuit["attention.gain"] == 1.4
    assert Path("u01.pdf").read_bytes().startswith(b"%PDF")


def test_the_model_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{2**k},{50 * math.exp(-0.5 * ((k - 3) / 1.5) ** 2)}" for k in range(7)]
    Path("tuning.csv").write_text("\n".join(["speed,rate", *rows]))
    examples = re.findall(r"```python\n(.*?)```", page("models.md"), re.DOTALL)
    Path("example.py").write_text("".join(examples))
    found = runpy.run_path("example.py")
    assert found["grid"].shape == (361, 401)
    assert list(found["fits"].iloc[0][["best", "width", "peak"]]) == pytest.approx([8, 1.5, 50])
