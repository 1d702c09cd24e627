"""Refuses numbers in a user's expression that no simulation could hold.

Brian2 works constants out exactly, so ``9**9**9`` would keep it busy for ever. Here they are worked
out in floating point. A part is constant if it has the same value at two trial points.
"""

import ast
import math
import operator
import random
from collections.abc import Callable
from typing import Any

from circuit.errors import CircuitError

_HIGHEST_POWER = 1000
_OPERATIONS: dict[object, Callable[..., Any]] = {
    **{ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul},
    **{ast.Div: operator.truediv, ast.Pow: math.pow, ast.USub: operator.neg},
    **{ast.UAdd: operator.pos, "exp": math.exp, "log": math.log, "sqrt": math.sqrt},
    **{"abs": abs, "tanh": math.tanh, "int": int},
    "clip": lambda x, low, high: min(max(x, low), high),
}

#: A part's values at the two points, which are NaN if unknown, and the highest power within it.
_Part = tuple[tuple[float, ...], float]


def check_numbers(
    text: str, tree: ast.Expression, meaning: Callable[[str], ast.Expression | None]
) -> None:
    """`meaning` gives the expression that a name stands for, if it stands for one."""
    found: dict[str, _Part | None] = {}

    def named(name: str) -> _Part:
        if name not in found:
            found[name] = None
            trial, own = random.Random(name), meaning(name)
            found[name] = part(own.body) if own else ((1 + trial.random(), 1 + trial.random()), 1)
        if (known := found[name]) is None:
            raise CircuitError(f"{name} is defined in terms of itself")
        return known

    def part(node: ast.expr) -> _Part:
        if isinstance(node, ast.Name):
            return named(node.id)
        operation, operands = _split(node)
        parts = [part(operand) for operand in operands]
        values = tuple(_apply(operation, [own[k] for own, _ in parts]) for k in range(2))
        power = max((power for _, power in parts), default=1)
        if operation is math.pow and _constant(exponent := parts[1][0]):
            power = parts[0][1] * max(abs(exponent[0]), 1)
        if all(_constant(own) for own, _ in parts) and not math.isfinite(values[0]):
            raise CircuitError(f"in {text!r}: {ast.unparse(node)[:60]} is not a finite number")
        if power > _HIGHEST_POWER:
            raise CircuitError(f"in {text!r}: a power may be at most {_HIGHEST_POWER}")
        # A step, a clip or a sigmoid can be flat at both points, and yet not be constant.
        if isinstance(node, ast.Call) and not all(_constant(own) for own, _ in parts):
            return named(ast.dump(node))[0], power
        return values, power

    try:
        part(tree.body)
    except RecursionError:
        raise CircuitError(f"{text[:60]!r} is nested too deeply") from None
    except TypeError:
        raise CircuitError(
            f"in {text!r}: clip takes three values, and other functions one"
        ) from None


def _split(node: Any) -> tuple[Callable[..., Any], list[ast.expr]]:
    if isinstance(node, ast.Constant):
        return lambda: node.value, []
    if isinstance(node, ast.Compare):  # Its value is not needed, only whether it is constant.
        return lambda *sides: math.fsum(sides), [node.left, *node.comparators]
    if isinstance(node, ast.Call):
        return _OPERATIONS[node.func.id], node.args  # type: ignore[attr-defined]
    sides = [node.left, node.right] if isinstance(node, ast.BinOp) else [node.operand]
    return _OPERATIONS[type(node.op)], sides


def _apply(operation: Callable[..., Any], values: list[float]) -> float:
    try:
        return float(operation(*values))
    except (ArithmeticError, ValueError):
        return math.nan


def _constant(values: tuple[float, ...]) -> bool:
    return math.isfinite(values[0]) and math.isclose(*values, rel_tol=1e-13)
