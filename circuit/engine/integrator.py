"""A Brian2 state updater for conductance-based cells that calls no ``exp``."""

from typing import Any

import sympy
from brian2 import volt
from brian2.parsing.sympytools import str_to_sympy, sympy_to_str

_SMOOTH = (sympy.exp, sympy.log, sympy.tanh)


def _smooth_slope(current: Any, x: Any) -> Any:
    """The derivative of the terms that have one. A clip or a step takes a plain Euler step."""

    def smooth(term: Any) -> bool:
        return not any(f.has(x) and f.func not in _SMOOTH for f in term.atoms(sympy.Function))

    if not smooth(current):
        current = sympy.Add(*filter(smooth, sympy.Add.make_args(sympy.expand_mul(current))))
    return sympy.diff(current, x)


def semi_implicit(equations: Any, variables: Any = None, method_options: Any = None) -> str:
    """Return one step as Brian2 abstract code.

    A voltage takes the trapezoidal step in its own value, which stays stable under any shunt.
    Every other variable takes a plain Euler step: a decaying conductance then integrates to
    exactly weight times time constant, so synaptic strength does not depend on the step.
    """
    dt = sympy.Symbol("dt", real=True, positive=True)
    steps, updates = [], []
    for name, expression in equations.get_substituted_expressions(variables):
        x = sympy.Symbol(name, real=True)
        slope = str_to_sympy(expression.code, variables)
        change = dt * slope
        if equations[name].dim == volt.dim:
            # Clearing the capacitance from both parts leaves one division a step.
            current, capacitance = sympy.fraction(slope)
            if capacitance.has(x):
                current, capacitance = slope, 1
            change = dt * current / (capacitance - dt * _smooth_slope(current, x) / 2)
        steps.append(f"_{name} = {sympy_to_str(x + change)}")
        updates.append(f"{name} = _{name}")
    return "\n".join(steps + updates)
