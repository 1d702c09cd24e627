"""How a population is put to Brian2's own integrators, in the engine ``brian2`` and in a script.

At the usual step the explicit methods, Runge-Kutta's included, are unstable under the strongest
shunts of ``mt``: a few units burst when they should be silenced. The exponential Euler method is
stable, but slows tightly coupled compartments. So it is used where it is known to be right, and
Euler's method, in shorter steps, elsewhere.
"""

import ast
import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from circuit.names import PATTERN, variables_of

_EQUATION = re.compile(rf"(?:d({PATTERN})\s*/\s*dt|({PATTERN}))\s*=([^:]+):\s*(\w+)")


_SUBSTEPS = 8
_STEEP = 8


@dataclass(frozen=True)
class StockCells:
    """Spikes add to the `synaptic` variables. The equations may be `ours`, the package's."""

    written: str
    synaptic: Collection[str]
    ours: bool

    @cached_property
    def method(self) -> tuple[str, int]:
        """The integrator, and how many steps it takes in one of the simulation's."""
        slopes, parts = _parsed(self.written)
        voltages = [name for name, _, _, unit in _found(self.written) if name and unit == "volt"]
        curved = {name for name, slope in slopes.items() if _degree(slope, name, parts) > 1}
        noisy = re.search(r"\bxi(_\w+)?\b", self.written)
        plain = all(self._tau(name) for name in self.synaptic if name in slopes.keys() - voltages)
        if self.ours or (len(voltages) <= 1 and plain and not (curved or noisy)):
            return "exponential_euler", 1
        # The upstroke of a spike lags by some steps, so both engines must take the same ones.
        return "euler", 1 if len(voltages) == 1 and voltages[0] in curved else _SUBSTEPS

    def on_spike(self, variable: str, effect: str) -> str:
        """What a synapse does.

        The exponential Euler method holds a conductance for a whole step at the value with which
        it starts. The factor makes that its mean, so that a spike delivers exactly w times tau.
        """
        if self.method[0] == "exponential_euler" and (tau := self._tau(variable)):
            own = variables_of(self.written)
            tau = re.sub(rf"\b{PATTERN}", lambda name: name[0] + "_post" * (name[0] in own), tau)
            effect = f"{_factor(effect)}*exprel(-dt/{_factor(tau)})"
        return f"{variable}_post += {effect}"

    def _tau(self, variable: str) -> str | None:
        slope = _parsed(self.written)[0].get(variable)
        if isinstance(slope, ast.BinOp) and isinstance(slope.op, ast.Div):
            decays = rf"-{variable}( \+ \w+)?|\w+ - {variable}"
            return (
                ast.unparse(slope.right) if re.fullmatch(decays, ast.unparse(slope.left)) else None
            )
        return None


def guarded(equations: str) -> str:
    """Put the base of a high power inside a clip that does nothing.

    Brian2 would otherwise turn ``(g/K)**40`` into a ratio of two numbers that underflow.
    """

    def one(found: re.Match[str]) -> str:
        tree, steep = ast.parse(" ".join(found[3].split()), mode="eval"), False
        for node in ast.walk(tree):
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
                power = getattr(node.right, "operand", node.right)
                if isinstance(power, ast.Constant) and float(str(power.value)) > _STEEP:
                    guard = f"clip({ast.unparse(node.left)}, -inf, inf)"
                    node.left, steep = ast.parse(guard, mode="eval").body, True
        return found[0].replace(found[3], f" {ast.unparse(tree)} ") if steep else found[0]

    return _EQUATION.sub(one, re.sub("#.*", "", equations))


def _factor(code: str) -> str:
    return code if code.isidentifier() else f"({code})"


def _found(equations: str) -> list[tuple[str, str, str, str]]:
    return _EQUATION.findall(re.sub("#.*", "", equations))


def _parsed(equations: str) -> tuple[dict[str, ast.expr], dict[str, ast.expr]]:
    """The right sides of the differential equations, and those of the subexpressions."""
    slopes: dict[str, ast.expr] = {}
    parts: dict[str, ast.expr] = {}
    for state, part, code, _ in _found(equations):
        tree = ast.parse(" ".join(code.split()), mode="eval").body
        (slopes if state else parts)[state or part] = tree
    return slopes, parts


def _degree(node: ast.AST, name: str, parts: dict[str, ast.expr]) -> int:
    """0 if it does not depend on the variable, 1 if it is linear in it, and otherwise more."""
    if isinstance(node, ast.Name):
        rest = {key: part for key, part in parts.items() if key != node.id}
        return _degree(parts[node.id], name, rest) if node.id in parts else int(node.id == name)
    inner = [_degree(n, name, parts) for n in ast.iter_child_nodes(node) if isinstance(n, ast.expr)]
    operation = getattr(node, "op", None)
    if isinstance(operation, ast.Add | ast.Sub | ast.USub | ast.UAdd):
        return max(inner)
    if isinstance(operation, ast.Mult) or (isinstance(operation, ast.Div) and not inner[1]):
        return sum(inner)
    return 2 * any(inner)
