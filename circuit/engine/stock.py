"""Which of Brian2's own integrators suits a population, in the engine ``brian2`` and in a script.

Its explicit methods, Runge-Kutta's included, are unstable under the strongest shunts of ``mt``: a
few units burst when they should be silenced. So the exponential Euler method is used wherever it
applies, which is where each equation is linear in its own variable.
"""

import ast
import re

from circuit.names import PATTERN, variables_of

_EQUATION = re.compile(rf"(?:d({PATTERN})\s*/\s*dt|({PATTERN}))\s*=([^:]+):\s*(\w+)")
_SUBSTEPS = 4


def method(equations: str) -> tuple[str, int]:
    """The integrator, and how many steps it takes in one of the simulation's.

    Euler's method takes shorter steps in a cell with dendrites, which may be strongly shunted.
    """
    slopes, parts = _parsed(equations)
    if not re.search(r"\bxi(_\w+)?\b", equations) and all(
        _degree(slope, name, parts) <= 1 for name, slope in slopes.items()
    ):
        return "exponential_euler", 1
    voltages = sum(bool(name) and unit == "volt" for name, _, _, unit in _found(equations))
    return "euler", _SUBSTEPS if voltages > 1 else 1


def on_spike(equations: str, variable: str, effect: str) -> str:
    """What a synapse does to a cell with these equations.

    The exponential Euler method holds a conductance for a whole step at the value with which it
    starts. The factor makes that its mean over the step, so a spike delivers exactly w times tau.
    """
    slope = _parsed(equations)[0].get(variable)
    if (
        isinstance(slope, ast.BinOp)
        and isinstance(slope.op, ast.Div)
        and re.fullmatch(rf"-{variable}( \+ \w+)?|\w+ - {variable}", ast.unparse(slope.left))
        and method(equations)[0] == "exponential_euler"
    ):
        own = variables_of(equations)
        tau = re.sub(
            rf"\b{PATTERN}", lambda n: n[0] + "_post" * (n[0] in own), ast.unparse(slope.right)
        )
        effect = f"{_factor(effect)}*exprel(-dt/{_factor(tau)})"
    return f"{variable}_post += {effect}"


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
