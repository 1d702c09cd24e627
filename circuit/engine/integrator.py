"""The fast engine's two Brian2 state updaters, which each return one step as abstract code.

In both, a voltage takes the trapezoidal step in its own value, which is stable under any shunt. A
synaptic conductance takes a plain Euler step: it then integrates to exactly weight times time
constant, so that synaptic strength does not depend on the step.
"""

import re
from collections.abc import Collection
from typing import Any

import sympy
from brian2 import volt
from brian2.parsing.sympytools import str_to_sympy, sympy_to_str
from brian2.utils.stringtools import word_substitute

#: Steps for each time constant from which an Euler step no longer makes a variable decay.
_UNSTABLE = 1.9


def linear(equations: Any, variables: Any = None, method_options: Any = None) -> str:
    """For the package's own cells, which are linear in each variable and never regenerative."""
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
    return _together(steps)


def general(
    synaptic: Collection[str], equations: Any, variables: Any = None, method_options: Any = None
) -> str:
    """For anyone's equations, in double precision. Spikes add to the `synaptic` variables.

    The equations are used as they are written, since algebra would turn ``(g/K)**4`` into a ratio
    of two numbers that underflow. Each variable's feedback on itself, z, comes from a finite
    difference. Only negative feedback damps the step: where it is positive, as on the upstroke of
    a spike, the step is Euler's. A gate follows a Padé approximation of the exponential, so that
    it cannot overshoot however fast it is.
    """
    steps = {}
    for name, slope in _written_out(equations).items():
        f, h, z = (f"_{part}_of_{name}" for part in "fhz")
        is_voltage = equations[name].dim == volt.dim
        nudged = word_substitute(slope, {name: f"({name} + {h})"})
        lines = [
            f"{f} = {slope}",
            f"{h} = " + ("1e-8" if is_voltage else f"1e-7*(abs({name}) + abs(dt*{f})) + 1e-100"),
            f"{z} = clip(dt*(({nudged}) - {f})/{h}, -1e100, 0.0)",
        ]
        # An Euler step that is too long divides by zero, so that the check of the state finds it.
        if decay := re.fullmatch(rf"-\s*{name}\s*/\s*(?!{name}$)(\w+)", slope):
            lines = []
            change = f"{name}*(-dt/{decay[1]}/int(dt < {_UNSTABLE}*{decay[1]}))"
        elif name in synaptic and not is_voltage:
            change = f"dt*{f}/int({z} > -{_UNSTABLE})"
        elif is_voltage:
            change = f"dt*{f}/(1 - 0.5*{z})"
        else:
            change = f"dt*{f}*(1 - 0.5*{z})/(1 - {z}*(1 - 0.5*{z}))"
        steps[name] = "\n".join([*lines, f"_next_{name} = {name} + {change}"])
    return _together(steps, "_next_")


def _written_out(equations: Any) -> dict[str, str]:
    """The right side of each differential equation, with its subexpressions put in."""
    parts: dict[str, str] = {}
    slopes = {}
    for equation in equations.ordered:  # Subexpressions come first, each after those that it uses.
        if equation.expr is not None:
            code = " ".join(word_substitute(equation.expr.code, parts).split())
            if equation.varname in equations.diff_eq_names:
                slopes[equation.varname] = code
            else:
                parts[equation.varname] = f"({code})"
    return slopes


def _together(steps: dict[str, str], prefix: str = "_") -> str:
    """Every step reads the values from before any of them."""
    return "\n".join([*steps.values(), *(f"{name} = {prefix}{name}" for name in steps)])
