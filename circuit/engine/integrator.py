"""The fast engine's step for the package's own cells, as Brian2's abstract code.

A voltage takes a trapezoidal step, which is stable under any shunt. A synaptic conductance takes a
plain Euler step: it then integrates to exactly weight times time constant, so that synaptic
strength does not depend on the step.
"""

from typing import Any

import sympy
from brian2 import volt
from brian2.parsing.sympytools import str_to_sympy, sympy_to_str


def linear(equations: Any, variables: Any = None, method_options: Any = None) -> str:
    """Those cells are linear in each variable and never regenerative."""
    dt = sympy.Symbol("dt", real=True, positive=True)
    steps = {}
    for name, expression in equations.get_substituted_expressions(variables):
        x = sympy.Symbol(name, real=True)
        slope = str_to_sympy(expression.code, variables)
        change = dt * slope
        if equations[name].dim == volt.dim:
            # Clearing the capacitance from both parts leaves one division a step.
            current, capacitance = sympy.fraction(slope)
            change = dt * current / (capacitance - dt * sympy.diff(current, x) / 2)
        steps[name] = f"_{name} = {sympy_to_str(x + change)}"
    return "\n".join([*steps.values(), *(f"{name} = _{name}" for name in steps)])
