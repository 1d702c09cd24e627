"""Finds the rule that gives each of a network's arrays. One that no rule gives is written out."""

import ast
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any

import numpy as np

from circuit.blueprint import Projection
from circuit.drive import TICK, Drive, ticks
from circuit.model import Circuit
from circuit.script import rules
from circuit.wiring.ring import with_surrounds

_RULES = Path(rules.__file__)
_POOLS = ("pools", "local")
#: A rule's name, and then its arguments.
_Call = tuple[Any, ...]
_CONSTANTS: list[_Call] = [
    *((name,) for name in ("channel", "unit_field", "unit_capacitance", "unit_bias")),
    *((name, pool) for name in ("place", "pool_bias") for pool in _POOLS),
    *(("feature_column", cells) for cells in ("units", "pools")),
]
_TABLES: dict[str, _Call] = {
    "afferent_rate": ("afferent_rates",),
    "unit_boost": ("field_boost", "output"),
    "unit_input": ("field_current",),
    "pool_boost": ("pool_boost", "lateral"),
    "local_boost": ("pool_boost", "local"),
}


class _Noted(dict[str, Any]):
    """Notes which of its values are read."""

    read: set[str]

    def __getitem__(self, name: str) -> Any:
        self.read.add(name)
        return super().__getitem__(name)

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401


class Rules:
    """Each method gives an expression for the script, in SI units."""

    def __init__(self, circuit: Circuit, drive: Drive, seed: int) -> None:
        layout = with_surrounds(drive.layout) if "ring.count" in circuit else drive.layout
        #: The locations of each receptive field, and how many of those have recorded units.
        self.fields, self.recorded = layout.fields, len(drive.layout.fields)
        self._values = _Noted(
            {n: circuit[n] if p.integer else circuit.si(n) for n, p in circuit.parameters.items()}
        )
        self._inputs = range(1, layout.fields.shape[1] + 1)
        given = {
            **{"SEED": seed, "P": self._values, "FIELDS": self.fields, "RECORDED": self.recorded},
            "POSITION": np.array([place.position for place in layout.places]),
            "REGION": np.array([place.region for place in layout.places]),
            **{"STIMULI": drive.stimuli, "ATTENTION": drive.attention},
            "TIME": (np.arange(ticks(drive.duration)) + 0.5) * TICK,
        }
        assert rules.__spec__ and rules.__spec__.loader
        rules.__spec__.loader.exec_module(own := module_from_spec(rules.__spec__))  # A fresh copy.
        self._functions = vars(own)
        self._functions.update(given)
        self._used: set[str] = set()
        #: The parameters that the rules in use read, and the arrays that no rule gave.
        self.parameters: dict[str, float] = {}
        self.arrays: dict[str, np.ndarray] = {}

    def constant(self, name: str, values: np.ndarray) -> str:
        for call, found in self._tried(_CONSTANTS):
            if _same(found, values):
                return self._use(call)
        return self._listed(name, values)

    def table(self, name: str, values: np.ndarray) -> str:
        if not values.any():
            return f"np.zeros((len(TIME), {values.shape[1]}))"
        calls = [_TABLES[name], (*_TABLES[name], True)] if name in _TABLES else []
        for call, found in self._tried(calls[:1] if name == "afferent_rate" else calls):
            if _same(found, values, 1e-3):  # A response's faint end may be cut a tick apart.
                return self._use(call)
        starts = np.flatnonzero(np.r_[True, np.diff(values, axis=0).any(axis=1)])
        lengths = self._listed(f"{name}.ticks", np.diff(np.r_[starts, len(values)]))
        return f"{self._listed(name, values[starts])}.repeat({lengths}, axis=0)"

    def synapses(self, p: Projection) -> tuple[str, float]:
        """What gives the sources, targets and weights; and a factor on those weights."""
        weights = np.broadcast_to(p.weights.value, p.pre.shape)
        calls: list[_Call] = [
            *(
                (n, k)
                for n in ("excitation", "ring_excitation", "inhibition", "local_inhibition")
                for k in self._inputs
            ),
            *(("pool_drive", pool) for pool in _POOLS),
            *(("mutual_inhibition",), ("disinhibition",), ("shared_drive",), ("among_pools",)),
            ("from_ring", p.target),
            ("feedback", p.target, p.variable, int(np.bincount(p.post).max())),
        ]
        for call, (pre, post, own) in self._tried(calls):
            if np.array_equal(pre, p.pre) and np.array_equal(post, p.post):
                factor = float(f"{weights.sum() / own.sum():.12g}") if own.sum() else 1.0
                if _same(factor * own, weights):
                    return self._use(call), factor
        parts = {"pre": p.pre, "post": p.post, "w": weights}
        return f"({', '.join(self._listed(f'{p.name}.{k}', v) for k, v in parts.items())})", 1.0

    def source(self) -> str:
        """The functions in use, and those that they call, with no annotations."""
        text = _RULES.read_text(encoding="utf-8")
        nodes = {n.name: n for n in ast.parse(text).body if isinstance(n, ast.FunctionDef)}
        needed = set(self._used)
        for name, node in reversed(nodes.items()):  # Each calls only those above it.
            if name in needed:
                needed |= {n.id for n in ast.walk(node) if isinstance(n, ast.Name)}
        return "\n\n\n".join(_plain(text, node) for name, node in nodes.items() if name in needed)

    def _tried(self, calls: list[_Call]) -> Iterator[tuple[_Call, Any]]:
        for call in calls:
            self._values.read = set()
            # This circuit may lack what the rule is for.
            with suppress(KeyError, ValueError, ZeroDivisionError), np.errstate(all="ignore"):
                yield call, self._functions[call[0]](*call[1:])

    def _use(self, call: _Call) -> str:
        self._used.add(call[0])
        self.parameters |= {name: self._values[name] for name in list(self._values.read)}
        arguments = (f'"{a}"' if isinstance(a, str) else str(a) for a in call[1:])
        return f"{call[0]}({', '.join(arguments)})"

    def _listed(self, name: str, values: np.ndarray) -> str:
        self.arrays[name] = values
        return f'np.array(LISTED["{name}"])'


def _same(found: np.ndarray, wanted: np.ndarray, share: float = 1e-9) -> bool:
    return found.shape == wanted.shape and bool(
        np.abs(found - wanted).max() <= share * np.abs(wanted).max()
    )


def _plain(text: str, node: ast.FunctionDef) -> str:
    for argument in filter(None, [*node.args.args, node.args.vararg]):
        argument.annotation = None
    body = text.splitlines()[node.lineno : node.end_lineno]
    return "\n".join([f"def {node.name}({ast.unparse(node.args)}):", *body])
