"""How one expression of a cell's equations depends on a variable."""

import ast
from collections.abc import Mapping


def parsed(code: str) -> ast.expr:
    """An expression, which may run over several lines."""
    return ast.parse(" ".join(code.split()), mode="eval").body


def degree(node: ast.AST, name: str, parts: Mapping[str, ast.expr]) -> int:
    """0 if it does not depend on the variable, 1 if it is linear in it, and otherwise more.

    `parts` are the subexpressions that it may use.
    """
    if isinstance(node, ast.Name):
        rest = {key: part for key, part in parts.items() if key != node.id}
        return degree(parts[node.id], name, rest) if node.id in parts else int(node.id == name)
    inner = [degree(n, name, parts) for n in ast.iter_child_nodes(node) if isinstance(n, ast.expr)]
    operation = getattr(node, "op", None)
    if isinstance(operation, ast.Add | ast.Sub | ast.USub | ast.UAdd):
        return max(inner)
    if isinstance(operation, ast.Mult) or (isinstance(operation, ast.Div) and not inner[1]):
        return sum(inner)
    return 2 * any(inner)
