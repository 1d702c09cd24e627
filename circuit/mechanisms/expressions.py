"""Lets only plain arithmetic through from a user's file to Brian2, which turns it into code."""

import ast
import re
from collections.abc import Collection, Mapping

from circuit import names
from circuit.errors import CircuitError, unknown_name
from circuit.mechanisms.constants import check_numbers
from circuit.quantities import BASE_UNITS

_FUNCTIONS = ("exp", "log", "sqrt", "abs", "tanh", "clip", "int")
_SYNTAX = (
    *(ast.Expression, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Load),
    *(ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.USub, ast.UAdd, ast.Lt, ast.Gt),
)
_UNIT_NAMES = (*BASE_UNITS, "ms", "mV", "nS", "pA", "nA", "pF", "Hz")
_NAME = names.PATTERN
_EQUATION = re.compile(rf"(?:d({_NAME})/dt|({_NAME}))\s*=([^:=]+):\s*(\w+)", re.ASCII)
_STATEMENT = re.compile(rf"({_NAME})\s*([-+*]?=)(.+)")


def expression(text: str, known: Mapping[str, str | None]) -> str:
    """Check an expression in the `known` variables, and write it out afresh.

    A variable that stands for an expression maps to that expression, and any other to None.
    """
    tree = _parsed(text, known)
    check_numbers(text.strip(), tree, lambda name: _meaning(name, known))
    return ast.unparse(tree)


def _meaning(name: str, known: Mapping[str, str | None]) -> ast.Expression | None:
    return _parsed(text, known) if (text := known.get(name)) else None


def _parsed(text: str, known: Collection[str]) -> ast.Expression:
    try:
        tree = ast.parse(" ".join(text.split()), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise CircuitError(f"{text.strip()!r} is not an expression") from None
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            if node.id not in (allowed := [*known, *_UNIT_NAMES, *_FUNCTIONS]):
                raise CircuitError(f"in {text.strip()!r}: {unknown_name('name', node.id, allowed)}")
        elif not _is_arithmetic(node):
            raise CircuitError(
                f"{text.strip()!r} may hold only numbers, names, + - * / ** < > and the functions "
                f"{', '.join(_FUNCTIONS)}"
            )
    return tree


def _is_arithmetic(node: ast.AST) -> bool:
    if isinstance(node, ast.Call):
        return isinstance(node.func, ast.Name) and node.func.id in _FUNCTIONS
    if isinstance(node, ast.Constant):
        return type(node.value) in (int, float)
    return isinstance(node, _SYNTAX)


def terms(text: str) -> list[str]:
    """Cut a sum at each + or - outside brackets, so that a term can be repeated on its own."""
    found, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        before = found[-1].rstrip()
        operator = before and before[-1] not in "+-*/<>" and not re.search(r"\b[\d.]+[eE]$", before)
        if character in "+-" and not depth and operator:
            found.append("")
        found[-1] += character
    return found


def equations(text: str) -> list[tuple[str, bool, str, str]]:
    """Each equation's variable, whether it is a derivative, its right side and its unit."""
    found, pending = [], ""
    for line in lines(text):
        pending = f"{pending} {line}".strip()
        if ":" not in line:
            continue
        if not (match := _EQUATION.fullmatch(pending)):
            break
        if match[4] not in BASE_UNITS:
            raise CircuitError(f"in {pending!r}: {unknown_name('unit', match[4], BASE_UNITS)}")
        found.append((names.usable(match[1] or match[2]), bool(match[1]), match[3], match[4]))
        pending = ""
    if pending:
        raise CircuitError(
            f"{pending!r} is not of the form 'dx/dt = ... : unit' or 'x = ... : unit'"
        )
    return found


def statement(text: str, targets: Collection[str], known: Mapping[str, str | None]) -> str:
    """Check an assignment to one of the `targets`."""
    if not (match := _STATEMENT.fullmatch(text)) or match[1] not in targets:
        raise CircuitError(f"{text!r} must assign to one of {', '.join(targets)}")
    return f"{match[1]} {match[2]} {expression(match[3], known)}"


def lines(text: str) -> list[str]:
    """The lines that hold more than a comment."""
    return [code for line in text.splitlines() if (code := line.partition("#")[0].strip())]
